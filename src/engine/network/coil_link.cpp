#include "engine/network/coil_link.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace sunflock::internal {
namespace {

constexpr int kMostCoils = 64;
constexpr double kLeastRatingLeft = 1e-3;  // As a share, where a current circulates.

// The equations in coil_link.hpp, with a right-hand side for each phase of the parent's voltage
// and for each phase of the bus's current.
class CoilEquations {
 public:
  CoilEquations(std::span<const CoilSet> sets, Phases parent_phases) {
    for (const CoilSet& set : sets) {
      for (int row = 0; row < 3; ++row) {
        if (set.coils[row]) add_if_live({&set.section, row, set.coils[row].value()}, parent_phases);
      }
    }
    coils_ = count(live_);
    size_ = coils_ + 4;
  }

  std::optional<Link> link() {
    if (live_.empty()) return Link{.phases = Phases::none};
    if (coils_ > kMostCoils) return std::nullopt;
    fill();
    if (!eliminate()) return std::nullopt;
    Link link{.phases = phases_, .has_loop = coils_ > phase_count(phases_) - (floats_ ? 1 : 0)};
    PhaseMatrix& turns = link.turns.emplace();
    for (int row = 0; row < 3; ++row) {
      // A missing phase carries nothing, but the sweep divides by its voltage.
      const int live_row = has_phase(phases_, row) ? row : first_phase(phases_);
      for (int column = 0; column < 3; ++column) {
        turns[row][column] = by_voltage(coils_ + live_row, column);
        if (row == live_row) link.series[row][column] = -by_current(coils_ + row, column);
      }
    }
    for (int coil = 0; coil < coils_; ++coil) {
      add_shunts(coil, link);
      add_rating(coil, link);
    }
    return link;
  }

 private:
  struct LiveCoil {
    const Link* section = nullptr;
    int row = 0;
    Coil weights;
  };

  void add_if_live(const LiveCoil& coil, Phases parent_phases) {
    const Phases fed_from = phases_with(coil.weights.from);
    if ((fed_from & parent_phases) != fed_from) return;
    live_.push_back(coil);
    const Phases feeds = phases_with(coil.weights.to);
    phases_ = phases_ | feeds;
    floats_ = floats_ && phase_count(feeds) > 1;
  }

  // The unknowns are the coils' currents, the three voltages, and the current that a floating
  // bus sends to earth.
  Complex& at(int row, int column) { return cells_[row * (size_ + 6) + column]; }
  Complex& by_voltage(int row, int phase) { return at(row, size_ + phase); }
  Complex& by_current(int row, int phase) { return at(row, size_ + 3 + phase); }

  void fill() {
    cells_.assign(static_cast<std::size_t>(size_) * (size_ + 6), 0);
    for (int coil = 0; coil < coils_; ++coil) {
      const auto& [section, row, weights] = live_[coil];
      for (int other = 0; other < coils_; ++other) {
        if (live_[other].section == section)
          at(coil, other) = section->series[row][live_[other].row];
      }
      for (int phase = 0; phase < 3; ++phase) {
        at(coil, coils_ + phase) = at(coils_ + phase, coil) = weights.to[phase];
        by_voltage(coil, phase) = weights.from[phase];
      }
    }
    const int earth = size_ - 1;
    at(earth, earth) = floats_ ? 0 : 1;
    for (int phase = 0, row = coils_; phase < 3; ++phase, ++row) {
      if (!has_phase(phases_, phase)) {
        at(row, row) = 1;
        continue;
      }
      by_current(row, phase) = 1;
      if (floats_) at(row, earth) = at(earth, row) = 1;
    }
  }

  // Gauss and Jordan's, with partial pivoting. False if the equations are singular.
  bool eliminate() {
    for (int pivot = 0; pivot < size_; ++pivot) {
      int best = pivot;
      for (int row = pivot + 1; row < size_; ++row) {
        if (std::norm(at(row, pivot)) > std::norm(at(best, pivot))) best = row;
      }
      if (!(std::abs(at(best, pivot)) > 1e-15)) return false;
      if (best != pivot) std::swap_ranges(&at(best, 0), &at(best, 0) + size_ + 6, &at(pivot, 0));
      const Complex scale = 1.0 / at(pivot, pivot);
      for (int column = pivot; column < size_ + 6; ++column) at(pivot, column) *= scale;
      for (int row = 0; row < size_; ++row) {
        const Complex factor = at(row, pivot);
        if (row == pivot || factor == 0.0) continue;
        for (int column = pivot; column < size_ + 6; ++column) {
          at(row, column) -= factor * at(pivot, column);
        }
      }
    }
    return true;
  }

  void add_shunts(int coil, Link& link) {
    const LiveCoil& own = live_[coil];
    for (int cell = 0; cell < 9; ++cell) {
      const int row = cell / 3;
      const int column = cell % 3;
      if (link.has_loop) {
        link.parent_shunt[row][column] += own.weights.from[row] * by_voltage(coil, column);
      }
      for (const LiveCoil& other : live_) {
        if (other.section != own.section) continue;
        const Complex half = own.section->own_shunt[own.row][other.row];
        link.parent_shunt[row][column] += own.weights.from[row] * half * other.weights.from[column];
        link.own_shunt[row][column] += own.weights.to[row] * half * other.weights.to[column];
      }
    }
  }

  // The link is full when its first coil is, with the same current on each phase.
  void add_rating(int coil, Link& link) {
    const Link& section = *live_[coil].section;
    if (section.rated_branch < 0) return;
    double squared_share = 0;
    Complex circulating;
    for (int phase = 0; phase < 3; ++phase) {
      squared_share += std::norm(by_current(coil, phase));
      circulating += by_voltage(coil, phase) * unit_phasor(phase);
    }
    if (floats_) squared_share *= phase_count(phases_) / (phase_count(phases_) - 1.0);
    const double left =
        std::max(section.rating - std::abs(circulating), kLeastRatingLeft * section.rating);
    if (!(left < link.rating * std::sqrt(squared_share))) return;
    link.rating = left / std::sqrt(squared_share);
    link.rated_branch = section.rated_branch;
  }

  std::vector<LiveCoil> live_;
  Phases phases_ = Phases::none;
  bool floats_ = true;
  int coils_ = 0;
  int size_ = 0;
  std::vector<Complex> cells_;
};

}  // namespace

std::optional<Link> join_coils(std::span<const CoilSet> sets, Phases parent_phases) {
  return CoilEquations(sets, parent_phases).link();
}

}  // namespace sunflock::internal
