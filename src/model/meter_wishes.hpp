// What homes wish to export and import, as sums that can be added up from several hosts.
#pragma once

#include <vector>

#include "model/matrix.hpp"
#include "model/site.hpp"

namespace sunflock::internal {

inline constexpr int kWishSizes = 40;

// The homes of one site whose wishes in a slot are of about one size. Size n reaches up to
// 500 W times 2^(n/2), and the last has no end.
struct WishGroup {
  int site = 0;
  bool is_import = false;
  int size = 0;
  Series homes;
  Series watts;
};

// Powers are whole numbers, so that their sums are the same in any order.
struct MeterWishes {
  std::vector<Site> sites;
  std::vector<WishGroup> groups;
  Matrix peak_var;  // A row for each site.
};

}  // namespace sunflock::internal
