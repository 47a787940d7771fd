// Better schedules for a few homes together, whose sum of grid power has limits.
//
// Prices alone cannot make one home export just as another imports. This is a beam search through
// the slots, whose state is the batteries' stored energy. In each slot every home takes a corner of
// its cost, but for one, which may take whatever puts the sum on a limit. A state is ranked by its
// cost so far plus each home's own least cost to go (cost_to_go.hpp), at prices that stand in for
// the limits. The present schedules are always among the states, so the result is never worse.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "engine/home/cost_to_go.hpp"

namespace sunflock::internal {

// A home, and its present schedule.
struct GroupHome {
  explicit GroupHome(int slots) : day(slots), guide(slots), grid_kw(slots), gain_kw(slots) {}

  HomeDay day;
  StepCost cost;                  // Its price is without the limits'.
  CostToGo guide;                 // At that price plus the limits'.
  double most_at_end = kNoLimit;  // Of stored energy.
  Series grid_kw;
  Series gain_kw;
};

// On the sum of the homes' grid power, for each slot.
struct SumLimits {
  // What leaving the limit unused costs, at its price.
  double worth(int slot, double sum_kw) const {
    return price[slot] == 0 ? 0
                            : price[slot] * ((price[slot] < 0 ? low_kw : high_kw)[slot] - sum_kw);
  }
  // A limit that there is not has no price.
  void set_price(int slot, double value) {
    price[slot] = std::isfinite((value < 0 ? low_kw : high_kw)[slot]) ? value : 0;
  }

  Series low_kw;
  Series high_kw;
  Series price;  // Negative for the lower limit, and positive for the upper.
};

class GroupSearch {
 public:
  static constexpr int kMostBatteries = 3;
  static constexpr int kMostHomes = 5;

  // `width` states are kept in each slot. Those with much the same energies count as one, and
  // `shift`, from 0 to 1, moves the borders between them. The present schedules must be within the
  // limits. Returns by how much it lowered their cost.
  double improve(std::span<GroupHome> group, const SumLimits& limits, int width, double shift);

 private:
  static constexpr int kMostMoves = 6;

  struct Move {
    double grid_kw = 0;
    double stored = 0;
    double cost = 0;
    double regret = 0;  // With the cost to go and the limits' price, over the home's best move.
  };
  struct Choices {            // One home's, from one state.
    std::vector<Move> moves;  // By rising regret.
    double stored = 0;
    double min_gain_kw = 0;
    double max_gain_kw = 0;
    double least = 0;  // What the regrets count from.
  };
  struct State {
    std::array<double, kMostHomes> stored{};
    std::array<double, kMostHomes> grid_kw{};
    double cost = 0;
    double score = 0;
    int parent = 0;
  };

  void search_slot();
  void expand(int parent);
  void list_moves(int home, double stored);
  Move move_of(int home, double gain_kw, double grid_kw) const;
  void combine(int home, int balancer, double score, double sum_kw);
  void balance(int home, double score, double sum_kw);

  void add_state(double score);
  void tighten_cutoff();
  State follow_present() const;
  void write_back(int state);

  std::span<GroupHome> group_;
  const SumLimits* limits_ = nullptr;
  int width_ = 0;
  double shift_ = 0;
  int cells_per_battery_ = 1;
  std::vector<std::vector<State>> beams_;  // Before each slot, and after the last. Present last.

  // Of the slot being searched.
  int slot_ = 0;
  int parent_ = 0;
  double cutoff_ = 0;  // No state with a higher score will be kept.
  int added_ = 0;
  std::vector<SlotCost> costs_;
  std::array<Choices, kMostHomes> choices_;
  std::array<Move, kMostHomes> chosen_;
  std::vector<int> state_in_cell_;
  std::vector<double> scores_;
};

}  // namespace sunflock::internal
