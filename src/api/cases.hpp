// Reading, checking and starting a case, and what one section of it gives alone.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "api/feeders.hpp"
#include "io/case/case_source.hpp"
#include "model/case.hpp"

namespace sunflock::internal::api {

std::shared_ptr<const Case> read(const CaseSource& source);

struct Findings {
  std::string description;
  std::vector<std::string> warnings;
  std::string impossible;  // Why some home has no schedule at all; empty if each has one.
};

// Takes a whole case, a coordinator's or an agent's.
Findings check(const CaseSource& source);

// Writes a commented case with synthetic series into a new or empty folder. With a feeder, which
// must be on disk, it has a home at each of its loads. With history, the homes have six weeks of
// readings in place of a forecast, so that it can be dispatched and simulated.
Findings write_example(const std::filesystem::path& folder,
                       const std::optional<FeederSource>& feeder = {}, bool with_history = false);

struct Figure {
  double value = 0;
  std::vector<std::string> warnings;
};

Figure market_cost(const CaseSource& source, std::span<const double> port_kw);
Figure solar_margin(const CaseSource& source);

}  // namespace sunflock::internal::api
