// The batteries' measured state: a table of `home`, `stored_kwh` or `soc_percent`, and perhaps
// `time`. A fault of one home's is a warning, since the rest of the fleet must run on.
#pragma once

#include <string>
#include <vector>

#include "io/text/clock.hpp"
#include "io/text/source.hpp"
#include "model/home.hpp"

namespace sunflock::internal {

struct MeasuredState {
  std::vector<double> stored_kwh;  // For each home; NaN where it is not known.
  std::vector<std::string> warnings;
};

// Takes each home's last row up to `now`, unless that is over `stale_minutes` old. Throws
// InputError if the file is not such a table.
MeasuredState read_state(Text text, const Homes& homes, const Zone& zone, UnixSeconds now,
                         int stale_minutes);

}  // namespace sunflock::internal
