// What a simulation keeps of each day.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "model/horizon.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

// The places of the strategies in each list of them. A trigger for each price follows the rest.
enum RunStrategy : int {
  kSunflock,
  kDailyPlan,
  kSelfConsumption,
  kNoBattery,
  kPerfectForesight,  // It has only a cost.
  kFirstTrigger
};

// A kind of limit that a strategy broke on one day.
struct BrokenLimit {
  std::string limit;  // high_voltage, low_voltage, rating, port_import, port_export, collapse, or
                      // home_import, for a home's own limit.
  int steps = 0;
  std::string worst;  // In words.
};

// The fleet's day under one strategy.
struct StrategyDay {
  double cost = 0;
  double discharged_kwh = 0;  // Taken from store.
  double curtailed_kwh = 0;
  std::vector<BrokenLimit> broken;
};

struct SimulatedDay {
  std::string date;
  UnixSeconds start = 0;
  int step_seconds = 0;
  int steps = 0;
  std::vector<StrategyDay> strategies;

  // For each slot, over the whole fleet.
  Series price_per_kwh;
  Series top_price_per_kwh;  // Of the slot's steps.
  Series load_kw;
  Series sun_kw;
  std::array<Series, 2> grid_kw;  // Under sunflock, and under self-consumption.
  std::array<Series, 2> stored_kwh;
};

// Sums of absolute errors, for one quantity and one time ahead.
struct ForecastErrors {
  std::string quantity;  // price_per_kwh, load_kw or pv_kw.
  int slots_ahead = 0;   // 1 is the slot that starts at the dispatch.
  double error = 0;
  double error_as_yesterday = 0;
  double samples = 0;
};

}  // namespace sunflock::internal
