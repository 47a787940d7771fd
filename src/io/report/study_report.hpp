// The data of a study's page, for page.hpp.
#pragma once

#include <string>

#include "model/study.hpp"

namespace sunflock::internal {

std::string study_report(const SweepResult& result);
std::string study_report(const BacktestResult& result);

}  // namespace sunflock::internal
