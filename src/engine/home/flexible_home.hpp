// A flexible home's part in the coordination: its share of ADMM's state, and its modes.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/home/group_search.hpp"
#include "engine/home/home_solver.hpp"
#include "model/fleet.hpp"

namespace sunflock::internal {

// A price signal as one site sees it.
struct SiteSignal {
  const PriceSignal& signal;
  const double* price;
  const double* inverse_penalty;  // 1 / penalty.
  const double* last_price;
  const double* last_inverse_penalty;
};

// What a Proposal sums, for one home or for many. Costs are yet to be multiplied by a slot's hours.
struct Tally {
  void operator+=(const Tally& other);

  double bills = 0;
  double wear = 0;
  double relaxed_cost = 0;
  int unfollowable = 0;
  int inexact = 0;
  int modes_changed = 0;
  int unmatched = 0;
};

// A thread's scratch space.
struct Workspace {
  Workspace(int slot_count, bool shortcut)
      : slots(slot_count),
        solver(slots, shortcut),
        grid_kw(slots),
        zeros(slots),
        steep(slots, kSteep) {}

  int slots;
  HomeSolver solver;
  SlotRow grid_kw;
  SlotRow zeros;
  SlotRow steep;
};

// Where a flexible home's series are. The fleet owns them, in one block of each kind.
struct FlexibleHomeRows {
  double* grid_kw = nullptr;
  double* consensus_kw = nullptr;
  double* kept_kw = nullptr;
  SlotMode* modes = nullptr;
  std::span<Segment> segments;  // Room for a pattern. One that does not fit is forgotten.
};

class FlexibleHome {
 public:
  FlexibleHome() = default;
  // `own_cost` has the tariff, the wear and the weight. `start_kw` may be null.
  FlexibleHome(int home, HomeModel model, const StepCost& own_cost, FlexibleHomeRows rows,
               const double* start_kw, Workspace& space);

  int home() const { return home_; }
  const double* grid_kw() const { return rows_.grid_kw; }
  const double* kept_kw() const { return rows_.kept_kw; }
  const Tally& tally() const { return tally_; }

  // Starts to bring the home's series into the cache.
  void prefetch(int slots) const;

  // One round. Adds (x - consensus)^2 / weight to each slot of `movement_kw`.
  void respond(const SiteSignal& site, Workspace& space, double* movement_kw);

  LeastCost least_cost(const double* price, Workspace& space) const;
  double least_integer_cost(const double* price, Workspace& space) const;

  // The home with its kept schedule, for a joint search; and the result as its proposal.
  GroupHome as_group_home(const double* price, Workspace& space) const;
  void propose(const GroupHome& member, Workspace& space);

  // Returns the tally of what was kept.
  Tally keep(Workspace& space);

  // Each leaves the solver following that schedule. The second puts it in space.grid_kw.
  void follow_kept(Workspace& space) const;
  Tally follow_alone(Workspace& space) const;

 private:
  enum class Binaries : std::uint8_t {
    relaxed,
    primed,  // Relaxed, but a warm start's modes are fixed as soon as that is not exact.
    fixed,
  };

  Pattern pattern() const { return rows_.segments.first(segment_count_); }
  StepCost linear_cost(const double* price, const Workspace& space) const;
  void restart(const PriceSignal& signal, Workspace& space);
  void update_consensus(const SiteSignal& site, int slots);
  void settle_modes(const PriceSignal& signal, const StepCost& cost, Workspace& space,
                    Tally& tally);
  void step(const StepCost& cost, Workspace& space, Tally& tally);
  Tally followed_tally(const double* grid_kw, const Workspace& space) const;

  int home_ = 0;
  int segment_count_ = 0;
  Binaries binaries_ = Binaries::relaxed;
  std::optional<Binaries> binaries_before_repair_;
  HomeModel model_;
  StepCost own_cost_;
  FlexibleHomeRows rows_;
  Tally tally_;
};

}  // namespace sunflock::internal
