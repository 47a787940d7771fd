#include "engine/home/joint_search.hpp"

#include <algorithm>
#include <cmath>

#include <numeric>
#include <random>

#include "engine/home/limit_prices.hpp"
#include "engine/numerics/dot.hpp"

namespace sunflock::internal {
namespace {

constexpr int kPriceSteps = 50;
constexpr int kBeamWidth = 16;  // Many narrow searches find more than a few wide ones.

// The searches in all, and in a row that may gain nothing, for a fleet of so many homes.
int most_searches(int homes) { return 100 + 12 * std::min(homes, 20); }
int most_fruitless(int homes) { return 30 + 3 * std::min(homes, 20); }
constexpr double kLeastGainShare = 1e-3;  // Of the gap at the start.

// Long windows find the schedules' pattern, and short ones improve its details.
constexpr int kLongestWindow = 48;
constexpr int kLeastShortWindow = 6;
constexpr int kMostShortWindow = 22;
constexpr double kLongWindowShare = 0.15;

// The limits' prices are perturbed by up to this share, so that no two searches are the same.
constexpr double kPriceNoise = 0.1;

// The slots from `first` up to `end`.
struct Window {
  int first = 0;
  int end = 0;

  int size() const { return end - first; }
  template <class Value>
  std::span<Value> of(Value* series) const {
    return {series + first, series + end};
  }
};

// The member within a window. It starts and ends with the energy that it now has there.
GroupHome part_of(const GroupHome& whole, Window window) {
  GroupHome part(window.size());
  HomeDay& day = part.day;
  day.equipment = whole.day.equipment;
  day.ceiling = whole.day.ceiling;
  day.scale_kw = whole.day.scale_kw;
  day.load_kw = whole.day.load_kw + window.first;
  for (const auto row :
       {&HomeDay::solar_kw, &HomeDay::min_grid_kw, &HomeDay::max_grid_kw, &HomeDay::floor}) {
    std::ranges::copy(window.of((whole.day.*row).data()), (day.*row).data());
  }
  std::ranges::copy(window.of(whole.grid_kw.data()), part.grid_kw.begin());
  std::ranges::copy(window.of(whole.gain_kw.data()), part.gain_kw.begin());
  day.start =
      std::accumulate(whole.gain_kw.begin(), whole.gain_kw.begin() + window.first, whole.day.start);
  if (window.end < whole.day.slots) {
    part.most_at_end = day.floor[day.slots - 1] =
        std::accumulate(part.gain_kw.begin(), part.gain_kw.end(), day.start);
  }
  part.cost = {.import_price = whole.cost.import_price + window.first,
               .export_price = whole.cost.export_price + window.first,
               .wear_per_kwh = whole.cost.wear_per_kwh,
               .price = whole.cost.price + window.first};
  return part;
}

class JointSearch {
 public:
  JointSearch(std::span<GroupHome> members, const JointTerms& terms)
      : members_(members),
        terms_(terms),
        slots_(count(terms.down_kw)),
        sum_kw_(slots_),
        random_(terms.seed) {
    for (const GroupHome& member : members) add_scaled(sum_kw_, 1, member.grid_kw);
    limits_ = {sum_kw_, sum_kw_, Series(slots_)};
    add_scaled(limits_.low_kw, -1, terms.down_kw);
    add_scaled(limits_.high_kw, 1, terms.up_kw);
  }

  double run() {
    const int homes = count(members_);
    const double gap = improve_prices(members_, limits_, kPriceSteps, terms_.out_of_time);
    const double effort =
        terms_.effort * std::max(1.0, static_cast<double>(slots_) / kLongestWindow);
    double saving = 0;
    for (int search = 0, fruitless = 0;
         search < effort * most_searches(homes) && fruitless < effort * most_fruitless(homes) &&
         saving < gap && !terms_.out_of_time();
         ++search) {
      const bool is_long = search < homes || uniform() < kLongWindowShare;
      const Window window = is_long ? draw_long_window() : draw_short_window();
      const double gain = improve(draw_group(), window);
      saving += gain;
      fruitless = gain > kLeastGainShare * gap ? 0 : fruitless + 1;
    }
    return saving;
  }

 private:
  double uniform() { return 0x1p-32 * random_(); }
  int below(int end) { return static_cast<int>(uniform() * end); }

  Window draw_long_window() {
    return slots_ <= kLongestWindow ? Window{0, slots_} : draw_window(kLongestWindow);
  }
  Window draw_short_window() {
    return draw_window(kLeastShortWindow + below(kMostShortWindow - kLeastShortWindow + 1));
  }

  // It may hang over an end of the horizon, so that the slots there get their share of searches.
  Window draw_window(int size) {
    const int first = below(slots_ + size / 2) - 3 * size / 4;
    return {std::clamp(first, 0, slots_ - 1), std::clamp(first + size, 1, slots_)};
  }

  std::vector<GroupHome*> draw_group() {
    std::vector<GroupHome*> left;
    for (GroupHome& member : members_) left.push_back(&member);
    std::vector<GroupHome*> group;
    std::array<int, 2> room{GroupSearch::kMostHomes - GroupSearch::kMostBatteries,
                            GroupSearch::kMostBatteries};
    while (!left.empty()) {
      std::swap(left[below(count(left))], left.back());
      if (room[left.back()->day.equipment.has_battery() ? 1 : 0]-- > 0)
        group.push_back(left.back());
      left.pop_back();
    }
    return group;
  }

  double improve(const std::vector<GroupHome*>& group, Window window) {
    std::vector<GroupHome> parts;
    parts.reserve(group.size());
    for (const GroupHome* member : group) parts.push_back(part_of(*member, window));
    SumLimits own;
    for (int slot = window.first; slot < window.end; ++slot) {
      double others_kw = sum_kw_[slot];
      for (const GroupHome* member : group) others_kw -= member->grid_kw[slot];
      own.low_kw.push_back(limits_.low_kw[slot] - others_kw);
      own.high_kw.push_back(limits_.high_kw[slot] - others_kw);
      own.price.push_back(limits_.price[slot]);
    }
    const double noise = kPriceNoise * uniform();
    for (double& price : own.price) price *= 1 + noise * (2 * uniform() - 1);
    solve_guides(parts, own);
    const double saving = search_.improve(parts, own, kBeamWidth, uniform());
    for (int home = 0; home < count(group); ++home) {
      const std::span<double> grid_kw = window.of(group[home]->grid_kw.data());
      add_scaled(window.of(sum_kw_.data()), -1, grid_kw);
      std::ranges::copy(parts[home].grid_kw, grid_kw.begin());
      add_scaled(window.of(sum_kw_.data()), 1, grid_kw);
      std::ranges::copy(parts[home].gain_kw, group[home]->gain_kw.begin() + window.first);
    }
    return saving;
  }

  std::span<GroupHome> members_;
  const JointTerms& terms_;
  int slots_;
  Series sum_kw_;
  SumLimits limits_;
  std::mt19937 random_;
  GroupSearch search_;
};

}  // namespace

double search_groups(std::span<GroupHome> members, const JointTerms& terms) {
  return JointSearch(members, terms).run();
}

}  // namespace sunflock::internal
