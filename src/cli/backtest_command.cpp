#include "cli/announce.hpp"
#include "cli/commands.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_backtest(const Arguments& arguments) {
  BacktestSettings settings{.from = arguments.text("--from"), .to = arguments.text("--to")};
  settings.bid_time = arguments.given("--bid-time").value_or(settings.bid_time);
  settings.seed = given_seed(arguments).value_or(settings.seed);
  return run_study_job(arguments, *api::open_backtest(case_source(arguments), settings));
}

}  // namespace

Command backtest_command() {
  const std::vector<Option> options{
      {.name = "--from", .value = "DAY", .help = "The first day, as 2019-01-01", .required = true},
      {.name = "--to", .value = "DAY", .help = "The last day", .required = true},
      {"--bid-time", "HH:MM", "When a bid is due, on the day before (default: 12:30)"},
      seed_option()};
  return {"backtest", "Plan each day from its past alone, and settle it at its real prices",
          study_options(options), run_backtest};
}

}  // namespace sunflock::internal
