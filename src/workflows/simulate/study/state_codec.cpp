#include "workflows/simulate/study/state_codec.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sunflock/errors.hpp"

namespace sunflock::internal {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BrokenLimit, limit, steps, worst)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(StrategyDay, cost, discharged_kwh, curtailed_kwh, broken)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SimulatedDay, date, start, step_seconds, steps, strategies,
                                   price_per_kwh, top_price_per_kwh, load_kw, sun_kw, grid_kw,
                                   stored_kwh)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CostSegment, per_kwh, kwh)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Foresight, floor_kwh, ceiling_kwh, least_kwh, cost, segments)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HomeState, stored_kwh, cost, foresight)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ForecastErrors, quantity, slots_ahead, error, error_as_yesterday,
                                   samples)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RunState, days, homes, forecasts, warnings, missing_prices,
                                   missing_readings, days_without_plan, why_no_plan)

// CBOR, which unlike JSON keeps infinities and any bytes of a message.
std::string state_bytes(const RunState& state) {
  std::string bytes;
  nlohmann::json::to_cbor(nlohmann::json(state), bytes);
  return bytes;
}

RunState state_from_bytes(std::string_view bytes) try {
  return nlohmann::json::from_cbor(bytes.begin(), bytes.end()).get<RunState>();
} catch (const nlohmann::json::exception& error) {
  throw Error(fmt::format("a checkpoint cannot be read, so add --restart: {}", error.what()));
}

std::string ended_state_text(RunState state) {
  for (HomeState& home : state.homes) home.foresight = {};
  return nlohmann::json(state).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

RunState ended_state_from_text(std::string_view text) try {
  return nlohmann::json::parse(text.begin(), text.end()).get<RunState>();
} catch (const nlohmann::json::exception& error) {
  throw Error(fmt::format("a task's result is not one of this simulation's: {}", error.what()));
}

}  // namespace sunflock::internal
