#include <limits>

#include "io/case/sections.hpp"

namespace sunflock::internal {

void check_sections(const Setting& root, Words known) {
  const Setting* format = root.find("format");
  if (format != nullptr && number_of(*format, kAnyValue) != 1)
    format->fail("this version of sunflock reads format 1");
  std::vector<std::string_view> keys(known);
  keys.emplace_back("format");
  const CaseSection checked(root, keys);
}

SolverSettings read_solver(const Setting& root) {
  const CaseSection section(root, "solver",
                            {"network", "method", "gap", "max_rounds", "time_limit_s", "rho"});
  SolverSettings solver;
  solver.network = section.choice<NetworkModel>("network", {"ac", "cone"}).value_or(solver.network);
  solver.method =
      section.choice<Method>("method", {"fast", "paper", "plain"}).value_or(solver.method);
  solver.gap = section.number("gap", kFraction).value_or(solver.gap);
  solver.max_rounds = section.whole_number("max_rounds", 1, std::numeric_limits<int>::max())
                          .value_or(solver.max_rounds);
  solver.time_limit_s = section.number("time_limit_s", kLimit).value_or(solver.time_limit_s);
  solver.rho = section.number("rho", kPositive);
  return solver;
}

OutputSettings read_output(const Setting& root) {
  OutputSettings output;
  output.home_share = CaseSection(root, "settlement", {"home_share"})
                          .number("home_share", kFraction)
                          .value_or(output.home_share);
  output.envelopes =
      CaseSection(root, "envelopes", {"write"}).flag("write").value_or(output.envelopes);
  output.controls =
      CaseSection(root, "controls", {"write"}).flag("write").value_or(output.controls);
  if (const Setting* homes = CaseSection(root, "report", {"homes"}).find("homes")) {
    for (const Setting* home : items_of(*homes)) output.report_homes.push_back(text_of(*home));
  }
  return output;
}

DispatchSettings read_dispatch(const Setting& root) {
  constexpr int kWeekMinutes = 7 * 1440;
  const CaseSection section(
      root, "dispatch", {"stale_minutes", "price_spread", "load_forecast_kw", "pv_forecast_kw"});
  DispatchSettings dispatch;
  dispatch.stale_minutes =
      section.whole_number("stale_minutes", 0, kWeekMinutes).value_or(dispatch.stale_minutes);
  dispatch.price_spread = section.number("price_spread", kFraction);
  return dispatch;
}

SimulateSettings read_simulate(const Setting& root) {
  const CaseSection section(root, "simulate",
                            {"delay_intervals", "every_minutes", "triggers_per_kwh"});
  SimulateSettings simulate;
  simulate.delay_intervals =
      section.whole_number("delay_intervals", 0, 288).value_or(simulate.delay_intervals);
  simulate.every_minutes = section.whole_number("every_minutes", 1, 1440);
  if (const Setting* triggers = section.find("triggers_per_kwh")) {
    simulate.triggers_per_kwh.clear();
    for (const Setting* trigger : items_of(*triggers))
      simulate.triggers_per_kwh.push_back(number_of(*trigger, kAnyValue));
    if (simulate.triggers_per_kwh.empty()) triggers->fail("it needs at least one price");
  }
  return simulate;
}

}  // namespace sunflock::internal
