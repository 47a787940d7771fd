#include "workflows/dispatch/feeder_limits.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/home/equipment.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/numerics/dot.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {
namespace {

constexpr double kLimitStepsPerKw = 100;
constexpr double kWattsPerKw = 1000;
constexpr double kSmallestSizeWatts = 500;

// The search may end by narrowing every range a little, which what is taken cannot follow.
constexpr double kTakenMargin = 1.01;

Matrix& end_of(MeterLimits& limits, End end) {
  return end == kLower ? limits.export_kw : limits.import_kw;
}

int size_of(double watts) {
  if (watts <= kSmallestSizeWatts) return 0;
  return std::min<double>(std::ceil(2 * std::log2(watts / kSmallestSizeWatts)), kWishSizes - 1);
}

// Exact unless the allowance lies among the group's wishes, and then a little too much.
double group_kw(const WishGroup& group, int slot, double allowance_kw) {
  return std::min(group.homes[slot] * allowance_kw, group.watts[slot] / kWattsPerKw);
}

// No home wishes for more.
double largest_wish_kw(const MeterWishes& wishes) {
  double watts = 0;
  for (const WishGroup& group : wishes.groups) {
    const double top_watts =
        group.size + 1 < kWishSizes ? kSmallestSizeWatts * std::exp2(group.size / 2.0) : kNoLimit;
    watts = std::max(watts, std::min(top_watts + 1, largest_size(group.watts)));
  }
  return watts / kWattsPerKw;
}

// Narrows the allowances until the limits hold with this reactive power.
void narrow(const Grid& grid, const MeterWishes& wishes, const SitePowers& taken_kw,
            const Matrix& kvar, SitePowers& allowance_kw) {
  std::vector<std::vector<const WishGroup*>> groups(2 * wishes.sites.size());
  for (const WishGroup& group : wishes.groups)
    groups[2 * group.site + (group.is_import ? kUpper : kLower)].push_back(&group);
  const auto usable = [&](int site, int slot, End end, double kw) {
    kw = std::min(kw, allowance_kw[end](site, slot));
    double sum_kw = taken_kw[end].empty() ? 0 : kTakenMargin * taken_kw[end](site, slot);
    for (const WishGroup* group : groups[2 * site + end]) sum_kw += group_kw(*group, slot, kw);
    return sum_kw;
  };
  const double largest_kw = std::max(largest_size(allowance_kw[kLower].values()),
                                     largest_size(allowance_kw[kUpper].values()));
  const Allowances found = find_allowances(
      {grid, wishes.sites, Matrix(kvar.rows(), kvar.columns()), kvar, largest_kw, usable});
  for (const End end : {kLower, kUpper}) {
    const std::span<double> kw = allowance_kw[end].values();
    std::ranges::transform(kw, found[end].values(), kw.begin(), lesser);
  }
}

void add_groups(int site, bool is_import, std::span<const int> homes, const Matrix& wish_kw,
                std::vector<WishGroup>& groups) {
  const int slots = wish_kw.columns();
  std::array<WishGroup, kWishSizes> by_size;
  for (const int home : homes) {
    for (int slot = 0; slot < slots; ++slot) {
      const double watts = std::ceil(wish_kw(home, slot) * kWattsPerKw - 1e-6);
      if (watts <= 0) continue;
      const int size = size_of(watts);
      WishGroup& group = by_size[size];
      if (group.homes.empty()) group = {site, is_import, size, Series(slots), Series(slots)};
      group.homes[slot] += 1;
      group.watts[slot] += watts;
    }
  }
  for (WishGroup& group : by_size) {
    if (!group.homes.empty()) groups.push_back(std::move(group));
  }
}

}  // namespace

bool has_shared_limits(const Grid& grid) {
  return !grid.feeder.branches.empty() || !grid.import_limit_kw.empty() ||
         !grid.export_limit_kw.empty();
}

MeterLimits share_feeder(const Grid& grid, const Homes& homes, MeterLimits wishes,
                         const Matrix& peak_kvar) {
  const MeterWishes sums = sum_wishes(homes, wishes, peak_kvar);
  check_topology(grid, sums.sites);
  return limit_wishes(homes, std::move(wishes), sums.sites, allow_wishes(grid, sums, {}));
}

MeterWishes sum_wishes(const Homes& homes, const MeterLimits& wishes, const Matrix& peak_kvar) {
  std::map<Site, std::vector<int>, SiteBefore> homes_at;
  for (int home = 0; home < count(homes.list); ++home)
    homes_at[homes.list[home].site].push_back(home);
  MeterWishes sums{.peak_var = Matrix(count(homes_at), peak_kvar.columns())};
  for (const auto& [site, those] : homes_at) {
    const int row = count(sums.sites);
    sums.sites.push_back(site);
    add_groups(row, false, those, wishes.export_kw, sums.groups);
    add_groups(row, true, those, wishes.import_kw, sums.groups);
    for (const int home : those) {
      for (int slot = 0; slot < peak_kvar.columns(); ++slot)
        sums.peak_var(row, slot) += std::ceil(peak_kvar(home, slot) * kWattsPerKw);
    }
  }
  return sums;
}

SitePowers allow_wishes(const Grid& grid, const MeterWishes& wishes, const SitePowers& taken_kw) {
  Matrix kvar(wishes.peak_var.rows(), wishes.peak_var.columns());
  SitePowers allowance_kw{kvar, kvar};
  for (Matrix& kw : allowance_kw) kw.fill(largest_wish_kw(wishes));
  // The loads' reactive power is not known either, so the limits hold with none and with the most.
  narrow(grid, wishes, taken_kw, kvar, allowance_kw);
  std::ranges::transform(wishes.peak_var.values(), kvar.values().begin(),
                         [](double var) { return var / kWattsPerKw; });
  if (largest_size(kvar.values()) > 0) narrow(grid, wishes, taken_kw, kvar, allowance_kw);
  return allowance_kw;
}

MeterLimits limit_wishes(const Homes& homes, MeterLimits wishes, std::span<const Site> sites,
                         const SitePowers& allowance_kw) {
  const auto limit_kw = [](double wish_kw, double allowed_kw) {
    return std::floor(std::min(wish_kw, allowed_kw) * kLimitStepsPerKw + 1e-9) / kLimitStepsPerKw;
  };
  for (int home = 0; home < count(homes.list); ++home) {
    const auto site = std::ranges::lower_bound(sites, homes.list[home].site, SiteBefore());
    for (const End end : {kLower, kUpper}) {
      const std::span<double> kw = end_of(wishes, end).row(home);
      std::ranges::transform(kw, allowance_kw[end].row(static_cast<int>(site - sites.begin())),
                             kw.begin(), limit_kw);
    }
  }
  return wishes;
}

SitePowers usable_kw(const MeterWishes& wishes, const SitePowers& allowance_kw) {
  const Matrix zero_kw(wishes.peak_var.rows(), wishes.peak_var.columns());
  SitePowers sum_kw{zero_kw, zero_kw};
  for (const WishGroup& group : wishes.groups) {
    const End end = group.is_import ? kUpper : kLower;
    for (int slot = 0; slot < zero_kw.columns(); ++slot)
      sum_kw[end](group.site, slot) += group_kw(group, slot, allowance_kw[end](group.site, slot));
  }
  return sum_kw;
}

}  // namespace sunflock::internal
