#include "engine/solar/margin.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace sunflock::internal {
namespace {

// The `wanted` largest shortfalls, largest first.
std::vector<double> worst_shortfalls(std::span<const double> shortfalls, int wanted) {
  std::vector<double> worst(shortfalls.begin(), shortfalls.end());
  const auto end = worst.begin() + std::min(wanted, count(worst));
  std::nth_element(worst.begin(), end, worst.end(), std::greater<>());
  worst.erase(end, worst.end());
  std::sort(worst.begin(), worst.end(), std::greater<>());
  return worst;
}

}  // namespace

// To make shortfalls above the margin as likely as `risk`, an adversary must move the worst
// risk * N samples up to it. That costs more as the margin grows; find where it uses the radius.
double solar_margin(std::span<const double> shortfalls, double risk, double radius) {
  if (shortfalls.empty()) return 0;
  const double tail = risk * count(shortfalls);
  const int whole = static_cast<int>(tail + 1e-9);
  const std::vector<double> worst = worst_shortfalls(shortfalls, whole + 1);
  if (radius == 0) return whole < count(worst) ? std::clamp(worst[whole], 0.0, 1.0) : 0.0;

  double moved = 0;
  double moved_sum = 0;
  double margin = 1;
  for (int rank = count(worst) - 1; rank >= 0; --rank) {
    const double share = std::clamp(tail - rank, 0.0, 1.0);
    if (share == 0) continue;
    moved += share;
    moved_sum += share * worst[rank];
    margin = (radius * count(shortfalls) + moved_sum) / moved;
    if (rank == 0 || margin <= worst[rank - 1]) break;
  }
  return std::clamp(margin, 0.0, 1.0);
}

double solar_margin(const Solar& solar) {
  if (solar.margin) return *solar.margin;
  return solar_margin(solar.shortfalls, solar.shortfall_risk, solar.radius);
}

std::vector<double> home_margins(const Solar& solar, const Homes& homes) {
  std::vector<double> margins(homes.list.size(), solar_margin(solar));
  if (solar.margin) return margins;
  std::map<double, double> margin_by_risk;
  for (int index = 0; index < count(homes.list); ++index) {
    const auto& risk = homes.list[index].shortfall_risk;
    if (!risk) continue;
    const auto [entry, is_new] = margin_by_risk.try_emplace(*risk);
    if (is_new) entry->second = solar_margin(solar.shortfalls, *risk, solar.radius);
    margins[index] = entry->second;
  }
  return margins;
}

}  // namespace sunflock::internal
