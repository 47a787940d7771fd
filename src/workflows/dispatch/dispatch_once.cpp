#include "workflows/dispatch/dispatch_once.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "engine/control/curves.hpp"
#include "io/text/words.hpp"
#include "workflows/dispatch/dispatcher.hpp"
#include "workflows/dispatch/given_forecasts.hpp"

namespace sunflock::internal {
namespace {

Series sum_of_known(const Matrix& by_home) {
  Series sums(by_home.columns());
  for (int home = 0; home < by_home.rows(); ++home) {
    for (int slot = 0; slot < count(sums); ++slot)
      sums[slot] += std::isnan(by_home(home, slot)) ? 0 : by_home(home, slot);
  }
  return sums;
}

void name_homes(const Homes& homes, const MeasuredState& state, const HomeOrders& orders,
                Dispatch& dispatch) {
  std::vector<std::string> without_forecast;
  for (int home = 0; home < count(homes.list); ++home) {
    const std::string& id = dispatch.homes.emplace_back(homes.list[home].id);
    const bool has_forecast = !std::isnan(orders.load_kw(home, 0) + orders.pv_kw(home, 0));
    if (!has_forecast) without_forecast.push_back(in_quotes(id));
    if (!has_forecast || std::isnan(state.stored_kwh[home]))
      dispatch.homes_on_default.push_back(id);
  }
  if (without_forecast.empty()) return;
  dispatch.warnings.push_back(fmt::format(
      "these homes have no forecast, and not a day of readings in the {} before today, so they "
      "self-consume: {}",
      kMeterHistoryDays, short_list(without_forecast)));
}

}  // namespace

UnixSeconds time_to_dispatch(const std::optional<std::string>& at, const Horizon& stated) {
  return at ? parse_time(*at, Zone::named(stated.time_zone), "the time to dispatch at")
            : std::time(nullptr);
}

ReadOptions options_at(const Horizon& stated, UnixSeconds now) {
  return {.start = slot_start_before(stated, now), .known_until = now, .slots = stated.slots};
}

LiveCase read_case_at(const CaseReader& reader, UnixSeconds now) {
  return reader.live(options_at(reader.horizon(), now));
}

MeasuredState state_at(const LiveCase& live, UnixSeconds now, const FileSystem& files,
                       const std::optional<std::filesystem::path>& state_file) {
  const Case& problem = live.problem;
  if (state_file) {
    return read_state(files.text(*state_file), problem.homes,
                      Zone::named(problem.horizon.time_zone), now, live.dispatch.stale_minutes);
  }
  MeasuredState state;
  for (const Home& home : problem.homes.list) state.stored_kwh.push_back(home.battery.start_kwh);
  if (std::ranges::any_of(problem.homes.list,
                          [](const Home& home) { return home.battery.capacity_kwh > 0; }))
    state.warnings.emplace_back(
        "no state is given, so each battery is taken to hold its start_kwh");
  return state;
}

Dispatch dispatch_of_homes(const LiveCase& live, UnixSeconds now, const MeasuredState& state,
                           HomeOrders orders) {
  const Case& problem = live.problem;
  Dispatch dispatch{.at = now,
                    .horizon = problem.horizon,
                    .curves = sum_curves(orders.controls, problem.horizon.slots),
                    .load_kw = sum_of_known(orders.load_kw),
                    .pv_kw = sum_of_known(orders.pv_kw),
                    .warnings = problem.warnings};
  dispatch.warnings.insert(dispatch.warnings.end(), state.warnings.begin(), state.warnings.end());
  name_homes(problem.homes, state, orders, dispatch);
  dispatch.controls = std::move(orders.controls);
  return dispatch;
}

// Without the latest prices, a spike that has begun is not known to have.
void warn_of_old_prices(const LiveCase& live, Dispatch& dispatch) {
  const Horizon& horizon = dispatch.horizon;
  const UnixSeconds until = horizon.slot_start(horizon.slots);
  if (std::string idle = idle_forecasts(live.histories, dispatch.at, dispatch.at, until);
      !idle.empty())
    dispatch.warnings.push_back(std::move(idle));
  const UnixSeconds end = live.histories.price->end();
  if (end >= dispatch.at - UnixSeconds{60} * live.dispatch.stale_minutes) return;
  dispatch.warnings.push_back(fmt::format(
      "market.history ends at {}, over {} minutes ago (dispatch.stale_minutes), so the forecast "
      "lacks the latest prices",
      Zone::named(dispatch.horizon.time_zone).format(end), live.dispatch.stale_minutes));
}

Dispatch dispatch_once(const LiveCase& live, UnixSeconds now, const MeasuredState& state,
                       OwnForecasts own) {
  const int slots = live.problem.horizon.slots;
  Dispatcher dispatcher(live, std::move(own));
  dispatcher.turn(dispatcher.stretch().moment(now, slots), state.stored_kwh, slots);
  Dispatch dispatch = dispatch_of_homes(live, now, state, dispatcher.take_orders());
  dispatch.price_per_kwh = dispatcher.price_forecast_per_kwh();
  warn_of_old_prices(live, dispatch);
  return dispatch;
}

}  // namespace sunflock::internal
