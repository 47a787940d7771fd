// The writers of the two kinds of case. Each writes its data files into the folder, and returns its
// case file's sections but for [nats].
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "io/case/setting.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

// The case as it was written, and as it was read.
struct WholeCase {
  Setting root;
  Case problem;
  double solar_margin = 0;
};

struct HostPart {
  std::string name;
  std::vector<const Home*> homes;  // Those of one site stand together.
};

std::string write_coordinator_part(const std::filesystem::path& folder, const WholeCase& whole,
                                   std::span<const HostPart> hosts);

std::string write_agent_part(const std::filesystem::path& folder, const WholeCase& whole,
                             const HostPart& host, bool reactive_mean);

}  // namespace sunflock::internal
