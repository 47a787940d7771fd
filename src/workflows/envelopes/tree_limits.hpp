// The voltage limits and ratings of one tree, each as an excess: in pu, or as a share of the
// rating.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/network/tree_flow.hpp"
#include "workflows/envelopes/sensitivity_bound.hpp"

namespace sunflock::internal {

// A rating is two limits, since the two directions of its current have different worst corners.
enum class Side : std::uint8_t { high_voltage, low_voltage, import_current, export_current };

struct TreeLimit {
  Side side = Side::high_voltage;
  int terminal = 0;

  bool is_voltage() const { return side == Side::high_voltage || side == Side::low_voltage; }
  bool limits_import() const { return side == Side::low_voltage || side == Side::import_current; }
};

class TreeLimits {
 public:
  TreeLimits(const Grid& grid, const RadialTree& tree);

  int size() const { return count(limits_); }
  const TreeLimit& operator[](int limit) const { return limits_[limit]; }

  // Whether it is a rating above a delta winding, or above homes on several phases.
  bool sums_turned_currents(int limit) const {
    return !limits_[limit].is_voltage() &&
           sensitivities_.channels_at(limits_[limit].terminal / tree_.phases) > tree_.phases;
  }

  // A current that flows the other way counts as negative.
  double excess(const TreeFlow& flow, int limit, int lane) const;
  Seed gradient(const TreeFlow& flow, int limit, int lane) const;

  // What the voltages at a terminal and below it can fall to.
  struct Sag {
    Lanes inverse_pu{};  // One over the lowest.
    Lanes ratio{};       // The greatest of a voltage now over that voltage at its lowest.
  };

  // Scratch space and results of `survey`.
  struct Survey {
    std::vector<SensitivityBound::Swing> swings;
    std::vector<Sag> sags;
    std::vector<Lanes> excess;  // Of each limit; of a current, without any part that flows back.
    std::vector<Lanes> bound;   // The most that it can be within the sites' room around that point.
  };
  void survey(const TreeFlow& flow, std::span<const Room> rooms, Survey& result) const;

 private:
  void survey_voltage(const TreeFlow& flow, int limit, Survey& result) const;
  void survey_sags(const TreeFlow& flow, Survey& result) const;
  void survey_current(const TreeFlow& flow, int limit, Survey& result) const;

  // Both are drawn in by the regulators' bands.
  VoltageRange voltage_range(int terminal) const;
  double rating(int terminal) const;

  const RadialTree& tree_;
  double source_min_pu_;
  SensitivityBound sensitivities_;
  std::vector<TreeLimit> limits_;  // The voltages first, in pairs of high and low.
  int voltage_limits_ = 0;
};

}  // namespace sunflock::internal
