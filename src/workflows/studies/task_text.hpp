// A task's result as one line of JSON, from which every number reads back exactly.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/study.hpp"

namespace sunflock::internal {

struct CalibrationRun {
  std::vector<CalibrationTrial> trials;
  std::vector<std::string> warnings;
};

// For SweepPoint, BacktestDay and CalibrationRun.
template <class Result>
std::string encode_task(const Result& result);

// Throws Error for any other text.
template <class Result>
Result decode_task(std::string_view text);

// Throws Error unless there is one result for each task.
void check_result_count(int results, int tasks);

}  // namespace sunflock::internal
