#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/plan/tables.hpp"

namespace sunflock::internal {

// A plan or a study, as Python sees either. The functions own what the tables refer to.
struct Result {
  std::string json;
  std::string text;
  std::string time_zone;
  std::vector<ResultTable> tables;
  std::function<std::string()> report_data;
  std::function<void(const std::filesystem::path& folder)> write;
};

}  // namespace sunflock::internal
