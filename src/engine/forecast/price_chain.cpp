#include "engine/forecast/price_chain.hpp"

#include <algorithm>
#include <numeric>

namespace sunflock::internal {
namespace {

using Steps = PriceChain::Steps;

// The share of the departures below each state but the first.
constexpr std::array<double, kPriceStates - 1> kCuts = {
    0.005, 0.02, 0.06, 0.13, 0.23, 0.36, 0.5, 0.64, 0.77, 0.87, 0.935, 0.97, 0.987, 0.994, 0.998};
constexpr int kNoState = -1;

constexpr double kStepHalfLifeDays = 30;
constexpr double kReachHours = 1.5;       // How far a time of day borrows its neighbours' steps.
constexpr float kAllDaySteps = 1.5F;      // How many it borrows from the whole day,
constexpr float kMemorylessSteps = 0.1F;  // and the whole day from a chain with no memory.

std::vector<int> states_of(std::span<const double> departures) {
  std::vector<double> sorted;
  std::ranges::copy_if(departures, std::back_inserter(sorted),
                       [](double departure) { return !std::isnan(departure); });
  std::vector<int> states(departures.size(), kNoState);
  if (sorted.empty()) return states;
  std::ranges::sort(sorted);
  std::array<double, kCuts.size()> cuts{};
  for (int cut = 0; cut < count(cuts); ++cut)
    cuts[cut] = sorted[static_cast<int>(kCuts[cut] * count(sorted))];
  for (int slot = 0; slot < count(states); ++slot) {
    if (!std::isnan(departures[slot]))
      states[slot] =
          static_cast<int>(std::ranges::upper_bound(cuts, departures[slot]) - cuts.begin());
  }
  return states;
}

// A state that was never met takes the departure of the one above. The last is always met.
ByState typical_departures(std::span<const double> departures, std::span<const int> states) {
  std::array<double, kPriceStates> totals{};
  std::array<int, kPriceStates> counts{};
  for (int slot = 0; slot < count(states); ++slot) {
    if (states[slot] == kNoState) continue;
    totals[states[slot]] += std::sinh(departures[slot]);
    ++counts[states[slot]];
  }
  ByState typical{};
  float above = 0;
  for (int state = kPriceStates - 1; state >= 0; --state) {
    if (counts[state] > 0) above = std::asinh(totals[state] / counts[state]);
    typical[state] = above;
  }
  return typical;
}

void add(Steps& sum, const Steps& part, float weight) {
  for (int to = 0; to < kPriceStates; ++to) {
    for (int from = 0; from < kPriceStates; ++from) sum[to][from] += weight * part[to][from];
  }
}

// Counts as chances, with `prior` counted as so many more steps from each state.
Steps normalised(const Steps& counted, const Steps& prior, float prior_steps) {
  Steps counts = counted;
  add(counts, prior, prior_steps);
  ByState totals{};
  for (const ByState& to : counts) {
    for (int from = 0; from < kPriceStates; ++from) totals[from] += to[from];
  }
  for (ByState& to : counts) {
    for (int from = 0; from < kPriceStates; ++from) to[from] /= totals[from];
  }
  return counts;
}

// The chances of the states that the counted steps lead to.
ByState arrivals(const Steps& counts) {
  ByState chances{};
  for (int to = 0; to < kPriceStates; ++to)
    chances[to] = 1e-9F + std::accumulate(counts[to].begin(), counts[to].end(), 0.0F);
  const float total = std::accumulate(chances.begin(), chances.end(), 0.0F);
  for (float& chance : chances) chance /= total;
  return chances;
}

// For each time of day, with recent days counting most.
std::vector<Steps> count_steps(const DayClock& clock, std::span<const int> states) {
  std::vector<Steps> counts(clock.slots_per_day);
  const int days = count(states) / clock.slots_per_day;
  for (int day = 0; day < days; ++day) {
    const double weight = std::exp2((day - days) / kStepHalfLifeDays);
    for (int time = 0; time < clock.slots_per_day; ++time) {
      const int slot = day * clock.slots_per_day + time;
      if (slot + 1 < count(states) && states[slot] != kNoState && states[slot + 1] != kNoState)
        counts[time][states[slot + 1]][states[slot]] += weight;
    }
  }
  return counts;
}

}  // namespace

PriceChain::PriceChain(const DayClock& clock, std::span<const double> departures) {
  const std::vector<int> states = states_of(departures);
  departures_ = typical_departures(departures, states);
  const std::vector<Steps> counts = count_steps(clock, states);

  Steps all_day{};
  for (const Steps& part : counts) add(all_day, part, 1);
  Steps memoryless{};
  const ByState overall = arrivals(all_day);
  for (int to = 0; to < kPriceStates; ++to) memoryless[to].fill(overall[to]);
  all_day = normalised(all_day, memoryless, kMemorylessSteps);

  // One time of day has too few steps, so it borrows from those near it, and from the whole day.
  const double reach = kReachHours / clock.slot_hours();
  for (int time = 0; time < clock.slots_per_day; ++time) {
    Steps near{};
    for (int offset = -static_cast<int>(reach); offset <= reach; ++offset)
      add(near, counts[clock.time_of(time + offset)], 1 - std::abs(offset) / (reach + 1));
    steps_.push_back(normalised(near, all_day, kAllDaySteps));
    usual_chances_.push_back(arrivals(near));
  }
}

ByState PriceChain::mix_of(double departure) const {
  ByState mix{};
  const int above =
      static_cast<int>(std::ranges::upper_bound(departures_, departure) - departures_.begin());
  if (above == 0 || above == kPriceStates) {
    mix[std::min(above, kPriceStates - 1)] = 1;
    return mix;
  }
  mix[above] = (departure - departures_[above - 1]) / (departures_[above] - departures_[above - 1]);
  mix[above - 1] = 1 - mix[above];
  return mix;
}

ByState next_chances(const Steps& steps, const ByState& chances) {
  ByState next{};
  for (int to = 0; to < kPriceStates; ++to)
    next[to] = std::inner_product(chances.begin(), chances.end(), steps[to].begin(), 0.0F);
  return next;
}

}  // namespace sunflock::internal
