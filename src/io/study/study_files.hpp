// A study's tables and summary.
#pragma once

#include <string>
#include <vector>

#include "model/result_table.hpp"
#include "model/simulation.hpp"
#include "model/study.hpp"

namespace sunflock::internal {

// A table refers to the result that it came from.
std::vector<ResultTable> study_tables(const SweepResult& result);
std::vector<ResultTable> study_tables(const BacktestResult& result);
std::vector<ResultTable> study_tables(const CalibrationResult& result);
std::vector<ResultTable> study_tables(const SimulationResult& result);

std::string study_json(const SweepResult& result);
std::string study_json(const BacktestResult& result);
std::string study_json(const CalibrationResult& result);
std::string study_json(const SimulationResult& result);

// A few lines for a person to read, without the warnings.
std::string study_text(const SweepResult& result);
std::string study_text(const BacktestResult& result);
std::string study_text(const CalibrationResult& result);
std::string study_text(const SimulationResult& result);

}  // namespace sunflock::internal
