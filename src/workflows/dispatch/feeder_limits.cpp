#include "workflows/dispatch/feeder_limits.hpp"

#include <algorithm>
#include <map>

#include "engine/home/equipment.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/numerics/dot.hpp"
#include "model/sum_by_site.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {
namespace {

constexpr double kLimitStepsPerKw = 100;

struct HomesBySite {
  explicit HomesBySite(const Homes& all) {
    std::map<std::pair<std::string_view, Phases>, int> rows;
    for (int home = 0; home < count(all.list); ++home) {
      const Site& site = all.list[home].site;
      const auto [entry, is_new] = rows.try_emplace({site.bus, site.phases}, count(sites));
      if (is_new) {
        sites.push_back(site);
        homes.emplace_back();
      }
      homes[entry->second].push_back(home);
    }
  }

  std::vector<Site> sites;
  std::vector<std::vector<int>> homes;
};

Matrix& end_of(MeterLimits& limits, End end) {
  return end == kLower ? limits.export_kw : limits.import_kw;
}

void narrow(const Grid& grid, const HomesBySite& by_site, const Matrix& site_kvar,
            MeterLimits& limits) {
  const auto usable_kw = [&](int site, int slot, End end, double allowance_kw) {
    const Matrix& wish_kw = end_of(limits, end);
    double sum_kw = 0;
    for (const int home : by_site.homes[site])
      sum_kw += std::min(allowance_kw, wish_kw(home, slot));
    return sum_kw;
  };
  const double largest_kw =
      std::max(largest_size(limits.export_kw.values()), largest_size(limits.import_kw.values()));
  const Allowances allowances =
      find_allowances({grid, by_site.sites, Matrix(site_kvar.rows(), site_kvar.columns()),
                       site_kvar, largest_kw, usable_kw});
  for (const End end : {kLower, kUpper}) {
    for (int site = 0; site < count(by_site.sites); ++site) {
      for (const int home : by_site.homes[site]) {
        const std::span<double> kw = end_of(limits, end).row(home);
        std::ranges::transform(kw, allowances[end].row(site), kw.begin(), lesser);
      }
    }
  }
}

}  // namespace

bool has_shared_limits(const Grid& grid) {
  return !grid.feeder.branches.empty() || !grid.import_limit_kw.empty() ||
         !grid.export_limit_kw.empty();
}

MeterLimits share_feeder(const Grid& grid, const Homes& homes, MeterLimits wishes,
                         const Matrix& peak_kvar) {
  const HomesBySite by_site(homes);
  check_topology(grid, by_site.sites);
  // The loads' reactive power is not known either, so the limits hold with none and with the most.
  const Matrix site_kvar = sum_by_site(homes, by_site.sites, peak_kvar);
  narrow(grid, by_site, Matrix(site_kvar.rows(), site_kvar.columns()), wishes);
  if (largest_size(site_kvar.values()) > 0) narrow(grid, by_site, site_kvar, wishes);
  for (const End end : {kLower, kUpper}) {
    for (double& kw : end_of(wishes, end).values())
      kw = std::floor(kw * kLimitStepsPerKw + 1e-9) / kLimitStepsPerKw;
  }
  return wishes;
}

}  // namespace sunflock::internal
