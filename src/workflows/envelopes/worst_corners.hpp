// Finds a limit's worst corner of the ranges on the AC power flow, for one tree in each of a block
// of slots.
//
// Each site takes the end that the sign of its sensitivity picks. The signs are first taken at the
// ranges' centre, then at the corner itself until they agree with it. A sensitivity that is near
// zero can change its sign across the range and agree with both ends, so both are tried.
#pragma once

#include <array>
#include <vector>

#include "workflows/envelopes/filling.hpp"
#include "workflows/envelopes/tree_limits.hpp"

namespace sunflock::internal {

class WorstCorners {
 public:
  using Cuts = std::array<Cut*, kLanes>;  // Null in a lane that has nothing to do.

  // It uses its own sites' and slots' entries of `scratch_kw`.
  WorstCorners(const EnvelopeInputs& inputs, const RadialTree& tree, const TreeLimits& limits,
               SlotBlock block, Matrix& scratch_kw);

  // In the other lanes the lower ends do not count against the limits on import.
  void count_exports_in(LaneSet lanes) { exports_count_ = lanes; }

  // Starts on new ranges, whose widths are by end, at the base point.
  void set_widths(std::vector<Lanes> width_kw);
  void solve_centre();
  void solve_phase_corner(Phases at_upper_end);

  // Linearises each cut at its worst corner, closely enough to tell whether it passes its ceiling.
  void find(const Cuts& cuts, const Lanes& ceiling);
  double worst_excess(const Cut& cut, int lane) const;

  const TreeFlow& flow() const { return corner_; }  // At the corner last solved.
  std::span<const Room> rooms();                    // Around the point last solved.
  LaneSet collapsed() const { return collapsed_; }  // Some point of these ranges had no solution.

 private:
  void solve(TreeFlow& flow);
  void linearise(TreeFlow& flow, const Cuts& cuts, LaneSet lanes);
  void climb(const Cuts& cuts, LaneSet lanes, const Lanes& ceiling);
  void try_other_ends(const Cuts& cuts, LaneSet lanes, const Lanes& ceiling);
  double doubtful_gain(const Cut& cut, int site, int lane) const;
  void move_site(const Cut& cut, int site, int lane, double slope);
  bool exports_count(const Cut& cut, int lane) const {
    return exports_count_[lane] || !limits_[cut.limit].limits_import();
  }

  const EnvelopeInputs& inputs_;
  const RadialTree& tree_;
  const TreeLimits& limits_;
  SlotBlock block_;
  Matrix& power_kw_;
  TreeFlow centre_;
  TreeFlow corner_;
  std::vector<Phasors> marginal_;
  std::vector<Phasors> adjoint_scratch_;
  LaneSet exports_count_;
  LaneSet collapsed_;
  std::vector<Lanes> width_kw_;  // By end.

  // For each site.
  std::vector<Lanes> centre_kw_;  // From the base point.
  std::vector<Lanes> moved_kw_;   // The same, of the point last solved.
  std::vector<Lanes> slope_;      // Of each lane's last cut, for a kW.
  std::vector<Lanes> size_;       // The same for a kVA, at the power factor that moves it most.
  std::vector<Room> rooms_;
};

}  // namespace sunflock::internal
