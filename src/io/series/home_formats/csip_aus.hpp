// Operating envelopes as Australian networks send them: IEEE 2030.5's controls, with the limits
// that CSIP-AUS adds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/series/home_series.hpp"

namespace sunflock::internal {

class XmlTree;

// One file's limits in one direction.
struct LimitControls {
  struct Control {
    Interval interval;
    double kw = 0;
  };

  std::string name;  // Of the home.
  std::vector<Control> controls;
  std::optional<Control> fallback;  // The default, for when no control is active.
  bool is_only_default = false;
};

bool is_csip_aus(const XmlTree& tree);
LimitControls read_csip_aus(const XmlTree& tree, const SeriesSource& source, Quantity quantity,
                            int file, Understanding& understanding);

// A track for each name, in which the lowest active control holds, or else the default, or else
// kNoLimit. A file with only a default serves the name that it starts with, or else every name.
HomeSeries limits_in_force(std::vector<LimitControls> files);

}  // namespace sunflock::internal
