#include "workflows/dispatch/given_forecasts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sunflock::internal {
namespace {

// Sets the slots of which the track knows all that is still to come.
void lay_over(const Track& track, const ForecastRequest& request, double factor, double least,
              std::span<double> values) {
  if (track.empty()) return;
  for (int ahead = 0; ahead < count(values); ++ahead) {
    const int slot = request.moment.first_slot + ahead;
    const UnixSeconds start = std::max(request.stretch.slot_start(slot), request.moment.now);
    const int seconds = static_cast<int>(request.stretch.slot_start(slot + 1) - start);
    double value = 0;
    if (track.fill({&start, 1}, seconds, {&value, 1}) == 1)
      values[ahead] = std::max(factor * value, least);
  }
}

Forecaster of_prices(const Histories& histories) {
  if (!histories.price_forecast) return {};
  return [&histories](const ForecastRequest& request, Matrix& values) {
    const Moment& moment = request.moment;
    const UnixSeconds until = request.stretch.slot_start(moment.first_slot + moment.slots);
    lay_over(histories.price_forecast->latest(moment.prices_until, moment.now, until), request,
             histories.price_factor, -kNoLimit, values.row(0));
  };
}

Forecaster of_homes(const std::vector<SharedTrack>& tracks, double least_kw) {
  if (tracks.empty()) return {};
  return [&tracks, least_kw](const ForecastRequest& request, Matrix& values) {
    for (int home = 0; home < count(tracks); ++home) {
      if (tracks[home]) lay_over(*tracks[home], request, 1, least_kw, values.row(home));
    }
  };
}

Forecaster in_turn(Forecaster first, Forecaster second) {
  if (!first || !second) return first ? std::move(first) : std::move(second);
  return [first = std::move(first), second = std::move(second)](const ForecastRequest& request,
                                                                Matrix& values) {
    first(request, values);
    second(request, values);
  };
}

}  // namespace

OwnForecasts with_given_forecasts(const Histories& histories, OwnForecasts preferred) {
  preferred.price_per_kwh = in_turn(of_prices(histories), std::move(preferred.price_per_kwh));
  preferred.load_kw =
      in_turn(of_homes(histories.load_forecast, -kNoLimit), std::move(preferred.load_kw));
  preferred.pv_kw = in_turn(of_homes(histories.pv_forecast, 0), std::move(preferred.pv_kw));
  return preferred;
}

std::string idle_forecasts(const Histories& histories, UnixSeconds made_by, UnixSeconds from,
                           UnixSeconds until) {
  const auto is_idle = [&](const std::vector<SharedTrack>& tracks) {
    return !tracks.empty() && std::ranges::none_of(tracks, [&](const SharedTrack& track) {
      return track && !track->empty() && track->start() < until && track->end() > from;
    });
  };
  std::vector<std::string_view> keys;
  if (histories.price_forecast && histories.price_forecast->latest(made_by, from, until).empty())
    keys.emplace_back("market.forecast");
  if (is_idle(histories.load_forecast)) keys.emplace_back("dispatch.load_forecast_kw");
  if (is_idle(histories.pv_forecast)) keys.emplace_back("dispatch.pv_forecast_kw");
  if (keys.empty()) return {};
  return fmt::format("nothing of this time was known in {}, so the forecast is from the history",
                     fmt::join(keys, " or "));
}

}  // namespace sunflock::internal
