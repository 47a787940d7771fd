// What really happened on one day, at the market's own step.
#pragma once

#include <string>
#include <vector>

#include "io/case/histories.hpp"
#include "workflows/simulate/plant.hpp"

namespace sunflock::internal {

class Truth {
 public:
  // The case's horizon is the day, and it must outlive this. A missing price is taken as the one
  // before, and a missing reading as that of the last day that has one.
  explicit Truth(const LiveCase& day);

  int steps() const { return count(starts_); }
  int step_seconds() const { return step_seconds_; }
  int interval_seconds() const;  // The market's, which may be longer than a step.
  int steps_per_slot() const { return steps() / day_.problem.horizon.slots; }
  UnixSeconds start(int step) const { return starts_[step]; }

  double price_per_kwh(int step) const { return price_per_kwh_[step]; }
  Series late_prices_per_kwh(int delay_seconds) const;
  const Matrix& load_kw() const { return load_kw_; }  // A row for each home.
  const Matrix& sun_kw() const { return sun_kw_; }
  Conditions conditions(int home, int step) const;

  // How many values had to be made up.
  int missing_prices() const { return missing_prices_; }
  int missing_readings() const { return missing_readings_; }

 private:
  const LiveCase& day_;
  int step_seconds_;
  std::vector<UnixSeconds> starts_;
  Series price_per_kwh_;
  Matrix load_kw_;
  Matrix sun_kw_;
  int missing_prices_ = 0;
  int missing_readings_ = 0;
};

}  // namespace sunflock::internal
