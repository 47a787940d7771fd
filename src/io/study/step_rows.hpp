// The text of steps.csv, a day at a time, since a long run's steps do not fit in memory.
#pragma once

#include <span>
#include <string>

#include "io/output/csv_rows.hpp"
#include "model/home.hpp"
#include "model/study.hpp"

namespace sunflock::internal {

std::string steps_header(std::span<const Axis> axes);

// A row for each time and home, in that order. `values` has one for each axis.
void add_step_rows(CsvRows& rows, std::span<const std::string> values, const Homes& homes,
                   std::span<const std::string> times, const Schedules& steps);

}  // namespace sunflock::internal
