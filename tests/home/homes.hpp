// Small fleets for the tests of this module.
#pragma once

#include <gmock/gmock.h>

#include <cstdint>
#include <memory>
#include <random>
#include <string>

#include "engine/home/local_fleet.hpp"

namespace sunflock::internal {

// Homes, with slots of one hour unless the horizon is changed.
struct Street {
  // Adds a home on a tariff and a bus of its own.
  Home& add(const Series& load_kw, const Series& import_price, const Series& export_price);

  std::unique_ptr<LocalFleet> fleet(FleetOptions options = {}) const;

  Homes homes;
  Horizon horizon{.slot_minutes = 60};
  double margin = 0;
};

// Lossless, and the same power in both directions.
Battery lossless_battery(double capacity_kwh, double power_kw, double start_kwh = 0);

// The same prices at every site.
PriceSignal uniform_signal(const Fleet& fleet, const Series& price, double penalty);

// Runs rounds at fixed prices, each pulled to the last, and gives the kept schedules.
Schedules settle_at(LocalFleet& fleet, const Series& price, Modes modes = Modes::keep);

Series row_of(const Matrix& matrix, int row = 0);

inline auto near(const Series& expected) {
  return ::testing::Pointwise(::testing::DoubleNear(1e-7), expected);
}

class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  double between(double low, double high) { return low + (high - low) * 0x1p-32 * engine_(); }
  double pick(const Series& choices) { return choices[engine_() % choices.size()]; }
  bool chance(double share) { return between(0, 1) < share; }

  // Often in steps of a tenth of the range, so that values tie.
  Series series(int slots, double low, double high);

 private:
  std::mt19937 engine_;
};

// Homes of every kind, on `buses` buses in turn. Each can stay idle.
Street random_street(Dice& dice, int homes, int slots, int buses);
PriceSignal random_signal(Dice& dice, const Fleet& fleet, double least_price);

}  // namespace sunflock::internal
