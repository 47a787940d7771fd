#pragma once

#include "model/fleet.hpp"
#include "model/plan.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

// The homes' side of the envelopes: an allowance counts only as far as a home's own limits go.
class HomeRanges {
 public:
  // `grid_kw` has the plan's row for each home. The first two arguments must outlive this.
  HomeRanges(const Homes& homes, const Matrix& grid_kw, std::span<const Site> sites);

  double largest_kw() const;
  double usable_kw(int site, int slot, End end, double allowance_kw) const;
  Envelopes envelopes(const Allowances& allowances) const;

 private:
  double room_kw(int home, int slot, End end) const;

  const Homes& homes_;
  const Matrix& grid_kw_;
  std::vector<std::vector<int>> homes_at_;  // For each site.
  std::vector<double> reach_kw_;            // Stands in for a connection limit that a home lacks.
};

// The envelopes around a plan whose homes are all in this process.
Envelopes find_envelopes(const Grid& grid, const Homes& homes, const FleetOutline& outline,
                         const Matrix& grid_kw, const std::function<bool()>& out_of_time);

}  // namespace sunflock::internal
