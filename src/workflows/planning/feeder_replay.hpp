#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/home/meter.hpp"
#include "engine/network/power_flow.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

// The feeder under the homes' reactive power and any grid power.
class FeederReplay {
 public:
  explicit FeederReplay(const Case& problem)
      : grid_(problem.grid), reactive_kvar_(count(problem.homes.list), problem.horizon.slots) {
    for (const Home& home : problem.homes.list) {
      std::ranges::copy(internal::reactive_kvar(home), reactive_kvar_.row(count(sites_)).begin());
      sites_.push_back(home.site);
    }
  }

  std::span<const Site> sites() const { return sites_; }  // One for each home.
  const Matrix& reactive_kvar() const { return reactive_kvar_; }

  Flow operator()(const Matrix& grid_kw) const {
    return power_flow(grid_, sites_, grid_kw, reactive_kvar_);
  }

 private:
  const Grid& grid_;
  std::vector<Site> sites_;
  Matrix reactive_kvar_;
};

}  // namespace sunflock::internal
