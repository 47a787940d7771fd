#include <algorithm>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "engine/market/market_cost.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/solver/ac/ac_aggregator.hpp"
#include "engine/solver/cone/cone_aggregator.hpp"
#include "engine/solver/search.hpp"
#include "workflows/planning/planner.hpp"
#include "workflows/planning/verdict.hpp"

namespace sunflock::internal {
namespace {

// An earlier plan's prices at the fleet's sites: the mean over each site's phases.
Matrix site_prices(const Grid& grid, std::span<const Site> sites, const Plan& start) {
  std::unordered_multimap<std::string_view, int> rows;
  for (int row = 0; row < count(start.flow.terminals); ++row) {
    rows.emplace(grid.feeder.buses[start.flow.terminals[row].bus].name, row);
  }
  Matrix prices(count(sites), start.terminal_price_per_kwh.columns());
  for (int site = 0; site < count(sites); ++site) {
    const double share = grid.phases == 1 ? 1 : 1.0 / phase_count(sites[site].phases);
    for (auto [at, end] = rows.equal_range(sites[site].bus); at != end; ++at) {
      if ((start.flow.terminals[at->second].phases & sites[site].phases) == Phases::none) continue;
      for (int slot = 0; slot < prices.columns(); ++slot) {
        prices(site, slot) += share * start.terminal_price_per_kwh(at->second, slot);
      }
    }
  }
  return prices;
}

std::unique_ptr<Aggregator> make_aggregator(const SolverSettings& solver,
                                            const AggregatorInputs& inputs) {
  if (solver.network == NetworkModel::cone) return make_cone_aggregator(inputs, solver.gap);
  return make_ac_aggregator(inputs);
}

class FleetPlanner {
 public:
  FleetPlanner(const Case& problem, Fleet& fleet, const PlanOptions& options)
      : problem_(problem),
        fleet_(fleet),
        options_(options),
        hours_(problem.horizon.slot_hours()),
        trees_(make_radial_trees(problem.grid, fleet.outline().sites)),
        port_(problem.grid, options.bid_kw, problem.market.deviation_per_kwh) {}

  // The search sees the reduced feeder. Should a bus that it left out break a limit, which takes
  // lines of very different angles in one run, it goes on with that bus put back.
  Plan run() {
    if (options_.resume != nullptr) {
      rounds_ = options_.resume->rounds;
      resumed_prices_ = options_.resume->price_per_kwh;
    }
    std::vector<int> pinned_buses;
    Plan plan = search_and_replay(pinned_buses, options_.start);
    while (const std::optional<int> bus = bus_left_out(plan, pinned_buses)) {
      pinned_buses.push_back(*bus);
      plan = search_and_replay(pinned_buses, &plan);
    }
    return plan;
  }

 private:
  std::optional<int> bus_left_out(const Plan& plan, std::span<const int> pinned_buses) const {
    if (!search_met_limits_ || plan.limits.empty() || plan.limits.front().excess <= 1) return {};
    const LimitReading& worst = plan.limits.front();
    if (worst.limit != Limit::low_voltage && worst.limit != Limit::high_voltage) return {};
    const int bus = plan.flow.terminals[worst.row].bus;
    if (std::ranges::count(pinned_buses, bus) > 0) return {};
    return bus;
  }

  Plan search_and_replay(std::span<const int> pinned_buses, const Plan* start) {
    std::vector<RadialTree> reduced;
    reduced.reserve(trees_.size());
    for (const RadialTree& tree : trees_) reduced.push_back(reduce(tree, pinned_buses));
    MarketStep market(problem_.market, hours_, options_.past_port_kw);
    const AggregatorInputs inputs{problem_.grid, reduced, fleet_.outline(), port_, market};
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
    PricedFlow replayed = priced_flow(problem_.grid, trees_, kept.proposal.grid_kw,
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
  std::vector<RadialTree> trees_;
  PortTerms port_;
  std::vector<Round> rounds_;
  Matrix resumed_prices_;
  bool search_met_limits_ = false;
};

}  // namespace

Plan plan_fleet(const Case& problem, Fleet& fleet, const PlanOptions& options) {
  FleetPlanner planner(problem, fleet, options);  // A bad feeder is reported before a bad home.
  Plan plan;
  if (fleet.outline().impossible.empty()) {
    plan = planner.run();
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
