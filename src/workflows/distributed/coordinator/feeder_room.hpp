// Shares the feeder among the hosts of a dispatch. A missing host follows the controls that it last
// stored, so the others share only what those leave.
#pragma once

#include <map>
#include <span>

#include "model/dispatch.hpp"
#include "workflows/dispatch/feeder_limits.hpp"
#include "workflows/distributed/coordinator/dispatch_hosts.hpp"

namespace sunflock::internal {

class FeederRoom {
 public:
  // `earlier` is what the last dispatch left. The grid and the hosts must outlive this.
  FeederRoom(const Grid& grid, int slots, std::span<const DispatchHost> hosts,
             std::vector<HeldLimits> earlier);

  // Shares it anew, among the hosts that are still present.
  void share();

  // For each home at each site of a present host. A site that hosts.table does not give it has
  // none.
  SitePowers allowance_kw(int host) const;

  // From now on, the present hosts may hold either their earlier limits or these.
  void offer();

  // What each host may hold, once the present ones have stored their last offer.
  std::vector<HeldLimits> held() const;

  // Whether a host holds limits for the first slot.
  bool has_limits(int host) const;

  std::span<const HeldLimits> removed() const { return std::span(held_).subspan(hosts_.size()); }
  std::vector<Site> unlisted_sites(int host) const;

 private:
  using Rows = std::map<Site, int, SiteBefore>;

  int row_of(int host, const Site& site) const;  // Negative if the host has no homes listed there.
  MeterWishes sum_present() const;
  HeldLimits offered(int host) const;
  HeldLimits assumed(int host) const;
  void learn_usual_home();

  const Grid& grid_;
  int slots_;
  std::span<const DispatchHost> hosts_;
  std::vector<HeldLimits> held_;  // For each host, and then for those that are no longer listed.
  std::vector<Rows> listed_;      // For each host.
  Rows rows_;
  Matrix usual_home_;  // The mean wishes, with a row for each part of HeldLimits::most.
  SitePowers allowance_kw_;
};

}  // namespace sunflock::internal
