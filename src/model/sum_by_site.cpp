#include "model/sum_by_site.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <string_view>

namespace sunflock::internal {

Matrix sum_by_site(const Homes& homes, std::span<const Site> sites, const Matrix& by_home) {
  std::map<std::pair<std::string_view, Phases>, int> row_of;
  for (int row = 0; row < count(sites); ++row) row_of[{sites[row].bus, sites[row].phases}] = row;
  Matrix sums(count(sites), by_home.columns());
  for (int home = 0; home < count(homes.list); ++home) {
    const Site& site = homes.list[home].site;
    const std::span<double> sum = sums.row(row_of.at({site.bus, site.phases}));
    std::ranges::transform(sum, by_home.row(home), sum.begin(), std::plus());
  }
  return sums;
}

}  // namespace sunflock::internal
