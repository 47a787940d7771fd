#include "engine/home/flexible_home.hpp"

#include <algorithm>
#include <utility>

#include "engine/home/meter.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {

void Tally::operator+=(const Tally& other) {
  bills += other.bills;
  wear += other.wear;
  relaxed_cost += other.relaxed_cost;
  unfollowable += other.unfollowable;
  inexact += other.inexact;
  modes_changed += other.modes_changed;
  unmatched += other.unmatched;
}

FlexibleHome::FlexibleHome(int home, HomeModel model, const StepCost& own_cost,
                           FlexibleHomeRows rows, const double* start_kw, Workspace& space)
    : home_(home), model_(std::move(model)), own_cost_(own_cost), rows_(rows) {
  HomeSolver& solver = space.solver;
  solver.take_up(model_);
  if (start_kw == nullptr) {
    solver.follow_idle(rows_.grid_kw);
  } else {
    std::copy_n(start_kw, space.slots, rows_.grid_kw);
    solver.follow_nearest(rows_.grid_kw);
    binaries_ = Binaries::primed;
  }
  solver.followed_modes(rows_.grid_kw, rows_.modes);
  tally_ = followed_tally(rows_.grid_kw, space);
  std::copy_n(rows_.grid_kw, space.slots, rows_.consensus_kw);
  std::copy_n(rows_.grid_kw, space.slots, rows_.kept_kw);
}

void FlexibleHome::prefetch(int slots) const {
  const auto prefetch_slot = [&](int slot) {
    __builtin_prefetch(model_.load_kw + slot);
    if (model_.pv_forecast_kw != nullptr) __builtin_prefetch(model_.pv_forecast_kw + slot);
    __builtin_prefetch(rows_.grid_kw + slot);
    __builtin_prefetch(rows_.consensus_kw + slot);
  };
  for (int slot = 0; slot < slots; slot += kMaxLanes) prefetch_slot(slot);
  prefetch_slot(slots - 1);  // A series need not start with a cache line.
  for (int segment = 0; segment < segment_count_; segment += 2) {
    __builtin_prefetch(&rows_.segments[segment]);
  }
}

void FlexibleHome::respond(const SiteSignal& site, Workspace& space, double* movement_kw) {
  const bool borrows = segment_count_ == 0 && model_.equipment.has_battery();
  space.solver.take_up(model_, borrows ? space.solver.last_home_pattern() : pattern());
  if (site.signal.restart) {
    restart(site.signal, space);
  } else {
    vectorised([&] { update_consensus(site, space.slots); });
  }
  StepCost cost = own_cost_;
  cost.price = site.price;
  cost.penalty = site.signal.penalty_per_kwh.data();
  cost.inverse_penalty = site.inverse_penalty;
  cost.target_kw = rows_.consensus_kw;

  Tally tally;
  if (site.signal.modes != Modes::keep) settle_modes(site.signal, cost, space, tally);
  step(cost, space, tally);
  tally_ = tally;
  const Pattern found = space.solver.pattern();
  segment_count_ = found.size() <= rows_.segments.size() ? count(found) : 0;
  std::copy_n(found.begin(), segment_count_, rows_.segments.begin());

  vectorised([&, per_weight = 1 / cost.weight, slots = space.slots] {
#pragma omp simd
    for (int slot = 0; slot < slots; ++slot) {
      const double moved = rows_.grid_kw[slot] - rows_.consensus_kw[slot];
      movement_kw[slot] += moved * moved * per_weight;
    }
  });
}

void FlexibleHome::restart(const PriceSignal& signal, Workspace& space) {
  binaries_ = std::exchange(binaries_before_repair_, std::nullopt).value_or(binaries_);
  if (signal.begins_repair()) binaries_before_repair_ = binaries_;
  if (signal.begins_repair() && signal.mode_pull == 0) {
    space.solver.follow_idle(rows_.grid_kw);
    space.solver.followed_modes(rows_.grid_kw, rows_.modes);
    binaries_ = Binaries::fixed;
  }
  std::copy_n(rows_.grid_kw, space.slots, rows_.consensus_kw);
}

void FlexibleHome::update_consensus(const SiteSignal& site, int slots) {
  const double relaxation = site.signal.relaxation;
  const double weight = own_cost_.weight;
#pragma omp simd
  for (int slot = 0; slot < slots; ++slot) {
    const double mixed =
        relaxation * rows_.grid_kw[slot] + (1 - relaxation) * rows_.consensus_kw[slot];
    rows_.consensus_kw[slot] = mixed + weight * (site.last_price[slot] - site.price[slot]) *
                                           site.last_inverse_penalty[slot];
  }
}

void FlexibleHome::settle_modes(const PriceSignal& signal, const StepCost& cost, Workspace& space,
                                Tally& tally) {
  HomeSolver& solver = space.solver;
  double* const trial_kw = space.grid_kw.data();
  const bool fixed = binaries_ == Binaries::fixed;
  bool changed = false;
  if (signal.modes == Modes::match) {
    // A proposal made under fixed modes already has them.
    if (fixed) return;
    std::copy_n(rows_.grid_kw, space.slots, trial_kw);
    tally.unmatched = solver.follow_nearest(trial_kw) ? 1 : 0;
    solver.followed_modes(trial_kw, rows_.modes);
    changed = true;
  } else if (signal.modes == Modes::free) {
    changed = solver.choose_modes(cost, fixed, rows_.modes, trial_kw);
  } else {
    const bool has_turn = signal.modes == Modes::revise && home_ % signal.turns == signal.turn;
    if (fixed ? !has_turn : tally_.inexact == 0) return;
    StepCost pulled = cost;
    pulled.target_kw = rows_.grid_kw;
    pulled.weight = cost.weight / std::max(signal.mode_pull, 1e-9);
    changed = solver.choose_modes(pulled, fixed, rows_.modes, trial_kw);
  }
  binaries_ = Binaries::fixed;
  tally.modes_changed = changed ? 1 : 0;
}

void FlexibleHome::step(const StepCost& cost, Workspace& space, Tally& tally) {
  HomeSolver& solver = space.solver;
  const bool fixed = binaries_ == Binaries::fixed;
  const StepOutcome outcome = solver.step(cost, fixed ? rows_.modes : nullptr, rows_.grid_kw);
  const bool followable = fixed || solver.is_followable(outcome, rows_.grid_kw);
  const bool exact = followable && solver.has_true_bill(cost, outcome);
  if (!exact && binaries_ == Binaries::primed) {
    binaries_ = Binaries::fixed;
    return step(cost, space, tally);
  }
  if (fixed) solver.track_modes(rows_.grid_kw, rows_.modes);
  tally.bills = outcome.bill;
  tally.wear = outcome.wear;
  tally.relaxed_cost = outcome.convex_bill + outcome.wear;
  tally.unfollowable = followable ? 0 : 1;
  tally.inexact = exact ? 0 : 1;
}

StepCost FlexibleHome::linear_cost(const double* price, const Workspace& space) const {
  StepCost cost = own_cost_;
  cost.price = price;
  cost.penalty = cost.target_kw = space.zeros.data();
  cost.inverse_penalty = space.steep.data();
  cost.weight = 1;
  return cost;
}

LeastCost FlexibleHome::least_cost(const double* price, Workspace& space) const {
  const StepCost cost = linear_cost(price, space);
  space.solver.take_up(model_, pattern());
  const double relaxed = space.solver.least_cost(cost, nullptr);
  return {relaxed,
          binaries_ == Binaries::fixed ? space.solver.least_cost(cost, rows_.modes) : relaxed};
}

double FlexibleHome::least_integer_cost(const double* price, Workspace& space) const {
  space.solver.take_up(model_, pattern());
  return space.solver.least_integer_cost(linear_cost(price, space));
}

GroupHome FlexibleHome::as_group_home(const double* price, Workspace& space) const {
  GroupHome member(space.slots);
  member.day.lay_out(model_);
  member.cost = linear_cost(price, space);
  EnergyPath path(space.slots);
  path.allow_only(member.day, rows_.kept_kw);
  path.trace(member.day);
  std::copy_n(rows_.kept_kw, space.slots, member.grid_kw.begin());
  std::copy_n(path.gain_kw.data(), space.slots, member.gain_kw.begin());
  return member;
}

void FlexibleHome::propose(const GroupHome& member, Workspace& space) {
  std::ranges::copy(member.grid_kw, rows_.grid_kw);
  space.solver.take_up(model_);
  space.solver.follow_nearest(rows_.grid_kw);
  space.solver.followed_modes(rows_.grid_kw, rows_.modes);
  tally_ = followed_tally(rows_.grid_kw, space);
  binaries_ = Binaries::fixed;
  binaries_before_repair_.reset();
}

Tally FlexibleHome::keep(Workspace& space) {
  std::copy_n(rows_.grid_kw, space.slots, rows_.kept_kw);
  // The relaxation may have counted less wear than following the same grid power takes.
  if (tally_.unfollowable == 0 && own_cost_.wear_per_kwh == 0) {
    return {.bills = tally_.bills, .relaxed_cost = tally_.bills};
  }
  space.solver.take_up(model_);
  space.solver.follow_nearest(rows_.kept_kw);
  return followed_tally(rows_.kept_kw, space);
}

void FlexibleHome::follow_kept(Workspace& space) const {
  space.solver.take_up(model_);
  space.solver.follow(rows_.kept_kw);
}

Tally FlexibleHome::follow_alone(Workspace& space) const {
  space.solver.take_up(model_, space.solver.last_home_pattern());
  space.solver.follow_alone(own_cost_, space.grid_kw.data());
  return followed_tally(space.grid_kw.data(), space);
}

Tally FlexibleHome::followed_tally(const double* grid_kw, const Workspace& space) const {
  const double bill =
      bill_per_hour(own_cost_.import_price, own_cost_.export_price, grid_kw, space.slots);
  const double wear = own_cost_.wear_per_kwh * space.solver.followed_discharge_kw();
  return {.bills = bill, .wear = wear, .relaxed_cost = bill + wear};
}

}  // namespace sunflock::internal
