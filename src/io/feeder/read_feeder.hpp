// Reads a feeder from a table of lines, a MATPOWER case, a pandapower network or an OpenDSS script.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/text/source.hpp"
#include "model/feeder.hpp"

namespace sunflock::internal {

// Each replaces the file's own value. A table of lines has no voltages, so it needs base_kv.
struct FeederOptions {
  std::optional<double> base_kv;  // Of the voltage level nearest to it.
  std::optional<std::string> source_bus;
  std::optional<double> source_pu;

  auto operator<=>(const FeederOptions&) const = default;
};

struct FeederFile {
  Feeder feeder;       // It has at least one source.
  std::string format;  // "table of lines", "MATPOWER", "pandapower" or "OpenDSS".
  std::vector<std::string> warnings;
  std::optional<double> voltage_min_pu;  // The tightest that the file sets, its sources aside.
  std::optional<double> voltage_max_pu;
  std::vector<std::string> three_phase_warnings;  // Those that a balanced model does not need.
  bool has_neutral_wires = false;

  std::vector<std::string> warnings_for(int phases) const;
};

// Finds the format from the content. Throws InputError for a bad file and for an element that is
// not modelled. Loops are left to check_topology.
FeederFile read_feeder(const FileSystem& files, const std::filesystem::path& path,
                       const FeederOptions& options = {});

}  // namespace sunflock::internal
