#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/units.hpp"

namespace sunflock::internal {

enum class NetworkModel { ac, cone };
enum class Method { fast, paper, plain };

struct SolverSettings {
  NetworkModel network = NetworkModel::ac;
  Method method = Method::fast;
  double gap = 1e-4;  // Stop at objective - bound <= gap * max(|objective|, sum of |parts| / 10).
  int max_rounds = 10000;
  double time_limit_s = kNoLimit;
  std::optional<double> rho;  // The fixed penalty of `paper` and `plain`, per kWh for each kW.
};

struct OutputSettings {
  double home_share = 0.5;                // settlement.home_share
  bool envelopes = false;                 // envelopes.write
  bool controls = false;                  // controls.write
  std::vector<std::string> report_homes;  // report.homes
};

}  // namespace sunflock::internal
