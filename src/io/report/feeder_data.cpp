#include "io/report/feeder_data.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/network/tolerances.hpp"
#include "io/report/feeder_sketch.hpp"
#include "io/report/sampling.hpp"

namespace sunflock::internal {
namespace {

constexpr int kVoltageValues = 300'000;
constexpr int kBusesDrawn = 2000;
constexpr int kExtremeBuses = 10;  // Of the highest voltages, and again of the lowest.
constexpr int kBranchesShown = 12;
constexpr int kHeadsShown = 12;
constexpr int kRegulatorsShown = 4;
constexpr double kBeyondAnyLimitKw = 1e9;

// The rows, one for each of the grid's phases, that a terminal stands for. A balanced feeder among
// three-phase ones fills all three.
template <class Visit>
void for_each_phase(const Grid& grid, const Terminal& terminal, const Visit& visit) {
  for (int phase = 0; phase < grid.phases; ++phase) {
    if (has_phase(terminal.phases, phase)) visit(phase);
  }
}

// A row for each phase.
void add_voltage_range(PageData& data, const Grid& grid, const Flow& flow) {
  const int slots = flow.voltage_pu.columns();
  Matrix lowest(grid.phases, slots, kNoLimit);
  Matrix highest(grid.phases, slots, -kNoLimit);
  for (int row = 0; row < count(flow.terminals); ++row) {
    if (flow.terminals[row].is_source) continue;
    const std::span<const double> voltages = flow.voltage_pu.row(row);
    for_each_phase(grid, flow.terminals[row], [&](int phase) {
      for (int slot = 0; slot < slots; ++slot) {
        lowest(phase, slot) = std::min(lowest(phase, slot), voltages[slot]);
        highest(phase, slot) = std::max(highest(phase, slot), voltages[slot]);
      }
    });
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
    for_each_phase(grid, terminal, [&](int phase) {
      std::ranges::copy(flow.voltage_pu.row(row),
                        voltages.row(place[terminal.bus] * grid.phases + phase).begin());
    });
  }
  data.series("voltagePu", voltages.values());
}

double lower_limit_or_none(VoltageRange limits) {
  return limits.min_pu > 0 ? limits.min_pu : kNoLimit;
}

// One pair for all buses. Where they differ, a pair for each bus of the sketch, and the room that
// the nearest bus has in each slot.
void add_voltage_limits(PageData& data, const Grid& grid, const Flow& flow,
                        std::span<const SketchedBus> sketch) {
  std::optional<VoltageRange> shared;
  bool differ = false;
  Series above_pu(flow.voltage_pu.columns(), kNoLimit);
  Series below_pu = above_pu;
  for (int row = 0; row < count(flow.terminals); ++row) {
    if (flow.terminals[row].is_source) continue;
    const VoltageRange limits = grid.limits_at(flow.terminals[row].bus);
    differ = differ || shared.value_or(limits) != limits;
    shared = limits;
    for (int slot = 0; slot < count(above_pu); ++slot) {
      const double pu = flow.voltage_pu(row, slot);
      above_pu[slot] = std::min(above_pu[slot], limits.max_pu - pu);
      if (limits.min_pu > 0) below_pu[slot] = std::min(below_pu[slot], pu - limits.min_pu);
    }
  }
  if (!differ) {
    data.number("minPu", lower_limit_or_none(shared.value_or(VoltageRange())));
    data.number("maxPu", shared.value_or(VoltageRange()).max_pu);
    return;
  }
  Series min_pu;
  Series max_pu;
  for (const SketchedBus& at : sketch) {
    min_pu.push_back(lower_limit_or_none(grid.limits_at(at.bus)));
    max_pu.push_back(grid.limits_at(at.bus).max_pu);
  }
  data.series("busMinPu", min_pu);
  data.series("busMaxPu", max_pu);
  data.series("roomAbovePu", above_pu);
  data.series("roomBelowPu", below_pu);
}

// The feeders of a portfolio that come nearest to the limits at their heads, and then the busiest.
void add_heads(PageData& data, const Grid& grid, const Flow& flow) {
  std::vector<double> scores(flow.head_kw.rows());
  for (int row = 0; row < count(scores); ++row) {
    const FeederPart& part = grid.parts[row];
    for (int slot = 0; slot < flow.head_kw.columns(); ++slot) {
      const double kw = flow.head_kw(row, slot);
      const Series& limit_kw = kw > 0 ? part.import_limit_kw : part.export_limit_kw;
      const double scale_kw = limit_kw.empty() ? kBeyondAnyLimitKw : limit_kw[slot];
      scores[row] =
          std::max(scores[row], std::abs(kw) / std::clamp(scale_kw, 1e-3, kBeyondAnyLimitKw));
    }
  }
  data.integer("headCount", count(scores));
  data.objects("heads", highest_indices(scores, kHeadsShown), [&](int row) {
    data.name("name", grid.parts[row].name);
    data.series("kw", flow.head_kw.row(row));
    data.series("importLimitKw", grid.parts[row].import_limit_kw);
    data.series("exportLimitKw", grid.parts[row].export_limit_kw);
  });
}

// Those that move furthest.
void add_regulators(PageData& data, const Feeder& feeder, const Flow& flow) {
  std::vector<double> spans(flow.taps.rows());
  for (int row = 0; row < count(spans); ++row) {
    const auto [lowest, highest] = std::ranges::minmax(flow.taps.row(row));
    spans[row] = highest - lowest;
  }
  data.integer("regulatorCount", count(spans));
  data.objects("regulators", highest_indices(spans, kRegulatorsShown), [&](int row) {
    data.name("name", feeder.regulators[row].name);
    data.series("tap", flow.taps.row(row));
  });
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
  data.number("tolerancePu", kVoltageTolerancePu);
  add_voltage_range(data, grid, flow);
  const std::vector<SketchedBus> sketch = buses_to_draw(grid, flow);
  add_tree(data, grid.feeder, sketch);
  add_voltages(data, grid, flow, sketch);
  add_voltage_limits(data, grid, flow, sketch);
  add_loading(data, grid, flow);
  add_heads(data, grid, flow);
  add_regulators(data, grid.feeder, flow);
}

}  // namespace sunflock::internal
