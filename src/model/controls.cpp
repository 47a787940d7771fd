#include "model/controls.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {

double Curve::at(double pu) const {
  if (voltage_pu.empty()) return 0;
  const auto next = std::ranges::upper_bound(voltage_pu, pu) - voltage_pu.begin();
  if (next == 0) return share.front();
  if (next == std::ssize(voltage_pu)) return share.back();
  return std::lerp(share[next - 1], share[next],
                   (pu - voltage_pu[next - 1]) / (voltage_pu[next] - voltage_pu[next - 1]));
}

double Curve::steepest() const {
  double slope = 0;
  for (std::size_t next = 1; next < share.size(); ++next) {
    slope = std::max(
        slope, std::abs(share[next] - share[next - 1]) / (voltage_pu[next] - voltage_pu[next - 1]));
  }
  return slope;
}

double InverterCurves::most_output(double pu) const {
  const double reactive = volt_var.at(pu);
  return std::min(std::sqrt(1 - reactive * reactive),
                  volt_watt.share.empty() ? 1 : volt_watt.at(pu));
}

}  // namespace sunflock::internal
