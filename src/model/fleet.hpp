// The coordinator's only way to the homes: prices for each site go out, and sums for each site come
// back. No load, battery or tariff passes, so the homes can be on other machines.
//
// Each home has a weight (kW; 0 if it has nothing to move) and keeps its own share of ADMM's state.
// With y its site's price, k the slot's penalty and x its present proposal, a round is
//
//     consensus = relaxation * x + (1 - relaxation) * consensus + weight * (y_last - y) / k_last
//     x       = argmin  bill + wear + dt * sum_t (y x + k / (2 weight) * (x - consensus)^2) (47)
//
// where y_last and k_last are those of the last price signal. A price signal that restarts sets
// consensus = x.
//
// A signal that restarts with Modes::match begins a repair: the modes that it fixes last only until
// the next restart. If its mode_pull is 0, each home first takes its idle schedule as x.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "model/matrix.hpp"
#include "model/site.hpp"

namespace sunflock::internal {

// What the coordinator learns once. Every Matrix on this page has a row for each site.
struct FleetOutline {
  std::vector<Site> sites;
  std::vector<double> weight_kw;  // The sum of the homes' weights at each site.
  int flexible_homes = 0;         // Those with a weight.
  Matrix reactive_kvar;
  std::string impossible;  // Why some home has no schedule at all; empty if each has one.
};

// What a home does about its binaries before, or in, its step.
enum class Modes : std::uint8_t {
  keep,    // Those chosen so far stay fixed, and the rest stay relaxed.
  repair,  // A home whose proposal is not exact chooses them at its price, and fixes them.
  revise,  // So does a home that has chosen before and whose turn it is.
  match,   // The paper's (53): each home fixes those of its present grid power, or the nearest.
  free,    // Each home's step is the mixed-integer one.
};

struct PriceSignal {
  bool begins_repair() const { return restart && modes == Modes::match; }

  Matrix price_per_kwh;
  Series penalty_per_kwh;
  double relaxation = 1;
  bool restart = false;  // True in the first price signal, and around a repair.
  Modes modes = Modes::keep;
  double mode_pull = 0.1;  // The share of the penalty that holds a choosing home to its proposal.
  int turn = 0;            // It is a home's turn if its index % turns == turn.
  int turns = 1;
};

struct Proposal {
  Matrix grid_kw;
  Series movement_kw;  // For each slot, the sum over homes of (x - consensus)^2 / weight.
  double bills = 0;    // The true bills of the proposed grid power.
  double wear_cost = 0;
  double relaxed_cost = 0;  // Bills and wear as the convex step saw them.
  int unfollowable = 0;     // Homes that waste power in a way that no real equipment can.
  int inexact = 0;          // Those, and homes whose true bill differs from the relaxed one.
  int modes_changed = 0;    // Homes whose modes this price signal changed.
  int unmatched = 0;        // Homes for which (53) had no solution.
};

// Sums over homes of the least bill + wear + dt * price . x.
struct LeastCost {
  double relaxed = 0;  // Over every schedule, binaries relaxed: a term of the lower bound.
  double fixed = 0;    // With the modes as they stand.
};

// What homes in one process need to search their binaries together, from the kept plan.
struct JointTerms {
  Matrix price_per_kwh;  // Without what the port's limits add to it.
  Series down_kw;        // For each slot, how far the port's power may fall and rise. Not negative.
  Series up_kw;
  double effort = 1;  // As a share of the usual.
  unsigned seed = 0;
  std::function<bool()> out_of_time = [] { return false; };
};

// The homes when each minimises its own bill.
struct AloneOutcome {
  Matrix grid_kw;
  double cost = 0;         // Bills and wear.
  double losses = 0;       // The sum of max(cost in the kept plan - cost alone, 0).
  double shifted_kwh = 0;  // The sum of dt * |kept grid power - grid power alone|.
};

class Fleet {
 public:
  virtual ~Fleet() = default;

  virtual const FleetOutline& outline() const = 0;

  // The present proposal. Before the first price signal it is each home's starting schedule.
  virtual const Proposal& proposal() const = 0;

  virtual void respond(const PriceSignal& signal) = 0;

  virtual LeastCost least_cost(const Matrix& price_per_kwh) = 0;

  // At least LeastCost::relaxed, and at most the least cost with the binaries. It is far slower.
  virtual double least_integer_cost(const Matrix& price_per_kwh) {
    return least_cost(price_per_kwh).relaxed;
  }

  // Looks for schedules that cost less than the kept ones. If it finds some, they become the
  // proposal, with their modes fixed, and the next price signal must restart.
  virtual bool search_jointly(const JointTerms& /*terms*/) { return false; }

  // Makes the present proposal the plan, in place of any kept before. A home that cannot follow its
  // proposal keeps the nearest schedule that it can, and the sums returned are of what was kept.
  virtual const Proposal& keep() = 0;

  virtual AloneOutcome plan_alone() = 0;
};

}  // namespace sunflock::internal
