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
#include "workflows/planning/verdict.hpp"

namespace sunflock::internal {
namespace {

std::unique_ptr<Aggregator> make_aggregator(const SolverSettings& solver,
                                            const AggregatorInputs& inputs) {
  if (solver.network == NetworkModel::cone) return make_cone_aggregator(inputs, solver.gap);
  return make_ac_aggregator(inputs);
}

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
    while (pin_bus_left_out(plan)) plan = search_and_replay(&plan);
    return plan;
  }

 private:
  bool pin_bus_left_out(const Plan& plan) {
    if (!search_met_limits_ || plan.limits.empty() || plan.limits.front().excess <= 1) return false;
    const LimitReading& worst = plan.limits.front();
    if (worst.limit != Limit::low_voltage && worst.limit != Limit::high_voltage) return false;
    return trees_.pin(plan.flow.terminals[worst.row].bus);
  }

  Plan search_and_replay(const Plan* start) {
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
    add_up(kept.proposal, plan.flow, plan.summary);
    return plan;
  }

  void add_up(const Proposal& homes, const Flow& flow, Summary& summary) const {
    Series port_kw = options_.past_port_kw;
    port_kw.insert(port_kw.end(), flow.port_kw.begin(), flow.port_kw.end());
    summary.bills = options_.past.bills + homes.bills;
    summary.wear_cost = options_.past.wear + homes.wear_cost;
    summary.market_cost = market_cost(problem_.market, port_kw, hours_);
    summary.expected_market_cost = expected_market_cost(problem_.market, port_kw, hours_);
    summary.deviation_cost = options_.past.deviation + port_.deviation_cost(flow.port_kw, hours_);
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
    const double share = grid.phases == 1 ? 1 : 1.0 / phase_count(sites[site].phases);
    for (auto [at, end] = rows.equal_range(sites[site].bus); at != end; ++at) {
      if ((plan.flow.terminals[at->second].phases & sites[site].phases) == Phases::none) continue;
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
