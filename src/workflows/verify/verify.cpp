#include "workflows/verify/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/market/market_cost.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/network/tolerances.hpp"
#include "io/plan/read_plan.hpp"
#include "sunflock/errors.hpp"
#include "workflows/planning/feeder_replay.hpp"
#include "workflows/planning/open_slots.hpp"
#include "workflows/planning/output_caps.hpp"
#include "workflows/verify/envelope_faults.hpp"
#include "workflows/verify/home_faults.hpp"

namespace sunflock::internal {
namespace {

using Faults = std::vector<std::string>;

std::size_t furthest_apart(std::span<const double> left, std::span<const double> right) {
  std::size_t worst = 0;
  for (std::size_t index = 1; index < left.size(); ++index) {
    if (std::abs(left[index] - right[index]) > std::abs(left[worst] - right[worst])) worst = index;
  }
  return worst;
}

void check_bid(const Case& problem, std::string_view column, const Series& bid_kw,
               const Series& port_kw, Faults& faults) {
  const double tolerance = kHomeTolerance + port_tolerance_kw(problem.grid, port_kw);
  const auto slot = static_cast<int>(furthest_apart(bid_kw, port_kw));
  if (std::abs(bid_kw[slot] - port_kw[slot]) <= tolerance) return;
  faults.push_back(fmt::format("bid.csv has {} {:.4f} at {}, but the power flow gives {:.4f}",
                               column, bid_kw[slot], problem.horizon.slot_name(slot),
                               port_kw[slot]));
}

void check_voltages(const Case& problem, const Flow& written, const Flow& flow, Faults& faults) {
  const auto same_place = [](const Terminal& left, const Terminal& right) {
    return left.bus == right.bus && left.phases == right.phases;
  };
  if (!std::ranges::equal(written.terminals, flow.terminals, same_place)) {
    faults.emplace_back("buses.csv does not have the feeder's buses");
    return;
  }
  const std::size_t worst = furthest_apart(written.voltage_pu.values(), flow.voltage_pu.values());
  const auto row = static_cast<int>(worst / problem.horizon.slots);
  const auto slot = static_cast<int>(worst % problem.horizon.slots);
  if (std::abs(written.voltage_pu(row, slot) - flow.voltage_pu(row, slot)) <= kVoltageTolerancePu) {
    return;
  }
  faults.push_back(fmt::format(
      "buses.csv has {:.5f} pu for bus {} at {}, but the power flow gives {:.5f}",
      written.voltage_pu(row, slot), problem.grid.feeder.buses[flow.terminals[row].bus].name,
      problem.horizon.slot_name(slot), flow.voltage_pu(row, slot)));
}

// Gives the replay's objective. A re-plan's cost of leaving the earlier bid is taken as written.
double check_costs(const Case& problem, const Plan& plan, const Series& port_kw, Faults& faults) {
  double bills = 0;
  double wear = 0;
  for (int home = 0; home < count(problem.homes.list); ++home) {
    const Account account = replayed_account(problem, plan.schedules, home);
    bills += account.bill;
    wear += account.wear;
  }
  const double hours = problem.horizon.slot_hours();
  const double market = market_cost(problem.market, port_kw, hours);
  const Summary& summary = plan.summary;
  const double objective = bills + wear + market + summary.deviation_cost;

  const auto compare = [&](const char* key, double written, double replayed) {
    if (money_mismatch(written, replayed) == 0) return;
    faults.push_back(fmt::format("summary.json has {} {:.4f}, but the replay gives {:.4f}", key,
                                 written, replayed));
  };
  compare("objective", summary.objective, objective);
  compare("bills", summary.bills, bills);
  compare("wear_cost", summary.wear_cost, wear);
  compare("market_cost", summary.market_cost, market);
  compare("expected_market_cost", summary.expected_market_cost,
          expected_market_cost(problem.market, port_kw, hours));
  return objective;
}

// Gives the replay's traded power, or nothing if the feeder cannot carry the plan.
std::optional<Series> check_physics(const Case& problem, const Plan& plan, Faults& faults) {
  faults = home_faults(problem, plan);
  const Flow flow = FeederReplay(problem)(plan.schedules.grid_kw);
  std::vector<std::string> broken = broken_limits(problem.grid, flow, problem.horizon);
  if (broken.empty() && plan.envelopes) {
    // An envelope ends at the plan where that is on a limit, so it has the plan's tolerance.
    broken =
        envelope_faults(problem, *plan.envelopes, port_tolerance_kw(problem.grid, flow.port_kw));
  }
  faults.insert(faults.end(), broken.begin(), broken.end());
  if (!flow.unsolved_slots.empty()) return std::nullopt;

  if (const auto fault = worst_output(problem, plan.schedules.grid_kw, flow))
    faults.push_back(*fault);
  check_bid(problem, "port_kw", plan.bid.port_kw, flow.port_kw, faults);
  if (problem.grid.position == Position::homes && plan.bid.position_kw.empty()) {
    faults.emplace_back("bid.csv has no position_kw, but market.position is homes");
  } else if (!plan.bid.position_kw.empty()) {
    check_bid(problem, "position_kw", plan.bid.position_kw, flow.position_kw, faults);
  }
  check_voltages(problem, plan.flow, flow, faults);
  return flow.position_kw;
}

// A re-plan's past slots followed older forecasts, so only their costs can be checked.
std::optional<Series> check_open_slots(const Case& problem, const Plan& plan, Faults& faults) {
  const std::vector<double> stored_kwh =
      stored_after(problem.homes, plan.schedules, plan.past_slots);
  Plan open = open_part(plan, plan.past_slots);
  open.accounts.clear();
  const auto port_kw =
      check_physics(open_part(problem, plan.bid, plan.past_slots, stored_kwh), open, faults);
  return port_kw ? std::optional(join(plan.bid.traded_kw(), *port_kw)) : std::nullopt;
}

}  // namespace

Verdict verify_plan(const Case& problem, const Plan& plan) {
  Verdict verdict;
  const auto check = plan.past_slots == 0 ? check_physics : check_open_slots;
  if (const std::optional<Series> port_kw = check(problem, plan, verdict.faults)) {
    verdict.objective = check_costs(problem, plan, *port_kw, verdict.faults);
  }
  return verdict;
}

Verdict verify_folder(const Case& problem, const std::filesystem::path& folder) {
  const Plan plan = read_plan(folder, problem);
  if (plan.schedules.grid_kw.empty()) {
    throw InputError(folder.string() + " has no schedules.csv to replay");
  }
  return verify_plan(problem, plan);
}

}  // namespace sunflock::internal
