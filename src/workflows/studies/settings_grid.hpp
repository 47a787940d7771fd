#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/study.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {

// At each comma that is not inside quotes or brackets.
std::vector<std::string> split_values(std::string_view text);

// "market.risk_weight=0,0.5,2"
Axis parse_axis(std::string_view text);

// Every combination of the axes' values, with the last axis varying fastest. No axes give one
// point.
class SettingsGrid {
 public:
  SettingsGrid(std::vector<Axis> axes, int most_points);

  const std::vector<Axis>& axes() const { return axes_; }
  int points() const { return points_; }
  std::vector<std::string> values_at(int point) const;
  Overrides overrides_at(int point) const;
  Fingerprint fingerprint() const;

 private:
  std::vector<Axis> axes_;
  int points_ = 1;
};

}  // namespace sunflock::internal
