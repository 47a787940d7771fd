#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal {

struct Market {
  Matrix prices_per_kwh;          // A row for each day of history, oldest first.
  std::vector<std::string> days;  // The date on which each row starts.
  double floor_per_kwh = 0;
  double cap_per_kwh = 0;
  double radius_per_kwh = 0;     // The paper's epsilon.
  double risk_weight = 0;        // Its sigma.
  double risk_tail = 0.1;        // Its alpha.
  double deviation_per_kwh = 0;  // What a re-plan pays for leaving the bid already made.
};

struct Solar {
  std::vector<double> shortfalls;  // 1 - actual / forecast, for each daylight sample.
  double shortfall_risk = 0.2;     // The paper's beta.
  double radius = 0;
  std::optional<double> margin;  // Given outright, in place of the samples.
};

}  // namespace sunflock::internal
