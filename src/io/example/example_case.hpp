// What `sunflock init` writes: a commented case that plans as it stands.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/feeder/read_feeder.hpp"

namespace sunflock::internal {

struct ExampleOutline {
  int homes = 0;
  int buses = 0;
  std::vector<std::string> warnings;  // Of the feeder and its limits.
};

// What the example knows of the homes' load and sun.
enum class ExampleSeries { forecasts, readings };

// On Baran and Wu's 33-bus feeder. The folder must be new or empty.
ExampleOutline write_example(const std::filesystem::path& folder, ExampleSeries series);

// On the user's feeder, which the case refers to where it lies.
ExampleOutline write_example(const std::filesystem::path& folder, ExampleSeries series,
                             const std::filesystem::path& feeder, const FeederOptions& options);

}  // namespace sunflock::internal
