// Uses every name of release 0.1's header. Its arguments are this folder and a scratch folder.
#include <cmath>
#include <iostream>
#include <source_location>
#include <sunflock/sunflock.hpp>

namespace {

namespace fs = std::filesystem;

void check(bool holds, std::source_location place = std::source_location::current()) {
  if (!holds) throw std::logic_error("line " + std::to_string(place.line()) + " does not hold");
}

template <class Exception>
bool throws(const std::function<void()>& action) {
  try {
    action();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

void check_summary(const sunflock::Summary& summary) {
  using sunflock::Status;
  check(summary.status == Status::optimal && summary.status != Status::feasible);
  check(summary.status != Status::infeasible && summary.status != Status::not_converged);
  check(summary.has_plan && summary.stop_reason == "gap" && summary.cause.empty());
  check(std::abs(summary.objective - 22.03) < 0.01);
  check(std::abs(summary.bills + summary.wear_cost + summary.market_cost + summary.deviation_cost -
                 summary.objective) < 1e-9);
  check(summary.expected_market_cost < summary.market_cost);
  check(summary.bound_is_global && summary.lower_bound.value_or(0) > 22 &&
        summary.gap.value_or(1) <= 1e-4);
  check(std::abs(summary.solar_margin - 0.19543) < 1e-4);
  check(summary.min_voltage_pu < 1 && summary.max_voltage_pu > 1 && summary.losses_kwh > 0);
  check(!summary.invented_losses_kwh && summary.aop_passes >= 0 && summary.seconds >= 0);
}

void check_round(const sunflock::Round& round, int rounds) {
  check(round.number == rounds && round.aop_pass >= 0 && round.penalty > 0);
  check(round.primal_residual >= 0 && round.dual_residual >= 0);
  check(round.objective.value_or(1) > 0 && std::isfinite(round.violation.value_or(0)));
  check(!round.bound_is_global || round.lower_bound.value_or(0) < 22.04);
}

void check_tables(const sunflock::Plan& plan) {
  const std::vector<std::string> names = plan.table_names();
  check(names.size() >= 7);
  for (const std::string& name : names) check(plan.table(name).rows() > 0);
  const sunflock::Table schedules = plan.table("schedules");
  check(schedules.rows() == 48 && schedules.columns().front() == "home");
  check(schedules.text("home", 12) == "=1+1");
  check(schedules.text("time", 1) == "2024-06-03T02:00:00+02:00");
  const std::span<const double> stored_kwh = schedules.numbers("stored_kwh");
  check(stored_kwh[11] > 4 - 1e-4);
  check(throws<sunflock::Error>([&] { plan.table("none"); }));
}

void use_the_library(const fs::path& stored, const fs::path& scratch) {
  const std::string_view version = sunflock::version();
  check(!version.empty());
  const sunflock::Case problem(stored / "case");
  const std::vector<std::string>& warnings = problem.warnings();

  sunflock::Round last;
  const sunflock::Plan plan = sunflock::plan(
      problem, {.threads = 1, .on_round = [&](const sunflock::Round& round) { last = round; }});
  check_summary(plan.summary());
  check_round(last, plan.summary().rounds);
  check_tables(plan);
  check(plan.summary().warnings.size() >= warnings.size());
  check(plan.summary_text().find("optimal") != std::string::npos);
  check(plan.summary_json().find("\"settlement\"") != std::string::npos);

  plan.write(scratch / "plan");
  check(sunflock::verify(problem, scratch / "plan").empty());
  check(sunflock::verify(problem, stored / "plan").empty());
  // Paths and overrides as literals, which a new overload could make ambiguous.
  fs::current_path(stored);
  check(!sunflock::verify(sunflock::Case("case", {"feeder.import_limit_kw=5"}), "plan").empty());
  check(throws<sunflock::InputError>([] { sunflock::Case("case/none.toml"); }));
  check(throws<sunflock::InputError>([] { sunflock::Case(std::string("none"), {}); }));

  sunflock::write_example(scratch / "example");
  const sunflock::Case example(scratch / "example/case.toml", {"horizon.slots=4"});
  check(sunflock::plan(example).summary().has_plan);
  const sunflock::PlanOptions stop{0, [](const auto&) { throw sunflock::Interrupted(); }};
  check(throws<sunflock::Interrupted>([&] { sunflock::plan(example, stop); }));
}

}  // namespace

int main(int count, char** arguments) try {
  check(count == 3);
  fs::remove_all(arguments[2]);
  fs::create_directories(arguments[2]);
  use_the_library(arguments[1], arguments[2]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
