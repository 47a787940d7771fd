#include "io/feeder/own_loads.hpp"

#include <algorithm>
#include <cmath>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// A shape's value holds for the interval that ends at its time, and the shape repeats.
double factor_at(const Load& load, int minute) {
  if (load.shape.empty()) return 1;
  const double points = count(load.shape);
  const double point = std::ceil(minute / load.shape_minutes - 1e-9) - 1;
  return load.shape[static_cast<int>(std::fmod(point + points, points))];
}

}  // namespace

int own_phases(const Feeder& feeder) {
  const auto has_all = [](const auto& element) { return element.phases == Phases::abc; };
  const bool is_balanced = std::ranges::all_of(feeder.loads, has_all) &&
                           std::ranges::all_of(feeder.branches, has_all) &&
                           std::ranges::all_of(feeder.shunts, has_all);
  return is_balanced ? 1 : 3;
}

Matrix own_load_factors(const Feeder& feeder, std::optional<int> minute) {
  Matrix factors(count(feeder.loads), 1, 1);
  if (!minute) return factors;
  if (std::ranges::all_of(feeder.loads, [](const Load& load) { return load.shape.empty(); })) {
    throw InputError("a minute is given, but no load of this feeder has a shape");
  }
  for (int load = 0; load < factors.rows(); ++load) {
    factors(load, 0) = factor_at(feeder.loads[load], *minute);
  }
  return factors;
}

}  // namespace sunflock::internal
