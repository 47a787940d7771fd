#include "io/report/feeder_data.hpp"

#include <algorithm>
#include <bit>

#include "engine/network/tolerances.hpp"
#include "io/report/feeder_sketch.hpp"
#include "io/report/sampling.hpp"

namespace sunflock::internal {
namespace {

constexpr int kVoltageValues = 300'000;
constexpr int kBusesDrawn = 2000;
constexpr int kExtremeBuses = 10;  // Of the highest voltages, and again of the lowest.
constexpr int kBranchesShown = 12;

int phase_index(const Terminal& terminal) {  // 0 on a balanced feeder.
  return std::countr_zero(static_cast<unsigned>(terminal.phases));
}

// A row for each phase.
void add_voltage_range(PageData& data, const Grid& grid, const Flow& flow) {
  const int slots = flow.voltage_pu.columns();
  Matrix lowest(grid.phases, slots, kNoLimit);
  Matrix highest(grid.phases, slots, -kNoLimit);
  for (int row = 0; row < count(flow.terminals); ++row) {
    if (flow.terminals[row].is_source) continue;
    const std::span<const double> voltages = flow.voltage_pu.row(row);
    const std::span<double> low = lowest.row(phase_index(flow.terminals[row]));
    const std::span<double> high = highest.row(phase_index(flow.terminals[row]));
    for (int slot = 0; slot < slots; ++slot) {
      low[slot] = std::min(low[slot], voltages[slot]);
      high[slot] = std::max(high[slot], voltages[slot]);
    }
  }
  data.series("lowestPu", lowest.values());
  data.series("highestPu", highest.values());
}

std::vector<int> extreme_buses(const Flow& flow) {
  std::vector<double> rises;
  std::vector<double> drops;
  for (int row = 0; row < count(flow.terminals); ++row) {
    const auto [lowest, highest] = std::ranges::minmax(flow.voltage_pu.row(row));
    rises.push_back(highest);
    drops.push_back(-lowest);
  }
  std::vector<int> buses;
  for (const std::vector<double>* scores : {&rises, &drops}) {
    for (const int row : highest_indices(*scores, kExtremeBuses)) {
      buses.push_back(flow.terminals[row].bus);
    }
  }
  return buses;
}

std::vector<SketchedBus> buses_to_draw(const Grid& grid, const Flow& flow) {
  std::vector<int> sources;
  for (const Terminal& terminal : flow.terminals) {
    const bool is_new = sources.empty() || sources.back() != terminal.bus;
    if (flow.parent_bus[terminal.bus] < 0 && is_new) sources.push_back(terminal.bus);
  }
  const int most =
      rows_within(kVoltageValues, grid.phases * flow.voltage_pu.columns(), 4, kBusesDrawn);
  const bool is_thinned = count(flow.parent_bus) > most;
  return sketch_feeder(flow.parent_bus, sources,
                       is_thinned ? extreme_buses(flow) : std::vector<int>(), most);
}

void add_tree(PageData& data, const Feeder& feeder, std::span<const SketchedBus> sketch) {
  data.list("names", sketch, [&](SketchedBus at) { data.name({}, feeder.buses[at.bus].name); });
  data.list("parents", sketch, [&](SketchedBus at) { data.integer({}, at.parent); });
  data.list("depths", sketch, [&](SketchedBus at) { data.integer({}, at.depth); });
  std::vector<double> east;
  std::vector<double> north;
  for (const SketchedBus& at : sketch) {
    const auto [x, y] = feeder.buses[at.bus].position.value_or(std::array{kNoLimit, kNoLimit});
    east.push_back(x);
    north.push_back(y);
  }
  if (std::ranges::min(east) == kNoLimit) return;
  data.series("east", east);
  data.series("north", north);
}

// A row for each phase of each bus of the sketch. A phase that a bus lacks has no values.
void add_voltages(PageData& data, const Grid& grid, const Flow& flow,
                  std::span<const SketchedBus> sketch) {
  std::vector<int> place(flow.parent_bus.size(), -1);
  for (int at = 0; at < count(sketch); ++at) place[sketch[at].bus] = at;
  Matrix voltages(count(sketch) * grid.phases, flow.voltage_pu.columns(), kNoLimit);
  for (int row = 0; row < count(flow.terminals); ++row) {
    const Terminal& terminal = flow.terminals[row];
    if (place[terminal.bus] < 0) continue;
    std::ranges::copy(
        flow.voltage_pu.row(row),
        voltages.row(place[terminal.bus] * grid.phases + phase_index(terminal)).begin());
  }
  data.series("voltagePu", voltages.values());
}

void add_loading(PageData& data, const Grid& grid, const Flow& flow) {
  std::vector<double> peaks(flow.loading.rows());
  for (int row = 0; row < count(peaks); ++row) peaks[row] = std::ranges::max(flow.loading.row(row));
  data.integer("ratedCount", count(peaks));
  data.flag("keepsRatings", grid.keep_ratings);
  data.objects("branches", highest_indices(peaks, kBranchesShown), [&](int row) {
    const Branch& branch = grid.feeder.branches[flow.rated_branches[row]];
    data.name("name", branch.name);
    data.flag("isTransformer", branch.is_transformer);
    data.number("ratingA", branch.rating_a);
    data.series("loading", flow.loading.row(row));
  });
}

}  // namespace

void add_feeder(PageData& data, const Grid& grid, const Flow& flow) {
  data.integer("busCount", count(grid.feeder.buses));
  data.integer("phases", grid.phases);
  data.number("sourcePu", grid.feeder.sources.front().voltage_pu);
  data.number("minPu", grid.voltage_min_pu > 0 ? grid.voltage_min_pu : kNoLimit);
  data.number("maxPu", grid.voltage_max_pu);
  data.number("tolerancePu", kVoltageTolerancePu);
  add_voltage_range(data, grid, flow);
  const std::vector<SketchedBus> sketch = buses_to_draw(grid, flow);
  add_tree(data, grid.feeder, sketch);
  add_voltages(data, grid, flow, sketch);
  add_loading(data, grid, flow);
}

}  // namespace sunflock::internal
