// A corner puts every home at one end of its range. On a balanced feeder voltages, currents and the
// port move one way with every home, so the two corners where all homes agree are the worst. On
// three phases a home moves the other phases the other way, so the homes of each phase, and those
// on all three, take their end separately.
#pragma once

#include <span>
#include <vector>

#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

class Corner {
 public:
  static Corner all_at(End end) { return Corner(end == kUpper ? kAllGroups : 0); }

  static std::vector<Corner> all_for(const Grid& grid, std::span<const Site> sites) {
    if (grid.phases == 1) return {all_at(kLower), all_at(kUpper)};
    unsigned present = 0;
    for (const Site& site : sites) present |= group_of(site.phases);
    std::vector<Corner> corners;
    for (unsigned groups = 0; groups <= kAllGroups; ++groups) {
      if ((groups & ~present) == 0) corners.push_back(Corner(groups));
    }
    return corners;
  }

  End end_of(const Site& site) const {
    return (upper_groups_ & group_of(site.phases)) != 0 ? kUpper : kLower;
  }

  double power_kw(const EnvelopeInputs& inputs, int site, int slot, double allowance_kw) const {
    const End end = end_of(inputs.sites[site]);
    const double moved_kw = inputs.usable_kw(site, slot, end, allowance_kw);
    return inputs.grid_kw(site, slot) + (end == kUpper ? moved_kw : -moved_kw);
  }

 private:
  static constexpr unsigned kAllGroups = 15;

  explicit Corner(unsigned upper_groups) : upper_groups_(upper_groups) {}

  static unsigned group_of(Phases phases) {
    return phase_count(phases) == 1 ? static_cast<unsigned>(phases) : 8;
  }

  unsigned upper_groups_;
};

}  // namespace sunflock::internal
