// A study's tables and summary, and the folder that holds them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/plan/tables.hpp"
#include "workflows/studies/results.hpp"

namespace sunflock::internal {

// Their kinds, for AtomicFolder.
inline constexpr std::string_view kSweepFolder = "sweep";
inline constexpr std::string_view kBacktestFolder = "backtest";
inline constexpr std::string_view kCalibrationFolder = "calibration";

// A table refers to the result that it came from.
std::vector<ResultTable> study_tables(const SweepResult& result);
std::vector<ResultTable> study_tables(const BacktestResult& result);
std::vector<ResultTable> study_tables(const CalibrationResult& result);

std::string study_json(const SweepResult& result);
std::string study_json(const BacktestResult& result);
std::string study_json(const CalibrationResult& result);

// A few lines for a person to read, without the warnings.
std::string study_text(const SweepResult& result);
std::string study_text(const BacktestResult& result);
std::string study_text(const CalibrationResult& result);

// The folder appears whole or not at all.
void write_study(const std::filesystem::path& target, const SweepResult& result);
void write_study(const std::filesystem::path& target, const BacktestResult& result);
void write_study(const std::filesystem::path& target, const CalibrationResult& result);

}  // namespace sunflock::internal
