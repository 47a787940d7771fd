#include "workflows/planning/planner.hpp"

#include <algorithm>
#include <utility>

#include "engine/home/local_fleet.hpp"
#include "engine/solar/margin.hpp"
#include "model/case_digest.hpp"
#include "workflows/envelopes/home_ranges.hpp"
#include "workflows/planning/output_caps.hpp"
#include "workflows/planning/plan_fleet.hpp"
#include "workflows/planning/settlement.hpp"
#include "workflows/planning/slot_shift.hpp"
#include "workflows/planning/time_budget.hpp"

namespace sunflock::internal {
namespace {

bool meets_limits(const Summary& summary) {
  return summary.status == Status::optimal || summary.status == Status::feasible;
}

void add_homes_part(const Case& problem, LocalFleet& fleet, bool settles, const TimeBudget& budget,
                    Plan& plan) {
  Summary& summary = plan.summary;
  summary.solar_margin = solar_margin(problem.solar);
  summary.warnings.insert(summary.warnings.end(), fleet.warnings().begin(), fleet.warnings().end());

  if (summary.has_plan && settles) {
    const double reward_per_kwh = settle(problem, fleet, plan);
    plan.accounts = fleet.accounts();
    pay(plan.accounts, fleet.shifted_kwh(), reward_per_kwh);
  }
  if (summary.has_plan) plan.schedules = fleet.schedules();
  if (problem.output.envelopes && meets_limits(summary)) {
    plan.envelopes = find_envelopes(problem.grid, problem.homes, fleet.outline(),
                                    plan.schedules.grid_kw, [&] { return budget.must_close(); });
  }
}

}  // namespace

class Planner::State {
 public:
  Plan solve(const Case& problem, PlanOptions options, bool is_last) {
    Plan start;
    Resume resume;
    if (options.start == nullptr && last_ && last_->has_homes(problem.homes)) {
      const SlotShift shift(last_->horizon, problem.horizon);
      start.schedules.grid_kw = shift(last_->grid_kw);
      resume.price_per_kwh = shift(last_->price_per_kwh);
      options.start = &start;
      options.resume = &resume;
    }
    Homes capped;
    std::optional<LocalFleet> kept_fleet;
    set_up(problem, problem.homes, options, kept_fleet);
    const std::vector<Site> sites = kept_fleet.value().outline().sites;
    FeederTrees& trees = trees_for(problem.grid, sites, is_last);
    const TimeBudget budget(problem, options);
    Plan plan = plan_fleet(problem, kept_fleet.value(), trees, budget.for_search());
    if (!problem.grid.inverters.empty())
      keep_to_curves(problem, budget.for_search(), trees, capped, kept_fleet, plan);
    LocalFleet& fleet = kept_fleet.value();
    add_homes_part(problem, fleet, options.settle, budget, plan);

    if (!is_last && meets_limits(plan.summary)) {
      remember(problem, sites, plan);
    } else {
      last_.reset();
    }
    plan.summary.seconds = options.seconds();
    return plan;
  }

 private:
  // Where the last solve ended.
  struct Solution {
    std::vector<std::pair<std::string, Site>> homes;
    Horizon horizon;
    Matrix grid_kw;        // A row for each home.
    Matrix price_per_kwh;  // A row for each site.

    bool has_homes(const Homes& others) const {
      return std::ranges::equal(homes, others.list, [](const auto& known, const Home& home) {
        return known.first == home.id && known.second == home.site;
      });
    }
  };

  static void set_up(const Case& problem, const Homes& homes, const PlanOptions& options,
                     std::optional<LocalFleet>& fleet) {
    fleet.emplace(
        homes, home_margins(problem.solar, homes), problem.horizon,
        FleetOptions{.equal_weights = problem.solver.method != Method::fast,
                     .start = options.start != nullptr ? &options.start->schedules : nullptr});
  }

  // Plans again, with `capped` as the homes, until no inverter's output is above its curves.
  static void keep_to_curves(const Case& problem, PlanOptions options, FeederTrees& trees,
                             Homes& capped, std::optional<LocalFleet>& fleet, Plan& plan) {
    for (int pass = 1; meets_limits(plan.summary); ++pass) {
      plan.schedules = fleet.value().schedules();
      const std::optional<std::string> fault =
          worst_output(problem, plan.schedules.grid_kw, plan.flow);
      if (pass > 1) {  // The bound is that of the caps, which others might have bettered.
        plan.summary.status = Status::feasible;
        plan.summary.bound_is_global = false;
      }
      if (!fault) return;
      if (pass > kMostOutputPasses) {
        plan.summary.status = Status::not_converged;
        plan.summary.cause =
            "no plan within the inverters' curves was found: in the last one, " + *fault;
        return;
      }
      if (pass == 1) capped = problem.homes;
      fleet.reset();
      cap_outputs(problem, plan, pass, capped);
      const Plan earlier = std::move(plan);
      const Resume resume{earlier.rounds};
      options.start = &earlier;
      options.resume = &resume;
      options.standing_objective.reset();
      set_up(problem, capped, options, fleet);
      plan = plan_fleet(problem, fleet.value(), trees, options);
    }
  }

  FeederTrees& trees_for(const Grid& grid, const std::vector<Site>& sites, bool is_last) {
    const std::string digest = is_last ? "" : case_digest(grid);
    if (!trees_ || digest != grid_digest_ || sites != sites_) {
      trees_.emplace(grid, sites);
      grid_digest_ = digest;
      sites_ = sites;
    }
    return *trees_;
  }

  void remember(const Case& problem, std::span<const Site> sites, const Plan& plan) {
    if (!last_ || !last_->has_homes(problem.homes)) {
      last_.emplace();
      for (const Home& home : problem.homes.list) last_->homes.emplace_back(home.id, home.site);
    }
    last_->horizon = problem.horizon;
    last_->grid_kw = plan.schedules.grid_kw;
    last_->price_per_kwh = site_prices(problem.grid, sites, plan);
  }

  std::optional<FeederTrees> trees_;
  std::string grid_digest_;
  std::vector<Site> sites_;
  std::optional<Solution> last_;
};

Planner::Planner() : state_(std::make_unique<State>()) {}
Planner::Planner(Planner&&) noexcept = default;
Planner& Planner::operator=(Planner&&) noexcept = default;
Planner::~Planner() = default;

Plan Planner::solve(const Case& problem, const PlanOptions& options) & {
  return state_->solve(problem, options, /*is_last=*/false);
}

Plan Planner::solve(const Case& problem, const PlanOptions& options) && {
  return state_->solve(problem, options, /*is_last=*/true);
}

}  // namespace sunflock::internal
