// A feeder's file on its own, without a case.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/case/case_source.hpp"
#include "model/feeder.hpp"
#include "model/flow.hpp"

namespace sunflock::internal::api {

// Each of the last three replaces the file's own value.
struct FeederSource {
  std::filesystem::path path;
  FileSystem files;
  std::optional<double> base_kv;
  std::optional<std::string> source_bus;
  std::optional<double> source_pu;
};

struct LoadPlace {
  std::string bus;
  std::string phase;  // a, b, c or abc.
};

struct FlowRequest {
  FeederSource feeder;
  std::optional<int> phases;  // By default 1 where the balanced model is exact, and otherwise 3.
  bool may_balance = false;   // Where that default has no solution, whether to try 1.

  // A row of power for each place, and a column for each moment. Without places, the feeder carries
  // its own loads, with their shapes applied at `minute` after midnight if that is given.
  std::vector<LoadPlace> places;
  Matrix active_kw{0, 1};
  Matrix reactive_kvar{0, 1};
  std::optional<int> minute;
};

struct SolvedFeeder {
  std::string format;
  Grid grid;
  Flow flow;
  std::vector<std::string> warnings;
};

SolvedFeeder solve_flow(const FlowRequest& request);

}  // namespace sunflock::internal::api
