#include "workflows/studies/backtest.hpp"

#include <fmt/core.h>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/attempt.hpp"
#include "workflows/studies/backtest_day.hpp"
#include "workflows/studies/scores.hpp"
#include "workflows/studies/tally.hpp"
#include "workflows/studies/task_text.hpp"

namespace sunflock::internal {
namespace {

int parse_day(std::string_view option, std::string_view text) {
  const std::optional<Stamp> stamp = parse_stamp(text);
  if (stamp && !stamp->has_clock) return day_of(stamp->local);
  throw InputError(
      fmt::format("{} is {}: it must be a date such as 2019-01-31", option, in_quotes(text)));
}

int parse_bid_time(std::string_view text) {
  if (const std::optional<int> second = parse_clock(text)) return *second;
  throw InputError(
      fmt::format("--bid-time is {}: it must be a time of day such as 12:30", in_quotes(text)));
}

void add_baseline_failures(const BacktestDay& day, std::vector<std::string>& warnings) {
  for (int strategy = 0; strategy < kStrategies; ++strategy) {
    const PlanRecord& plan = day.outcomes[strategy].plan;
    if (plan.cause.empty()) continue;
    warnings.push_back(fmt::format("the baseline {} failed on {}: {}", kStrategyNames[strategy],
                                   day.day, plan.cause));
  }
}

}  // namespace

struct Backtest::DayInput {
  Case problem;
  Series real_price_per_kwh;
  std::vector<double> later_shortfalls;
};

Backtest::Backtest(const CaseSource& source, const BacktestSettings& settings)
    : Study(source),
      horizon_(reader().horizon()),
      zone_(Zone::named(horizon_.time_zone)),
      first_day_(parse_day("--from", settings.from)),
      last_day_(parse_day("--to", settings.to)),
      bid_second_(parse_bid_time(settings.bid_time)),
      seed_(settings.seed) {
  if (last_day_ < first_day_ || last_day_ - first_day_ >= limits::kHistoryDays) {
    throw InputError(fmt::format("--from {} --to {}: a backtest runs forwards, over 1 to {} days",
                                 settings.from, settings.to, limits::kHistoryDays));
  }
}

// A horizon of whole days stays so where the clock changes, and no hour is settled twice or missed.
ReadOptions Backtest::options_for(int day) const {
  const LocalSeconds own_start = zone_.to_local(horizon_.start);
  const LocalSeconds start = midnight_of(day) + second_of_day(own_start);
  ReadOptions options{.start = zone_.to_unix(start),
                      .known_until = zone_.to_unix(midnight_of(day - 1) + bid_second_),
                      .reuse_series = true};

  const int slot_seconds = 60 * horizon_.slot_minutes;
  const LocalSeconds on_clock = zone_.to_local(horizon_.slot_start(horizon_.slots)) - own_start;
  const LocalSeconds length =
      on_clock % kDaySeconds == 0 ? on_clock : LocalSeconds{slot_seconds} * horizon_.slots;
  if (length % kDaySeconds == 0) {
    const auto slots = (zone_.to_unix(start + length) - zone_.to_unix(start)) / slot_seconds;
    if (slots != horizon_.slots) options.overrides = {fmt::format("horizon.slots={}", slots)};
  }
  return options;
}

Backtest::DayInput Backtest::read_day(int day) const {
  const ReadOptions options = options_for(day);
  Case problem = reader().read(options);
  Hindsight hindsight = reader().hindsight(options);
  if (!hindsight.prices_per_kwh) {
    throw InputError(fmt::format(
        "market.history lacks a price of {}, so that day cannot be settled", format_day(day)));
  }
  return {std::move(problem), std::move(*hindsight.prices_per_kwh),
          std::move(hindsight.shortfalls)};
}

// The first day that can be read. If none can, the case itself is at fault.
Case Backtest::any_day() const {
  reader().hindsight();  // A history that cannot be parsed is refused once, not on each day.
  std::string first_fault;
  for (int day = first_day_; day <= last_day_; ++day) {
    try {
      return read_day(day).problem;
    } catch (const InputError& error) {
      if (first_fault.empty()) first_fault = error.what();
    }
  }
  throw InputError(fmt::format("no day from {} to {} can be planned and settled. On the first: {}",
                               format_day(first_day_), format_day(last_day_), first_fault));
}

Fingerprint Backtest::check() const {
  check_feeder(any_day());
  return fingerprint({"backtest", "--from " + format_day(first_day_),
                      "--to " + format_day(last_day_), fmt::format("--seed {}", seed_),
                      "--bid-time " + format_clock(bid_second_)});
}

std::vector<std::string> Backtest::tasks() const {
  std::vector<std::string> names;
  for (int day = first_day_; day <= last_day_; ++day) names.push_back(format_day(day));
  return names;
}

std::string Backtest::run_task(int task, const StopCheck& check_stop) const {
  const int date = first_day_ + task;
  BacktestDay day{.day = format_day(date)};
  record_failure(day.outcomes.front().plan, [&] {
    DayInput input = read_day(date);
    day.times = input.problem.horizon.stamps;
    day.real_price_per_kwh = input.real_price_per_kwh;
    day.solar = check_solar(input.problem.solar, input.later_shortfalls, Draws(seed_, date));
    plan_and_settle_day(std::move(input.problem), input.real_price_per_kwh, check_stop, day);
  });
  return encode_task(day);
}

BacktestResult Backtest::assemble(std::span<const std::string> results) const {
  check_result_count(count(results), last_day_ - first_day_ + 1);
  const Case problem = any_day();
  BacktestResult backtest{.bid_time = format_clock(bid_second_),
                          .seed = seed_,
                          .risk_tail = problem.market.risk_tail,
                          .shortfall_risk = problem.solar.shortfall_risk};
  Tallies warnings;
  std::vector<std::string> failures;
  for (const std::string& result : results) {
    BacktestDay& day = backtest.days.emplace_back(decode_task<BacktestDay>(result));
    if (day.failed()) {
      const PlanRecord& plan = day.plan();
      failures.push_back(fmt::format("{} failed ({}): {}", day.day, plan.status, plan.cause));
    } else {
      add_baseline_failures(day, day.warnings);
    }
    warnings.add_task(day.warnings);
  }

  backtest.failed_days = count(failures);
  for (int strategy = 0; strategy < kStrategies; ++strategy) {
    backtest.scores[strategy] =
        score_strategy(backtest.days, static_cast<Strategy>(strategy), backtest.risk_tail);
  }
  backtest.shortfall_rate = shortfall_rate(backtest.days);
  backtest.warnings = warnings.lines("day");
  if (horizon_.slot_hours() * horizon_.slots > 25) {
    backtest.warnings.emplace_back(
        "the horizon is longer than a day, and each is settled whole, so the days' costs overlap");
  }
  add_first_failures(failures, "day", backtest.warnings);
  return backtest;
}

}  // namespace sunflock::internal
