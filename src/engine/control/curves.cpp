#include "engine/control/curves.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/matrix.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInSum = 512;
constexpr double kLeastStepKw = 1e-6;

// For each slot, the change in power at each price.
using Steps = std::vector<std::map<double, double>>;

void add_steps(const HomeControls& controls, Steps& steps) {
  const Control* before = nullptr;
  for (const Control& control : controls) {
    const bool is_first = before == nullptr || before->slot != control.slot;
    steps[control.slot][control.from_price_per_kwh] +=
        control.expected_grid_kw - (is_first ? 0 : before->expected_grid_kw);
    before = &control;
  }
}

}  // namespace

PowerCurves sum_curves(std::span<const HomeControls> homes, int slots) {
  std::vector<Steps> parts((count(homes) + kHomesInSum - 1) / kHomesInSum, Steps(slots));
  parallel_for(count(parts), [&](int part) {
    for (int home = part * kHomesInSum; home < std::min(count(homes), (part + 1) * kHomesInSum);
         ++home)
      add_steps(homes[home], parts[part]);
  });
  PowerCurves curves(slots);
  for (int slot = 0; slot < slots; ++slot) {
    std::map<double, double> steps;
    for (const Steps& part : parts) {
      for (const auto& [price, kw] : part[slot]) steps[price] += kw;
    }
    std::vector<PowerAtPrice>& curve = curves[slot];
    double power_kw = 0;
    for (const auto& [price, kw] : steps) {
      power_kw += kw;
      if (curve.empty() || std::abs(power_kw - curve.back().power_kw) > kLeastStepKw)
        curve.push_back({price, power_kw});
    }
  }
  return curves;
}

}  // namespace sunflock::internal
