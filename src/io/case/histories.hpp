// A case for running the fleet. Its horizon rolls on, so the readings and prices stay as the files
// give them, and whoever runs the fleet cuts them off at the present.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "io/series/forecast_runs.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

using SharedTrack = std::shared_ptr<const Track>;

// How much of the history's price a tariff passes on in each slot; empty for none. The Tariff
// itself then holds only what is added to that, since the price is not known ahead.
struct PassedOn {
  Series import_share;
  Series export_share;
};

struct Histories {
  SharedTrack price;  // Times price_factor, it is per kWh.
  double price_factor = 1;
  double floor_per_kwh = -kNoLimit;  // As stated.
  double cap_per_kwh = kNoLimit;
  int history_days = 0;
  std::shared_ptr<const ForecastRuns> price_forecast;  // Or null. It takes price_factor too.

  // For each home. Where one is null, the home's own series is a given forecast, or is empty.
  std::vector<SharedTrack> load;
  std::vector<SharedTrack> pv;
  std::vector<PassedOn> tariffs;

  // The user's forecasts, for any part of the time: empty, or for each home a track or null.
  std::vector<SharedTrack> load_forecast;
  std::vector<SharedTrack> pv_forecast;
};

// [dispatch]
struct DispatchSettings {
  int stale_minutes = 60;              // A measured state that is older counts as none.
  std::optional<double> price_spread;  // The share of the usual spread around a given forecast.
};

// [simulate]
struct SimulateSettings {
  int delay_intervals = 0;           // How late the homes and the forecasts hear each price.
  std::optional<int> every_minutes;  // From one dispatch to the next; a slot otherwise.
  std::vector<double> triggers_per_kwh = {0.15, 0.3, 0.5, 1, 3};
};

struct LiveCase {
  Case problem;
  Histories histories;
  DispatchSettings dispatch;
  SimulateSettings simulate;
};

}  // namespace sunflock::internal
