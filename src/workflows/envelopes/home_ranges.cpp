#include "workflows/envelopes/home_ranges.hpp"

#include <algorithm>
#include <map>
#include <string_view>

#include "engine/numerics/dot.hpp"
#include "model/sum_by_site.hpp"

namespace sunflock::internal {

HomeRanges::HomeRanges(const Homes& homes, const Matrix& grid_kw, std::span<const Site> sites)
    : homes_(homes), grid_kw_(grid_kw), homes_at_(sites.size()) {
  std::map<std::pair<std::string_view, Phases>, int> site_at;
  for (int site = 0; site < count(sites); ++site)
    site_at[{sites[site].bus, sites[site].phases}] = site;
  for (const Home& home : homes.list) {
    homes_at_[site_at.at({home.site.bus, home.site.phases})].push_back(count(reach_kw_));
    const double battery_kw = std::max(home.battery.charge_kw, home.battery.discharge_kw);
    reach_kw_.push_back(
        2 * (largest_size(home.load_kw) + largest_size(home.pv_forecast_kw) + battery_kw));
  }
}

double HomeRanges::room_kw(int index, int slot, End end) const {
  const Home& home = homes_.list[index];
  double limit_kw = end == kUpper ? home.import_limit_kw : home.export_limit_kw;
  const Series& envelope_kw = end == kUpper ? home.import_envelope_kw : home.export_envelope_kw;
  if (!envelope_kw.empty()) limit_kw = std::min(limit_kw, envelope_kw[slot]);
  if (limit_kw == kNoLimit) limit_kw = reach_kw_[index];
  return std::max(limit_kw - (end == kUpper ? 1 : -1) * grid_kw_(index, slot), 0.0);
}

double HomeRanges::largest_kw() const {
  double largest = 0;
  for (int home = 0; home < grid_kw_.rows(); ++home) {
    for (int slot = 0; slot < grid_kw_.columns(); ++slot) {
      largest = std::max({largest, room_kw(home, slot, kLower), room_kw(home, slot, kUpper)});
    }
  }
  return largest;
}

double HomeRanges::usable_kw(int site, int slot, End end, double allowance_kw) const {
  double sum = 0;
  for (const int home : homes_at_[site]) sum += std::min(allowance_kw, room_kw(home, slot, end));
  return sum;
}

Envelopes HomeRanges::envelopes(const Allowances& allowances) const {
  Envelopes result{grid_kw_, grid_kw_};
  for (int site = 0; site < count(homes_at_); ++site) {
    for (const int home : homes_at_[site]) {
      for (int slot = 0; slot < grid_kw_.columns(); ++slot) {
        const auto width_kw = [&](End end) {
          return std::min(allowances[end](site, slot), room_kw(home, slot, end));
        };
        result.min_grid_kw(home, slot) -= width_kw(kLower);
        result.max_grid_kw(home, slot) += width_kw(kUpper);
      }
    }
  }
  return result;
}

Envelopes find_envelopes(const Grid& grid, const Homes& homes, const FleetOutline& outline,
                         const Matrix& grid_kw, const std::function<bool()>& out_of_time) {
  const HomeRanges ranges(homes, grid_kw, outline.sites);
  return ranges.envelopes(find_allowances(
      {.grid = grid,
       .sites = outline.sites,
       .grid_kw = sum_by_site(homes, outline.sites, grid_kw),
       .reactive_kvar = outline.reactive_kvar,
       .largest_kw = ranges.largest_kw(),
       .usable_kw = [&](int site, int slot, End end,
                        double kw) { return ranges.usable_kw(site, slot, end, kw); },
       .out_of_time = out_of_time}));
}

}  // namespace sunflock::internal
