#include "engine/home/home_solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostDescents = 4;
constexpr double kBoundAccuracy = 1e-6;

// A penalty this far below the prices picks the least-squares optimum of a linear program and does
// not move it (Mangasarian and Meyer, 1979), yet leaves nine digits of the grid power.
constexpr double kTieBreak = 1e-7;

// Stands in for a price of zero, in the same measure: above the tie-break, and below any tariff.
constexpr double kLeastPrice = 1e-5;

}  // namespace

HomeSolver::HomeSolver(int slots, bool shortcut)
    : day_(slots),
      path_(slots),
      step_(slots, shortcut),
      search_(slots),
      cost_to_go_(slots),
      zeros_(slots),
      ones_(slots, 1),
      target_kw_(slots),
      trial_kw_(slots),
      import_price_(slots),
      export_price_(slots),
      trial_modes_(slots),
      spare_modes_(slots) {}

void HomeSolver::track_modes(const double* grid_kw, SlotMode* modes) const {
  const double* const gain_kw = step_.gain_kw();
  const double tolerance = 1e-3 * day_.tolerance_kw();
  vectorised([=, slots = day_.slots] {
#pragma omp simd
    for (int slot = 0; slot < slots; ++slot) {
      const SlotMode sure =
          slot_mode(std::abs(gain_kw[slot]) > tolerance, std::abs(grid_kw[slot]) > tolerance);
      const SlotMode signs = slot_mode(gain_kw[slot] > 0, grid_kw[slot] > 0);
      modes[slot] = (signs & sure) | (~(modes[slot] | sure) & (kCharging | kImporting));
    }
  });
}

double HomeSolver::least_cost(const StepCost& cost, const SlotMode* modes) {
  return priced(cost, step(cost, modes, trial_kw_.data()));
}

double HomeSolver::least_integer_cost(const StepCost& cost) {
  const StepOutcome outcome = step(cost, nullptr, trial_kw_.data());
  const double relaxed = priced(cost, outcome);
  if (has_true_bill(cost, outcome) && outcome.waste_kw <= day_.tolerance_kw()) return relaxed;
  return greater(relaxed, cost_to_go_.solve(day_, cost, kBoundAccuracy));
}

// Of the step that wrote trial_kw_.
double HomeSolver::priced(const StepCost& cost, const StepOutcome& outcome) const {
  double traded = 0;
#pragma omp simd reduction(+ : traded)
  for (int slot = 0; slot < day_.slots; ++slot) traded += cost.price[slot] * trial_kw_[slot];
  return outcome.convex_bill + outcome.wear + traded;
}

bool HomeSolver::choose_modes(const StepCost& cost, bool has_modes, SlotMode* modes,
                              double* grid_kw) {
  // An exact relaxation is the best there is, and needs no search.
  const StepOutcome relaxed = step(cost, nullptr, trial_kw_.data());
  double found = 0;
  if (has_true_bill(cost, relaxed) && relaxed.waste_kw <= day_.tolerance_kw()) {
    modes_of(step_.gain_kw(), trial_kw_.data(), trial_modes_.data());
    found = total(cost, relaxed, trial_kw_.data());
  } else {
    search_.choose(day_, cost, trial_modes_.data());
    found = descend(cost, trial_modes_.data(), trial_kw_.data());
  }
  if (has_modes) {
    const double present = total(cost, step(cost, modes, grid_kw), grid_kw);
    const double rounding = 1e-12 * std::abs(present) + price_scale(cost) * day_.tolerance_kw();
    if (present <= found + rounding) return false;
  }
  std::copy_n(trial_modes_.data(), day_.slots, modes);
  std::copy_n(trial_kw_.data(), day_.slots, grid_kw);
  return true;
}

// Steps and tracks the modes for as long as that lowers the true cost, which it returns.
double HomeSolver::descend(const StepCost& cost, SlotMode* modes, double* grid_kw) {
  double best = kNoLimit;
  for (int descent = 0; descent < kMostDescents; ++descent) {
    if (descent > 0) track_modes(grid_kw, modes);
    const double value = total(cost, step(cost, modes, grid_kw), grid_kw);
    if (value >= best - 1e-9 * std::abs(value)) return value;
    best = value;
  }
  return best;
}

bool HomeSolver::follow(const double* grid_kw) {
  const double power_miss = path_.allow_only(day_, grid_kw);
  return greater(power_miss, path_.trace(day_)) <= day_.tolerance_kw();
}

bool HomeSolver::follow_nearest(double* grid_kw) {
  bool changed = false;
  for (int slot = 0; slot < day_.slots; ++slot) {
    target_kw_[slot] = grid_kw[slot];
    grid_kw[slot] = within(grid_kw[slot], day_.min_grid_kw[slot], day_.max_grid_kw[slot]);
    changed = changed || std::abs(grid_kw[slot] - target_kw_[slot]) > day_.tolerance_kw();
  }
  if (follow(grid_kw)) return changed;
  const StepCost distance{.import_price = zeros_.data(),
                          .export_price = zeros_.data(),
                          .price = zeros_.data(),
                          .penalty = ones_.data(),
                          .inverse_penalty = ones_.data(),
                          .target_kw = target_kw_.data()};
  choose_modes(distance, false, spare_modes_.data(), grid_kw);
  follow(grid_kw);
  return true;
}

void HomeSolver::follow_idle(double* grid_kw) {
  path_.allow_any(day_);
  path_.trace(day_);
#pragma omp simd
  for (int slot = 0; slot < day_.slots; ++slot) {
    const double grid =
        day_.equipment.grid_kw(day_.load_kw[slot], day_.solar_kw[slot], path_.gain_kw[slot]);
    grid_kw[slot] = within(grid, day_.min_grid_kw[slot], day_.max_grid_kw[slot]);
  }
}

void HomeSolver::follow_alone(const StepCost& own_cost, double* grid_kw) {
  StepCost cost = own_cost;
  const double largest_price = price_scale(cost);
  const double prices = largest_price > 0 ? largest_price : 1;
  cost.price = cost.target_kw = zeros_.data();
  cost.penalty = cost.inverse_penalty = ones_.data();
  cost.weight = day_.scale_kw / (kTieBreak * prices);
  choose_modes(cost, false, spare_modes_.data(), grid_kw);
  follow(grid_kw);
  if (!curtails_for_nothing(cost, grid_kw)) return;

  // The least squares hold back solar power that earns nothing, which no real home does.
  for (int slot = 0; slot < day_.slots; ++slot) {
    const double least = cost.export_price[slot] == 0 ? kLeastPrice * prices : 0;
    export_price_[slot] = cost.export_price[slot] + least;
    import_price_[slot] = cost.import_price[slot] == 0 ? least : cost.import_price[slot];
  }
  cost.import_price = import_price_.data();
  cost.export_price = export_price_.data();
  choose_modes(cost, false, spare_modes_.data(), grid_kw);
  follow(grid_kw);
}

bool HomeSolver::curtails_for_nothing(const StepCost& cost, const double* grid_kw) const {
  const double tolerance = 1e3 * day_.tolerance_kw();
  for (int slot = 0; slot < day_.slots; ++slot) {
    if (cost.export_price[slot] != 0 || grid_kw[slot] > tolerance) continue;
    const double with_all_sun =
        day_.equipment.grid_kw(day_.load_kw[slot], day_.solar_kw[slot], path_.gain_kw[slot]);
    if (grid_kw[slot] > greater(with_all_sun, day_.min_grid_kw[slot]) + tolerance) return true;
  }
  return false;
}

double HomeSolver::followed_discharge_kw() const {
  double discharge = 0;
#pragma omp simd reduction(+ : discharge)
  for (int slot = 0; slot < day_.slots; ++slot) {
    discharge += day_.equipment.discharge_kw(path_.gain_kw[slot]);
  }
  return discharge;
}

void HomeSolver::followed_modes(const double* grid_kw, SlotMode* modes) const {
  modes_of(path_.gain_kw.data(), grid_kw, modes);
}

void HomeSolver::write_followed(const double* grid_kw, double slot_hours, int row,
                                Schedules& out) const {
  const Equipment& gear = day_.equipment;
  const double noise = 1e-3 * day_.tolerance_kw();
  const auto cleaned = [noise](double power) { return std::abs(power) > noise ? power : 0.0; };
  double stored = day_.start;
  for (int slot = 0; slot < day_.slots; ++slot) {
    const double output = gear.output_kw(path_.gain_kw[slot]);
    const double direct = gear.direct_kw(day_.load_kw[slot] - grid_kw[slot]);
    stored += path_.gain_kw[slot];
    out.grid_kw(row, slot) = cleaned(grid_kw[slot]);
    out.pv_kw(row, slot) = within(cleaned(direct - output), 0, day_.solar_kw[slot]);
    out.charge_kw(row, slot) = greater(cleaned(-output), 0);
    out.discharge_kw(row, slot) = greater(cleaned(output), 0);
    out.stored_kwh(row, slot) = within(stored, day_.floor[slot], day_.ceiling) * slot_hours;
  }
}

bool HomeSolver::has_true_bill(const StepCost& cost, const StepOutcome& outcome) const {
  return !cost.concave ||
         std::abs(outcome.bill - outcome.convex_bill) <= price_scale(cost) * day_.tolerance_kw();
}

double HomeSolver::price_scale(const StepCost& cost) const {
  double largest = cost.wear_per_kwh;
#pragma omp simd reduction(max : largest)
  for (int slot = 0; slot < day_.slots; ++slot) {
    largest = greater(
        largest, greater(std::abs(cost.import_price[slot]), std::abs(cost.export_price[slot])));
  }
  return largest;
}

double HomeSolver::total(const StepCost& cost, const StepOutcome& outcome,
                         const double* grid_kw) const {
  double sum = outcome.wear;
  for (int slot = 0; slot < day_.slots; ++slot) sum += cost.of_grid(slot, grid_kw[slot]);
  return sum;
}

void HomeSolver::modes_of(const double* gain_kw, const double* grid_kw, SlotMode* modes) const {
  for (int slot = 0; slot < day_.slots; ++slot) {
    modes[slot] = slot_mode(gain_kw[slot] > 0, grid_kw[slot] > 0);
  }
}

}  // namespace sunflock::internal
