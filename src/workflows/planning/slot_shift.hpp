// Carries series from one horizon to a later one.
#pragma once

#include <span>
#include <vector>

#include "io/text/clock.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {

class SlotShift {
 public:
  // A slot of `to` takes the slot of `from` that holds its start. Outside `from`, it takes the
  // nearest one at the same time of day on the zone's clock, or else the nearest of all.
  SlotShift(const Horizon& from, const Horizon& to, const Zone& zone = {});

  // An absent series stays absent.
  Series operator()(const Series& values) const;
  Matrix operator()(const Matrix& values) const;

 private:
  void copy(std::span<const double> from, std::span<double> to) const;

  std::vector<int> sources_;
};

}  // namespace sunflock::internal
