#pragma once

#include "io/report/page_data.hpp"
#include "model/case.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

// The fleet's totals, and the day of each home. Of a large fleet it lists those that the case
// names, the extremes and an even sample.
void add_fleet(PageData& data, const Case& problem, const Plan& plan);

}  // namespace sunflock::internal
