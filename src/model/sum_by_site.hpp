#pragma once

#include <span>

#include "model/home.hpp"

namespace sunflock::internal {

// The sum of the homes' series at each of `sites`, which must hold every home's.
Matrix sum_by_site(const Homes& homes, std::span<const Site> sites, const Matrix& by_home);

}  // namespace sunflock::internal
