#include "workflows/distributed/coordinator/host_allowances.hpp"

#include <algorithm>
#include <cmath>

#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {
namespace {

// What the active hosts' homes can use of an allowance, at each site.
struct SiteRoom {
  SiteRoom(int sites, int slots)
      : homes(sites), room_kw{Matrix(sites, slots), Matrix(sites, slots)} {}

  void add(int row, const HostSite& listed, std::span<const double> grid_kw, double weight_kw) {
    homes[row] += listed.homes;
    for (int slot = 0; slot < count(grid_kw); ++slot) {
      // Without a limit, about what HomeRanges assumes for a home without one.
      const double reach_kw = 2 * (std::abs(grid_kw[slot]) + weight_kw);
      for (const End end : {kLower, kUpper}) {
        const double kw = end == kUpper ? listed.import_limit_kw - grid_kw[slot]
                                        : listed.export_limit_kw + grid_kw[slot];
        room_kw[end](row, slot) += std::max(kw, 0.0);
        largest_kw = std::max(largest_kw, std::isfinite(kw) ? kw : reach_kw);
      }
    }
  }

  std::vector<int> homes;
  Allowances room_kw;
  double largest_kw = 0;
};

}  // namespace

void set_allowances(const Grid& grid, const RemoteFleet& fleet, std::vector<Host>& hosts) {
  const Matrix& grid_kw = fleet.kept().grid_kw;
  SiteRoom room(grid_kw.rows(), grid_kw.columns());
  for (int index = 0; index < count(hosts); ++index) {
    const Host& host = hosts[index];
    for (int site = 0; host.is_active && site < count(host.share.listed); ++site) {
      room.add(fleet.rows(index)[site], host.entry->sites[host.share.listed[site]],
               fleet.kept_by(index).grid_kw.row(site), host.share.outline.weight_kw[site]);
    }
  }
  const auto usable_kw = [&room](int site, int slot, End end, double allowance_kw) {
    return std::min(room.homes[site] * allowance_kw, room.room_kw[end](site, slot));
  };
  const FleetOutline& outline = fleet.outline();
  const Allowances all = find_allowances(
      {grid, outline.sites, grid_kw, outline.reactive_kvar, room.largest_kw, usable_kw});
  for (int index = 0; index < count(hosts); ++index) {
    if (!hosts[index].is_active) continue;
    hosts[index].allowance_kw = {fleet.rows_of(index, all[kLower]),
                                 fleet.rows_of(index, all[kUpper])};
  }
}

}  // namespace sunflock::internal
