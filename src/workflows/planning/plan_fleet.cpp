#include "workflows/planning/plan_fleet.hpp"

#include <algorithm>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "engine/market/market_cost.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/solver/ac/ac_aggregator.hpp"
#include "engine/solver/cone/cone_aggregator.hpp"
#include "engine/solver/search.hpp"
#include "workflows/planning/control_margins.hpp"
#include "workflows/planning/verdict.hpp"

namespace sunflock::internal {
namespace {

std::unique_ptr<Aggregator> make_aggregator(const SolverSettings& solver,
                                            const AggregatorInputs& inputs) {
  if (solver.network == NetworkModel::cone) return make_cone_aggregator(inputs, solver.gap);
  return make_ac_aggregator(inputs);
}

constexpr int kMostMarginPasses = 4;

class FleetPlanner {
 public:
  FleetPlanner(const Case& problem, Fleet& fleet, FeederTrees& trees, const PlanOptions& options)
      : problem_(problem),
        fleet_(fleet),
        options_(options),
        hours_(problem.horizon.slot_hours()),
        trees_(trees),
        port_(problem.grid, options.bid_kw, problem.market.deviation_per_kwh) {}

  // The search uses the reduced feeder. A bus that the reduction removed can still break a limit,
  // if the lines joined there have very different X/R ratios. That bus is then restored, and the
  // search goes on.
  Plan run() {
    if (options_.resume != nullptr) {
      rounds_ = options_.resume->rounds;
      resumed_prices_ = options_.resume->price_per_kwh;
    }
    Plan plan = search_and_replay(options_.start);
    if (problem_.grid.feeder.has_controls()) return allow_for_controls(std::move(plan));
    while (pin_bus_left_out(plan)) plan = search_and_replay(&plan);
    return plan;
  }

 private:
  Plan allow_for_controls(Plan plan) {
    const Grid& grid = problem_.grid;
    for (int pass = 0; plan.summary.has_plan; ++pass) {
      const ControlCheck check(grid, trees_.whole(), kept_kw_, fleet_.outline().reactive_kvar,
                               plan.flow);
      const Flow* broken = check.broken_flow();
      // The first search held the capacitors where they stood under the homes' first proposal.
      const bool may_mend = search_met_limits_ || (pass == 0 && !grid.feeder.capacitors.empty());
      if (broken == nullptr || !may_mend || pass == kMostMarginPasses) {
        warn_of_other_settings(broken, plan);
        break;
      }
      check.widen(margins_);
      for (const LimitReading& reading : read_limits(grid, *broken)) {
        if (reading.excess > 1 && is_of_voltage(reading))
          trees_.pin(broken->terminals[reading.row].bus);
      }
      port_.keep_margin(margins_.port_kw);
      plan = search_and_replay(&plan);
    }
    return plan;
  }

  // Of a plan that is within its limits on the settings that follow from the file's.
  void warn_of_other_settings(const Flow* broken, Plan& plan) const {
    if (!plan.limits.empty() && plan.limits.front().excess > 1) return;
    if (broken != nullptr) {
      plan.summary.warnings.push_back(
          "if the capacitors and regulators start from other settings than in the feeder's file, " +
          broken_limits(problem_.grid, *broken, problem_.horizon).front());
    } else if (!search_met_limits_) {
      plan.summary.warnings.emplace_back(
          "the plan is within its limits on the taps in feeder_controls.csv, but no plan was found "
          "that is within them wherever the regulators stand in their bands");
    }
  }

  static bool is_of_voltage(const LimitReading& reading) {
    return reading.limit == Limit::low_voltage || reading.limit == Limit::high_voltage;
  }

  bool pin_bus_left_out(const Plan& plan) {
    if (!search_met_limits_ || plan.limits.empty() || plan.limits.front().excess <= 1) return false;
    const LimitReading& worst = plan.limits.front();
    return is_of_voltage(worst) && trees_.pin(plan.flow.terminals[worst.row].bus);
  }

  Plan search_and_replay(const Plan* start) {
    trees_.keep_margins(margins_.port_kw.empty() ? nullptr : &margins_);
    MarketStep market(problem_.market, hours_, options_.past_port_kw);
    const AggregatorInputs inputs{problem_.grid, trees_.reduced(), fleet_.outline(), port_, market};
    const std::unique_ptr<Aggregator> aggregator = make_aggregator(problem_.solver, inputs);

    Matrix prices = std::exchange(resumed_prices_, {});
    if (prices.empty() && start != nullptr && !start->terminal_price_per_kwh.empty()) {
      prices = site_prices(problem_.grid, fleet_.outline().sites, *start);
    }
    Search search(fleet_, *aggregator, inputs,
                  {.settings = problem_.solver,
                   .slot_hours = hours_,
                   .started = options_.started,
                   .on_round = options_.on_round,
                   .start = {std::move(prices)},
                   .earlier_rounds = std::move(rounds_),
                   .past = options_.past,
                   .standing_objective = options_.standing_objective});
    const StopReason reason = search.run();

    Plan plan = replay(search.incumbent().value());
    if (problem_.grid.feeder.has_controls()) kept_kw_ = search.incumbent().value().proposal.grid_kw;
    search_met_limits_ =
        search.has_plan_within_limits() && !has_invented_losses(problem_, search, plan);
    pass_verdict(problem_, search, reason, plan);
    plan.summary.rounds = search.rounds_run();
    plan.summary.aop_passes = search.aop_passes();
    plan.rounds = rounds_ = search.take_rounds();
    return plan;
  }

  Plan replay(const Incumbent& kept) const {
    PricedFlow replayed = priced_flow(problem_.grid, trees_.whole(), kept.proposal.grid_kw,
                                      fleet_.outline().reactive_kvar, &kept.prices);
    Plan plan;
    plan.flow = std::move(replayed.flow);
    plan.terminal_price_per_kwh = std::move(replayed.price_per_kwh);
    plan.limits = read_limits(problem_.grid, plan.flow);
    plan.summary.has_plan = plan.flow.unsolved_slots.empty();
    if (!plan.summary.has_plan) return plan;

    const Series mean = mean_prices(problem_.market);
    plan.bid = {plan.flow.port_kw,
                {mean.begin() + count(options_.past_port_kw), mean.end()},
                kept.worst_price_per_kwh};
    if (problem_.grid.position == Position::homes) plan.bid.position_kw = plan.flow.position_kw;
    add_up(kept.proposal, plan.flow, plan.summary);
    return plan;
  }

  void add_up(const Proposal& homes, const Flow& flow, Summary& summary) const {
    Series port_kw = options_.past_port_kw;
    port_kw.insert(port_kw.end(), flow.position_kw.begin(), flow.position_kw.end());
    summary.bills = options_.past.bills + homes.bills;
    summary.wear_cost = options_.past.wear + homes.wear_cost;
    summary.market_cost = market_cost(problem_.market, port_kw, hours_);
    summary.expected_market_cost = expected_market_cost(problem_.market, port_kw, hours_);
    summary.deviation_cost =
        options_.past.deviation + port_.deviation_cost(flow.position_kw, hours_);
    summary.objective =
        summary.bills + summary.wear_cost + summary.market_cost + summary.deviation_cost;
    const auto [lowest, highest] = std::ranges::minmax(flow.voltage_pu.values());
    summary.min_voltage_pu = lowest;
    summary.max_voltage_pu = highest;
    for (const double losses_kw : flow.losses_kw) summary.losses_kwh += hours_ * losses_kw;
  }

  const Case& problem_;
  Fleet& fleet_;
  const PlanOptions& options_;
  double hours_;
  FeederTrees& trees_;
  PortTerms port_;
  std::vector<Round> rounds_;
  Matrix resumed_prices_;
  Matrix kept_kw_;  // At each site, on a feeder with controls.
  Margins margins_;
  bool search_met_limits_ = false;
};

}  // namespace

FeederTrees::FeederTrees(const Grid& grid, std::span<const Site> sites)
    : whole_(make_radial_trees(grid, sites)) {
  reduce_all();
}

bool FeederTrees::pin(int bus) {
  if (std::ranges::count(pinned_buses_, bus) > 0) return false;
  pinned_buses_.push_back(bus);
  reduce_all();
  return true;
}

void FeederTrees::keep_margins(const Margins* margins) {
  for (RadialTree& tree : reduced_) tree.margins = margins;
}

void FeederTrees::reduce_all() {
  reduced_.clear();
  for (const RadialTree& tree : whole_) reduced_.push_back(reduce(tree, pinned_buses_));
}

Matrix site_prices(const Grid& grid, std::span<const Site> sites, const Plan& plan) {
  std::unordered_multimap<std::string_view, int> rows;
  for (int row = 0; row < count(plan.flow.terminals); ++row) {
    rows.emplace(grid.feeder.buses[plan.flow.terminals[row].bus].name, row);
  }
  Matrix prices(count(sites), plan.terminal_price_per_kwh.columns());
  for (int site = 0; site < count(sites); ++site) {
    for (auto [at, end] = rows.equal_range(sites[site].bus); at != end; ++at) {
      const Phases phases = plan.flow.terminals[at->second].phases;
      if ((phases & sites[site].phases) == Phases::none) continue;
      const double share = phases == Phases::abc ? 1 : 1.0 / phase_count(sites[site].phases);
      for (int slot = 0; slot < prices.columns(); ++slot) {
        prices(site, slot) += share * plan.terminal_price_per_kwh(at->second, slot);
      }
    }
  }
  return prices;
}

Plan plan_fleet(const Case& problem, Fleet& fleet, const PlanOptions& options) {
  FeederTrees trees(problem.grid, fleet.outline().sites);
  return plan_fleet(problem, fleet, trees, options);
}

Plan plan_fleet(const Case& problem, Fleet& fleet, FeederTrees& trees, const PlanOptions& options) {
  Plan plan;
  if (fleet.outline().impossible.empty()) {
    plan = FleetPlanner(problem, fleet, trees, options).run();
  } else {
    plan.summary = {Status::infeasible, name_of(StopReason::infeasible),
                    fleet.outline().impossible};
  }
  plan.summary.warnings.insert(plan.summary.warnings.begin(), problem.warnings.begin(),
                               problem.warnings.end());
  plan.summary.seconds = options.seconds();
  return plan;
}

}  // namespace sunflock::internal
