#include "workflows/studies/task_text.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sunflock/errors.hpp"

template <>
struct nlohmann::adl_serializer<std::optional<double>> {
  static void to_json(json& node, const std::optional<double>& value) {
    node = value ? json(*value) : json();
  }
  static void from_json(const json& node, std::optional<double>& value) {
    value = node.is_null() ? std::nullopt : std::optional(node.get<double>());
  }
};

namespace sunflock::internal {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PlanRecord, status, cause, has_plan, objective, bills, wear_cost,
                                   market_cost, expected_market_cost, gap, bound_is_global, rounds,
                                   mean_envelope_kw, narrowest_envelope_kw, broken_limits, port_kw)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SweepPoint, values, plan, cvar_market_cost, worst_market_cost,
                                   gain, solar_margin, min_voltage_pu, max_voltage_pu, losses_kwh,
                                   max_loading, deviation_kwh, deviation_cost, times,
                                   mean_price_per_kwh, warnings)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SettledPlan, plan, real_market_cost)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SolarCheck, held_out, margin, samples, shortfalls)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BacktestDay, day, outcomes, times, real_price_per_kwh, solar,
                                   warnings)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CalibrationTrial, run, radius_per_kwh, plan,
                                   held_out_market_cost, holds)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CalibrationRun, trials, warnings)

template <class Result>
std::string encode_task(const Result& result) {
  return nlohmann::json(result).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

template <class Result>
Result decode_task(std::string_view text) {
  try {
    return nlohmann::json::parse(text.begin(), text.end()).get<Result>();
  } catch (const nlohmann::json::exception& error) {
    throw Error(fmt::format("a task's result is not one of this study's: {}", error.what()));
  }
}

template std::string encode_task(const SweepPoint&);
template std::string encode_task(const BacktestDay&);
template std::string encode_task(const CalibrationRun&);
template SweepPoint decode_task(std::string_view);
template BacktestDay decode_task(std::string_view);
template CalibrationRun decode_task(std::string_view);

void check_result_count(int results, int tasks) {
  if (results == tasks) return;
  throw Error(fmt::format("the study has {} tasks, but {} results were given", tasks, results));
}

}  // namespace sunflock::internal
