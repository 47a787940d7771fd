#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "model/feeder.hpp"

namespace sunflock::internal {

// What the port's power costs beside the market: nothing within its limits, except that a re-plan
// pays for each kWh by which it leaves the bid already made. Where the homes' own meters
// are traded in its place, the trees keep the port's limits.
class PortTerms {
 public:
  explicit PortTerms(const Grid& grid, std::span<const double> bid_kw = {},
                     double deviation_per_kwh = 0)
      : bid_kw_(bid_kw), deviation_per_kwh_(bid_kw.empty() ? 0 : deviation_per_kwh) {
    if (!grid.trades_port()) return;
    import_limit_kw_ = grid.import_limit_kw;
    export_limit_kw_ = grid.export_limit_kw;
  }

  // Draws both limits in by so much in each slot. The series must outlive this.
  void keep_margin(std::span<const double> margin_kw) { margin_kw_ = margin_kw; }

  double highest_kw(int slot) const {
    return import_limit_kw_.empty() ? kNoLimit : import_limit_kw_[slot] - margin_kw(slot);
  }
  double lowest_kw(int slot) const {
    return export_limit_kw_.empty() ? -kNoLimit : margin_kw(slot) - export_limit_kw_[slot];
  }
  double excess_kw(int slot, double port_kw) const {
    return std::max(port_kw - highest_kw(slot), lowest_kw(slot) - port_kw);
  }

  double deviation_per_kwh() const { return deviation_per_kwh_; }
  double bid_kw(int slot) const { return bid_kw_.empty() ? 0 : bid_kw_[slot]; }
  double deviation_per_hour(int slot, double port_kw) const {
    return deviation_per_kwh_ * std::abs(port_kw - bid_kw(slot));
  }
  double deviation_cost(std::span<const double> port_kw, double slot_hours) const {
    double cost = 0;
    for (int slot = 0; slot < count(port_kw); ++slot) {
      cost += slot_hours * deviation_per_hour(slot, port_kw[slot]);
    }
    return cost;
  }

 private:
  double margin_kw(int slot) const { return margin_kw_.empty() ? 0 : margin_kw_[slot]; }

  std::span<const double> margin_kw_;
  std::span<const double> import_limit_kw_;
  std::span<const double> export_limit_kw_;
  std::span<const double> bid_kw_;
  double deviation_per_kwh_;
};

}  // namespace sunflock::internal
