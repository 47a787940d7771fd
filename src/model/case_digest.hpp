// Tells whether a case is the one that a plan was made for. Equal digests mean equal problems.
// Another release may give another digest, which only makes the case count as changed.
#pragma once

#include <string>

#include "model/case.hpp"

namespace sunflock::internal {

// Of all that decides which plan is best: not the limits on rounds and time, nor what is written.
std::string case_digest(const Case& problem);

// Of the feeder and its limits.
std::string case_digest(const Grid& grid);

// Of a host's part.
std::string case_digest(const Horizon& horizon, const Homes& homes, const Solar& solar);

}  // namespace sunflock::internal
