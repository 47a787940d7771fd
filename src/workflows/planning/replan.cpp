#include "workflows/planning/replan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/market/market_cost.hpp"
#include "engine/solver/search.hpp"
#include "model/case_digest.hpp"
#include "workflows/planning/feeder_replay.hpp"
#include "workflows/planning/open_slots.hpp"
#include "workflows/planning/replan_homes.hpp"
#include "workflows/planning/settlement.hpp"

namespace sunflock::internal {
namespace {

const Series& bid_made_kw(const Bid& earlier) {
  return earlier.made_kw.empty() ? earlier.traded_kw() : earlier.made_kw;
}

void settle_whole(const Case& problem, Plan& plan) {
  WholeAccounts whole = whole_accounts(problem.homes, problem.solar, problem.horizon,
                                       plan.schedules, plan.past_slots);
  if (!whole.outline.impossible.empty()) {
    plan.summary.warnings.push_back("the gain is not shared, since, planning alone, " +
                                    whole.outline.impossible);
    return;
  }
  pay(whole.accounts, whole.shifted_kwh, settle(problem, whole.outline, whole.alone, plan));
  plan.accounts = std::move(whole.accounts);
}

}  // namespace

void fix_past_bid(const Case& problem, const Replan& replan, PlanOptions& options) {
  const Series& port_kw = replan.earlier.bid.traded_kw();
  const Series& made_kw = bid_made_kw(replan.earlier.bid);
  options.past_port_kw.assign(port_kw.begin(), port_kw.begin() + replan.past_slots);
  options.bid_kw.assign(made_kw.begin() + replan.past_slots, made_kw.end());
  options.past.deviation = 0;
  for (int slot = 0; slot < replan.past_slots; ++slot) {
    options.past.deviation += problem.horizon.slot_hours() * problem.market.deviation_per_kwh *
                              std::abs(port_kw[slot] - made_kw[slot]);
  }
}

std::optional<double> standing_objective(const Case& problem, const Plan& earlier) {
  const std::string& reason = earlier.summary.stop_reason;
  const bool was_cut_short =
      reason == name_of(StopReason::max_rounds) || reason == name_of(StopReason::time_limit);
  if (was_cut_short || earlier.case_digest != case_digest(problem)) return std::nullopt;
  return earlier.summary.objective;
}

// The past's voltages are replayed under today's case, but its bid is kept and its limits are not
// checked.
void add_past_bid(const Case& problem, const Replan& replan, Flow whole, Plan& plan) {
  const Plan& earlier = replan.earlier;
  plan.past_slots = replan.past_slots;
  plan.bid = {join(earlier.bid.port_kw, plan.bid.port_kw), mean_prices(problem.market),
              join(earlier.bid.worst_price_per_kwh, plan.bid.worst_price_per_kwh),
              bid_made_kw(earlier.bid),
              plan.bid.position_kw.empty() ? Series()
                                           : join(earlier.bid.traded_kw(), plan.bid.position_kw)};
  plan.terminal_price_per_kwh = join(earlier.terminal_price_per_kwh, plan.terminal_price_per_kwh);

  plan.flow = std::move(whole);
  for (LimitReading& reading : plan.limits) reading.slot += replan.past_slots;
  for (int slot = 0; slot < replan.past_slots; ++slot) {
    plan.summary.losses_kwh += problem.horizon.slot_hours() * plan.flow.losses_kw[slot];
  }
  const auto [lowest, highest] = std::ranges::minmax(plan.flow.voltage_pu.values());
  plan.summary.min_voltage_pu = lowest;
  plan.summary.max_voltage_pu = highest;
}

Plan replan_case(const Case& problem, const Replan& replan, PlanOptions options) {
  const Plan start = open_part(replan.earlier, replan.past_slots);
  const bool settles = std::exchange(options.settle, false);
  options.start = &start;
  options.past = past_cost(problem.homes, problem.horizon, replan);
  fix_past_bid(problem, replan, options);
  if (is_stored_as_planned(problem.homes, replan)) {
    options.standing_objective = standing_objective(problem, replan.earlier);
  }
  Plan plan = plan_case(
      open_part(problem, replan.earlier.bid, replan.past_slots, replan.stored_kwh), options);
  std::vector<std::string>& warnings = plan.summary.warnings;
  warnings.insert(warnings.end(), replan.warnings.begin(), replan.warnings.end());
  if (!plan.summary.has_plan) return plan;

  plan.schedules = whole_schedules(replan, plan.schedules);
  if (plan.envelopes) plan.envelopes = whole_envelopes(replan, *plan.envelopes);
  add_past_bid(problem, replan, FeederReplay(problem)(plan.schedules.grid_kw), plan);
  if (settles) settle_whole(problem, plan);
  plan.summary.seconds = options.seconds();
  return plan;
}

}  // namespace sunflock::internal
