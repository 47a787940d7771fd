#include "network/power_flow.hpp"

#include <algorithm>
#include <cmath>

#include "model/parallel.hpp"
#include "network/priced_flow.hpp"
#include "network/tile.hpp"
#include "numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr double kReplayTolerancePu = 1e-9;
constexpr double kPriceTolerance = 1e-6;

// Solves every tile, and files its results under the feeder's own buses and branches.
class FlowWriter {
 public:
  FlowWriter(const Grid& grid, std::span<const Section> sections, int slots,
             const ShadowPrices* shadow_prices)
      : grid_(grid),
        shadow_prices_(shadow_prices),
        places_(grid.feeder.buses.size()),
        rating_places_(grid.feeder.branches.size()) {
    for (const Section& section : sections) place_nodes(section);
    Flow& flow = result_.flow;
    flow.parent_bus.assign(places_.size(), kNone);
    for (int bus = 0; bus < count(places_); ++bus) add_terminals(bus);
    for (int branch = 0; branch < count(rating_places_); ++branch) {
      if (rating_places_[branch].section == nullptr) continue;
      rating_places_[branch].row = count(flow.rated_branches);
      flow.rated_branches.push_back(branch);
    }
    flow.voltage_pu = Matrix(count(flow.terminals), slots);
    flow.loading = Matrix(count(flow.rated_branches), slots);
    flow.port_kw.resize(slots);
    flow.losses_kw.resize(slots);
    if (shadow_prices != nullptr) result_.price_per_kwh = flow.voltage_pu;
  }

  // Tiles of different blocks may be written at the same time.
  void write(Tile& tile) {
    const SlotBlock slots = tile.slots();
    const Lanes port_kw = tile.port_kw();
    const Lanes losses_kw = tile.losses_kw();
    for (int lane = 0; lane < slots.size; ++lane) {
      result_.flow.port_kw[slots.first + lane] += port_kw[lane];
      result_.flow.losses_kw[slots.first + lane] += losses_kw[lane];
    }
    const std::vector<Phasors> marginal = marginals(tile);
    vectorised([&] {
      for (int node = 0; node < count(tile.section().nodes); ++node)
        write_node(tile, node, marginal);
    });
  }

  PricedFlow finish(std::span<const LaneSet> unsolved) {
    Flow& flow = result_.flow;
    for (int slot = 0; slot < count(flow.port_kw); ++slot) {
      if (!unsolved[slot / kLanes][slot % kLanes]) continue;
      flow.unsolved_slots.push_back(slot);
      flow.port_kw[slot] = flow.losses_kw[slot] = 0;
      for (Matrix* values : {&flow.voltage_pu, &flow.loading, &result_.price_per_kwh}) {
        for (int row = 0; row < values->rows(); ++row) (*values)(row, slot) = 0;
      }
    }
    return std::move(result_);
  }

 private:
  struct Place {
    const Section* section = nullptr;
    int node = 0;
    int row = 0;  // Its first, in the results.
  };

  void place_nodes(const Section& section) {
    for (int index = 0; index < count(section.nodes); ++index) {
      const Node& node = section.nodes[index];
      places_[node.bus] = {&section, index};
      if (node.rated_branch != kNone) rating_places_[node.rated_branch] = {&section, index};
    }
  }

  void add_terminals(int bus) {
    Place& place = places_[bus];
    if (place.section == nullptr) return;
    const Node& node = place.section->nodes[place.node];
    result_.flow.parent_bus[bus] = node.parent_bus;
    place.row = count(result_.flow.terminals);
    for (int phase = 0; phase < grid_.phases; ++phase) {
      if (!place.section->carries(node.phases, phase)) continue;
      const Phases phases = grid_.phases == 1 ? Phases::abc : single_phase(phase);
      result_.flow.terminals.push_back({bus, phases, node.is_source});
    }
  }

  std::vector<Phasors> marginals(Tile& tile) const {
    if (shadow_prices_ == nullptr) return {};
    const SlotBlock slots = tile.slots();
    std::vector<Seed> seeds;
    for (const LimitPrice& limit : shadow_prices_->limits) {
      const int lane = limit.slot - slots.first;
      const Place& place = (limit.limit == Limit::rating ? rating_places_ : places_)[limit.element];
      if (lane < 0 || lane >= slots.size || place.section != &tile.section()) continue;
      const Constraint constraint{limit.limit, place.node * grid_.phases + limit.phase};
      seeds.push_back(tile.excess_gradient(constraint, lane));
      seeds.back().weight *= limit.price;
    }
    std::ranges::stable_sort(seeds, {}, &Seed::terminal);
    std::vector<Phasors> marginal(tile.section().terminals());
    std::vector<Phasors> scratch(marginal.size());
    tile.differentiate({slots.load(shadow_prices_->port_per_kwh), seeds, marginal, scratch},
                       kPriceTolerance);
    return marginal;
  }

  void write_node(const Tile& tile, int index, std::span<const Phasors> marginal) {
    const Node& node = tile.section().nodes[index];
    int row = places_[node.bus].row;
    Lanes loading{};
    for (int phase = 0; phase < grid_.phases; ++phase) {
      if (!tile.section().carries(node.phases, phase)) continue;
      const int at = index * grid_.phases + phase;
      Lanes voltage;
      for (int lane = 0; lane < kLanes; ++lane) {
        voltage[lane] = std::sqrt(tile.voltage(at).squared(lane));
        loading[lane] = std::max(loading[lane], tile.current(at).squared(lane));
      }
      tile.slots().store(voltage, result_.flow.voltage_pu.row(row));
      if (!marginal.empty()) {
        tile.slots().store(tile.price(marginal, at), result_.price_per_kwh.row(row));
      }
      ++row;
    }
    if (node.rated_branch == kNone) return;
    for (double& value : loading) value = std::sqrt(value) / node.rating;
    tile.slots().store(loading, result_.flow.loading.row(rating_places_[node.rated_branch].row));
  }

  const Grid& grid_;
  const ShadowPrices* shadow_prices_;
  std::vector<Place> places_;         // For each bus.
  std::vector<Place> rating_places_;  // For each branch.
  PricedFlow result_;
};

}  // namespace

void check_topology(const Grid& grid, std::span<const Site> sites) { make_sections(grid, sites); }

PricedFlow priced_flow(const Grid& grid, std::span<const Section> sections, const Matrix& active_kw,
                       const Matrix& reactive_kvar, const ShadowPrices* shadow_prices) {
  const int slots = std::max(active_kw.columns(), grid.load_factor.columns());
  FlowWriter writer(grid, sections, slots, shadow_prices);
  std::vector<LaneSet> unsolved(SlotBlock::count_for(slots));
  parallel_for(count(unsolved), [&](int block) {
    for (const Section& section : sections) {
      Tile tile(grid, section, SlotBlock::number(block, slots));
      unsolved[block] |= tile.solve(active_kw, reactive_kvar, kReplayTolerancePu);
      writer.write(tile);
    }
  });
  return writer.finish(unsolved);
}

Flow power_flow(const Grid& grid, std::span<const Site> sites, const Matrix& active_kw,
                const Matrix& reactive_kvar) {
  return priced_flow(grid, make_sections(grid, sites), active_kw, reactive_kvar, nullptr).flow;
}

}  // namespace sunflock::internal
