// Values that change by slot, as a case writes them:
//
//     0.25                                       the same in every slot
//     [0.1, 0.1, 0.3, ...]                       one for each slot
//     { "07:00" = 0.3, "22:00" = 0.1 }           bands, each from its time on the horizon's clock
//     { weekday = ..., weekend = ... }           by the day of the week; also mon, tue and so on
//     { "04-01" = ..., "11-01" = ... }           seasons, each from its month and day
#pragma once

#include "io/case/context.hpp"
#include "io/series/home_series.hpp"

namespace sunflock::internal {

// The tables nest. Where a band starts inside a slot, the slot combines its parts.
Series slot_values(const Setting& setting, const CaseContext& context, const Range& range,
                   Combine combine = Combine::mean);

// The same, or a file with one series.
Series slot_limits(const Setting& setting, const CaseContext& context, Quantity quantity,
                   Notes& notes);

std::shared_ptr<const HomeSeries> parsed_home_series(const SeriesSource& source,
                                                     const CaseContext& context, Quantity quantity);

}  // namespace sunflock::internal
