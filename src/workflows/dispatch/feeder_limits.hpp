// Limits at the meters that keep the feeder and the port safe whatever each home does within them,
// and so at every price and in any sun. They are envelopes around zero power, which is the one
// point that curtailment can always reach.
#pragma once

#include <array>
#include <tuple>

#include "model/meter_wishes.hpp"
#include "workflows/dispatch/home_side.hpp"

namespace sunflock::internal {

// Exports and then imports, in kW, each with a row for each site.
using SitePowers = std::array<Matrix, 2>;

// Whether anything but the homes' own connections limits them.
bool has_shared_limits(const Grid& grid);

// Shares the feeder's room among the wishes, by the three steps below. `peak_kvar` has a row for
// each home.
MeterLimits share_feeder(const Grid& grid, const Homes& homes, MeterLimits wishes,
                         const Matrix& peak_kvar);

// The sites come in the order of SiteBefore.
MeterWishes sum_wishes(const Homes& homes, const MeterLimits& wishes, const Matrix& peak_kvar);

// The most that any one home of a site may export and import. `taken_kw` is empty, or what other
// homes at those sites may be using.
SitePowers allow_wishes(const Grid& grid, const MeterWishes& wishes, const SitePowers& taken_kw);

// Each home's wish, as far as its site's allowance goes.
MeterLimits limit_wishes(const Homes& homes, MeterLimits wishes, std::span<const Site> sites,
                         const SitePowers& allowance_kw);

// The most that each site's homes use together under those allowances.
SitePowers usable_kw(const MeterWishes& wishes, const SitePowers& allowance_kw);

struct SiteBefore {
  bool operator()(const Site& left, const Site& right) const {
    return std::tie(left.bus, left.phases) < std::tie(right.bus, right.phases);
  }
};

}  // namespace sunflock::internal
