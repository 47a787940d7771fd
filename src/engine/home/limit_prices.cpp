#include "engine/home/limit_prices.hpp"

#include <algorithm>

#include "engine/numerics/dot.hpp"

namespace sunflock::internal {
namespace {

constexpr double kGuideAccuracy = 2e-4;
constexpr double kFirstStepShare = 0.3;  // Of the step that would close the whole gap.
constexpr double kStepGrowth = 1.2;
constexpr double kStepFall = 0.8;
constexpr double kLeastMeanWeight = 0.15;

// Adds the members' best grid power to `sum_kw`, unless that is empty.
double bound_at(std::span<GroupHome> members, const SumLimits& limits, std::span<double> sum_kw) {
  Series price(limits.price.size());
  Series grid_kw(sum_kw.size());
  double bound = 0;
  for (GroupHome& member : members) {
    std::ranges::copy(limits.price, price.begin());
    add_scaled(price, 1, {member.cost.price, price.size()});
    StepCost cost = member.cost;
    cost.price = price.data();
    bound += member.guide.solve(member.day, cost, kGuideAccuracy, member.most_at_end);
    if (sum_kw.empty()) continue;
    member.guide.write_grid(member.day, cost, grid_kw.data());
    add_scaled(sum_kw, 1, grid_kw);
  }
  for (int slot = 0; slot < count(price); ++slot) bound -= limits.worth(slot, 0);
  return bound;
}

double present_cost(std::span<const GroupHome> members) {
  double cost = 0;
  for (const GroupHome& member : members) {
    for (int slot = 0; slot < member.day.slots; ++slot) {
      cost += SlotCost(member.day, member.cost, slot, member.cost.price[slot])
                  .of(member.gain_kw[slot], member.grid_kw[slot]);
    }
  }
  return cost;
}

}  // namespace

void solve_guides(std::span<GroupHome> members, const SumLimits& limits) {
  bound_at(members, limits, {});
}

// The volume algorithm (Barahona and Anbil, 2000): subgradient steps from the best prices so far,
// along a running mean of the homes' answers.
double improve_prices(std::span<GroupHome> members, SumLimits& limits, int steps,
                      const std::function<bool()>& out_of_time) {
  const int slots = count(limits.price);
  const double cost = present_cost(members);
  SumLimits trial = limits;
  Series mean_kw(slots);
  Series direction(slots);
  double best = -kNoLimit;
  double step_share = kFirstStepShare;
  for (int step = 0; step < steps && !out_of_time(); ++step) {
    Series sum_kw(slots);
    const double bound = bound_at(members, trial, sum_kw);
    step_share *= bound > best ? kStepGrowth : kStepFall;
    if (bound > best) {
      best = bound;
      limits.price = trial.price;
    }
    const double weight = std::max(1.0 / (step + 1), kLeastMeanWeight);
    for (int slot = 0; slot < slots; ++slot) {
      mean_kw[slot] += weight * (sum_kw[slot] - mean_kw[slot]);
      const double price = limits.price[slot];
      const double low_kw = price > 0 ? limits.high_kw[slot] : limits.low_kw[slot];
      const double high_kw = price < 0 ? limits.low_kw[slot] : limits.high_kw[slot];
      direction[slot] = mean_kw[slot] - within(mean_kw[slot], low_kw, high_kw);
    }
    const double squared = dot(direction, direction);
    if (squared == 0 || best >= cost) break;
    for (int slot = 0; slot < slots; ++slot) {
      trial.set_price(slot,
                      limits.price[slot] + step_share * (cost - best) / squared * direction[slot]);
    }
  }
  return cost - best;
}

}  // namespace sunflock::internal
