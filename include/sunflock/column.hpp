#pragma once

#include <chrono>
#include <string>
#include <variant>
#include <vector>

namespace sunflock {

// A column of a table in memory, named as in the CSV file that it stands for. NaN is an empty cell.
struct Column {
  std::string name;
  std::variant<std::vector<double>, std::vector<std::string>, std::vector<std::chrono::sys_seconds>>
      values;
};

}  // namespace sunflock
