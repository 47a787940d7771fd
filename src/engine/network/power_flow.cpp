#include "engine/network/power_flow.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/priced_flow.hpp"
#include "engine/network/tree_flow.hpp"
#include "engine/numerics/dot.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr double kReplayTolerancePu = 1e-9;
constexpr double kPriceTolerance = 1e-6;

// Solves every tree flow, and files its results under the feeder's own buses and branches.
class FlowWriter {
 public:
  FlowWriter(const Grid& grid, std::span<const RadialTree> trees, int slots,
             const ShadowPrices* shadow_prices)
      : grid_(grid),
        shadow_prices_(shadow_prices),
        places_(grid.feeder.buses.size()),
        rating_places_(grid.feeder.branches.size()) {
    for (const RadialTree& tree : trees) place_nodes(tree);
    Flow& flow = result_.flow;
    flow.parent_bus.assign(places_.size(), kNone);
    for (int bus = 0; bus < count(places_); ++bus) add_terminals(bus);
    for (int branch = 0; branch < count(rating_places_); ++branch) {
      if (rating_places_[branch].tree == nullptr) continue;
      rating_places_[branch].row = count(flow.rated_branches);
      flow.rated_branches.push_back(branch);
    }
    flow.voltage_pu = Matrix(count(flow.terminals), slots);
    flow.loading = Matrix(count(flow.rated_branches), slots);
    flow.port_kw.resize(slots);
    flow.losses_kw.resize(slots);
    flow.head_kw = Matrix(count(grid.parts), slots);
    flow.taps = Matrix(count(grid.feeder.regulators), slots);
    flow.capacitor_steps = Matrix(count(grid.feeder.capacitors), slots);
    if (shadow_prices != nullptr) result_.price_per_kwh = flow.voltage_pu;
  }

  // Flows of different blocks may be written at the same time.
  void write(TreeFlow& tree_flow) {
    const SlotBlock slots = tree_flow.slots();
    const Lanes port_kw = tree_flow.port_kw();
    const Lanes losses_kw = tree_flow.losses_kw();
    const int part = grid_.feeder.buses[tree_flow.tree().nodes.front().bus].part;
    tree_flow.controls().write(slots, result_.flow.taps, result_.flow.capacitor_steps);
    for (int lane = 0; lane < slots.size; ++lane) {
      if (part != kNone) result_.flow.head_kw(part, slots.first + lane) += port_kw[lane];
      result_.flow.port_kw[slots.first + lane] += port_kw[lane];
      result_.flow.losses_kw[slots.first + lane] += losses_kw[lane];
    }
    const std::vector<Phasors> marginal = marginals(tree_flow);
    vectorised([&] {
      for (int node = 0; node < count(tree_flow.tree().nodes); ++node)
        write_node(tree_flow, node, marginal);
    });
  }

  PricedFlow finish(std::span<const LaneSet> unsolved, const Matrix& active_kw) {
    Flow& flow = result_.flow;
    flow.position_kw = flow.port_kw;
    if (!grid_.trades_port()) trade_sites(active_kw);
    for (int slot = 0; slot < count(flow.port_kw); ++slot) {
      if (!unsolved[slot / kLanes][slot % kLanes]) continue;
      flow.unsolved_slots.push_back(slot);
      flow.port_kw[slot] = flow.position_kw[slot] = flow.losses_kw[slot] = 0;
      for (Matrix* values :
           {&flow.voltage_pu, &flow.loading, &flow.head_kw, &result_.price_per_kwh}) {
        for (int row = 0; row < values->rows(); ++row) (*values)(row, slot) = 0;
      }
    }
    return std::move(result_);
  }

 private:
  struct Place {
    const RadialTree* tree = nullptr;
    int node = 0;
    int row = 0;  // Its first, in the results.
  };

  // The market then prices a kWh the same everywhere, and only the limits' prices differ.
  void trade_sites(const Matrix& active_kw) {
    Series& position_kw = result_.flow.position_kw;
    std::ranges::fill(position_kw, 0.0);
    for (int site = 0; site < active_kw.rows(); ++site) {
      add_scaled(position_kw, 1, active_kw.row(site));
    }
    for (int row = 0; row < result_.price_per_kwh.rows(); ++row) {
      add_scaled(result_.price_per_kwh.row(row), 1, shadow_prices_->port_per_kwh);
    }
  }

  void place_nodes(const RadialTree& tree) {
    for (int index = 0; index < count(tree.nodes); ++index) {
      const Node& node = tree.nodes[index];
      places_[node.bus] = {&tree, index};
      if (node.rated_branch != kNone) rating_places_[node.rated_branch] = {&tree, index};
    }
  }

  void add_terminals(int bus) {
    Place& place = places_[bus];
    if (place.tree == nullptr) return;
    const Node& node = place.tree->nodes[place.node];
    result_.flow.parent_bus[bus] = node.parent_bus;
    place.row = count(result_.flow.terminals);
    for (int phase = 0; phase < place.tree->phases; ++phase) {
      if (!place.tree->carries(node.phases, phase)) continue;
      const Phases phases = place.tree->phases == 1 ? Phases::abc : single_phase(phase);
      result_.flow.terminals.push_back({bus, phases, node.is_source});
    }
  }

  std::vector<Phasors> marginals(TreeFlow& tree_flow) const {
    if (shadow_prices_ == nullptr) return {};
    const SlotBlock slots = tree_flow.slots();
    std::vector<Seed> seeds;
    for (const LimitPrice& limit : shadow_prices_->limits) {
      const int lane = limit.slot - slots.first;
      const Place& place = (limit.limit == Limit::rating ? rating_places_ : places_)[limit.element];
      if (lane < 0 || lane >= slots.size || place.tree != &tree_flow.tree()) continue;
      const Constraint constraint{limit.limit, place.node * place.tree->phases + limit.phase};
      seeds.push_back(tree_flow.excess_gradient(constraint, lane));
      seeds.back().weight *= limit.price;
    }
    std::ranges::stable_sort(seeds, {}, &Seed::terminal);
    std::vector<Phasors> marginal(tree_flow.tree().terminals());
    std::vector<Phasors> scratch(marginal.size());
    const Lanes port_price =
        grid_.trades_port() ? slots.load(shadow_prices_->port_per_kwh) : Lanes{};
    tree_flow.differentiate({port_price, seeds, marginal, scratch}, kPriceTolerance);
    return marginal;
  }

  void write_node(const TreeFlow& tree_flow, int index, std::span<const Phasors> marginal) {
    const Node& node = tree_flow.tree().nodes[index];
    int row = places_[node.bus].row;
    Lanes loading{};
    const int phases = tree_flow.tree().phases;
    for (int phase = 0; phase < phases; ++phase) {
      if (!tree_flow.tree().carries(node.phases, phase)) continue;
      const int at = index * phases + phase;
      Lanes voltage;
      for (int lane = 0; lane < kLanes; ++lane) {
        voltage[lane] = std::sqrt(tree_flow.voltage(at).squared(lane));
        loading[lane] = std::max(loading[lane], tree_flow.current(at).squared(lane));
      }
      tree_flow.slots().store(voltage, result_.flow.voltage_pu.row(row));
      if (!marginal.empty()) {
        tree_flow.slots().store(tree_flow.price(marginal, at), result_.price_per_kwh.row(row));
      }
      ++row;
    }
    if (node.rated_branch == kNone) return;
    for (double& value : loading) value = std::sqrt(value) / node.rating;
    tree_flow.slots().store(loading,
                            result_.flow.loading.row(rating_places_[node.rated_branch].row));
  }

  const Grid& grid_;
  const ShadowPrices* shadow_prices_;
  std::vector<Place> places_;         // For each bus.
  std::vector<Place> rating_places_;  // For each branch.
  PricedFlow result_;
};

}  // namespace

void check_topology(const Grid& grid, std::span<const Site> sites) {
  make_radial_trees(grid, sites);
}

PricedFlow priced_flow(const Grid& grid, std::span<const RadialTree> trees, const Matrix& active_kw,
                       const Matrix& reactive_kvar, const ShadowPrices* shadow_prices,
                       Controls controls, const Matrix* first_steps) {
  const int slots = std::max(active_kw.columns(), grid.load_factor.columns());
  FlowWriter writer(grid, trees, slots, shadow_prices);
  std::vector<LaneSet> unsolved(SlotBlock::count_for(slots));
  parallel_for(count(unsolved), [&](int block) {
    for (const RadialTree& tree : trees) {
      TreeFlow tree_flow(grid, tree, SlotBlock::number(block, slots));
      if (first_steps != nullptr)
        tree_flow.controls().set_capacitors(tree_flow.slots(), *first_steps);
      if (controls == Controls::capacitors_held) tree_flow.hold_capacitors();
      unsolved[block] |= controls != Controls::stepped
                             ? tree_flow.solve(active_kw, reactive_kvar, kReplayTolerancePu)
                             : tree_flow.settle(active_kw, reactive_kvar, kReplayTolerancePu);
      writer.write(tree_flow);
    }
  });
  return writer.finish(unsolved, active_kw);
}

Flow power_flow(const Grid& grid, std::span<const Site> sites, const Matrix& active_kw,
                const Matrix& reactive_kvar) {
  return priced_flow(grid, make_radial_trees(grid, sites), active_kw, reactive_kvar, nullptr).flow;
}

}  // namespace sunflock::internal
