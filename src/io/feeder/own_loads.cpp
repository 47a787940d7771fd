#include "io/feeder/own_loads.hpp"

#include <algorithm>
#include <cmath>

#include "io/text/words.hpp"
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

// Whether each phase is like the next, and each pair like the next pair.
bool is_transposed(const PhaseMatrix& matrix) {
  constexpr double kRounding = 1e-4;
  for (int phase = 0; phase < 3; ++phase) {
    const double apart = std::abs(matrix[phase][phase] - matrix[0][0]) +
                         std::abs(matrix[phase][(phase + 1) % 3] - matrix[0][1]);
    if (apart > kRounding * std::abs(matrix[0][0])) return false;
  }
  return true;
}

}  // namespace

std::string find_imbalance(const Feeder& feeder, bool with_loads) {
  for (const Branch& branch : feeder.branches) {
    if (branch.phases != Phases::abc)
      return in_quotes(branch.name) + " has fewer than three phases";
    if (!is_transposed(branch.series_ohm.phases) || !is_transposed(branch.shunt_siemens.phases)) {
      return "the phases of " + in_quotes(branch.name) + " are not alike";
    }
  }
  for (const Shunt& shunt : feeder.shunts) {
    if (shunt.phases == Phases::abc) continue;
    return "a shunt at bus " + in_quotes(feeder.buses[shunt.bus].name) +
           " has fewer than three phases";
  }
  for (const Load& load : feeder.loads) {
    if (with_loads && load.phases != Phases::abc) {
      return "the load " + in_quotes(load.name) + " has fewer than three phases";
    }
  }
  return "";
}

bool needs_three_phases(const Feeder& feeder) {
  const auto has_coils = [](const Branch& each) {
    return each.is_transformer && !each.coils.empty();
  };
  const auto regulates_part = [&](const Regulator& each) {
    return feeder.branches[each.branch].phases != Phases::abc;
  };
  const auto switches_part = [](const SwitchedCapacitor& each) {
    return each.phases != Phases::abc;
  };
  return std::ranges::any_of(feeder.branches, has_coils) ||
         std::ranges::any_of(feeder.regulators, regulates_part) ||
         std::ranges::any_of(feeder.capacitors, switches_part);
}

int own_phases(const Feeder& feeder) {
  return needs_three_phases(feeder) || !find_imbalance(feeder, true).empty() ? 3 : 1;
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
