#include "workflows/dispatch/ask_caller.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr double kLargestAnswer = 1e9;

Forecaster OwnForecasts::*forecaster_of(std::string_view quantity) {
  if (quantity == "price_per_kwh") return &OwnForecasts::price_per_kwh;
  if (quantity == "load_kw") return &OwnForecasts::load_kw;
  if (quantity == "pv_kw") return &OwnForecasts::pv_kw;
  throw InputError(
      fmt::format("there is a forecaster of {}: it must be of price_per_kwh, load_kw or pv_kw",
                  in_quotes(quantity)));
}

ForecastQuestion question_of(const ForecastRequest& request) {
  ForecastQuestion question;
  const int first_slot = request.moment.first_slot;
  for (int slot = 0; slot < request.moment.slots; ++slot)
    question.starts.push_back(request.stretch.slot_start(first_slot + slot));

  // A time that the clock skipped has a column, but no start of its own.
  const std::span<const UnixSeconds> starts = request.past.starts();
  const int known = request.past.rows() > 0 ? count(request.past.before(0, first_slot).values) : 0;
  std::vector<int> columns;
  for (int column = 0; column < known; ++column) {
    if (column > 0 && starts[column] == starts[column - 1]) continue;
    columns.push_back(column);
    question.past_starts.push_back(starts[column]);
  }
  question.past = Matrix(request.past.rows(), count(columns));
  for (int row = 0; row < question.past.rows(); ++row) {
    const std::span<const double> past = request.past.before(row, first_slot).values;
    std::ranges::transform(columns, question.past.row(row).begin(),
                           [&](int column) { return past[column]; });
  }
  return question;
}

void take_answer(std::string_view quantity, const ForecastQuestion& question, const Matrix& answer,
                 Matrix& values) {
  const bool is_price = question.homes.empty();
  for (int row = 0; row < values.rows(); ++row) {
    for (int slot = 0; slot < values.columns(); ++slot) {
      const double value = answer(row, slot);
      if (std::isnan(value)) continue;
      if (std::abs(value) > kLargestAnswer) {
        throw InputError(fmt::format(
            "the forecaster of {} gives {:g} for {}{}: it must be NaN, or at most {:g} in size",
            quantity, value, is_price ? "" : in_quotes(question.homes[row]) + " at ",
            Zone::named(question.time_zone).format(question.starts[slot]), kLargestAnswer));
      }
      // A fitted model may well dip below zero at night.
      values(row, slot) = is_price ? value : std::max(value, 0.0);
    }
  }
}

}  // namespace

void check_quantities(const CallerForecasts& caller) {
  for (const auto& entry : caller) forecaster_of(entry.first);
}

OwnForecasts asking_caller(const LiveCase& live, const CallerForecasts& caller) {
  OwnForecasts own;
  for (const auto& entry : caller) {
    const auto member = forecaster_of(entry.first);
    own.*member = [&live, &entry, member](const ForecastRequest& request, Matrix& values) {
      ForecastQuestion question = question_of(request);
      question.time_zone = live.problem.horizon.time_zone;
      if (member != &OwnForecasts::price_per_kwh) {
        for (const Home& home : live.problem.homes.list) question.homes.emplace_back(home.id);
      }
      Matrix answer(values.rows(), values.columns(), kMissing);
      entry.second(question, answer);
      take_answer(entry.first, question, answer, values);
    };
  }
  return own;
}

}  // namespace sunflock::internal
