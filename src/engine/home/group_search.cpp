#include "engine/home/group_search.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace sunflock::internal {
namespace {

constexpr int kNoBalancer = -1;

// There are several cells for each state kept, since few of the cells are worth being in.
constexpr double kCellsPerState = 12;

}  // namespace

double GroupSearch::improve(std::span<GroupHome> group, const SumLimits& limits, int width,
                            double shift) {
  group_ = group;
  limits_ = &limits;
  width_ = width;
  shift_ = shift;
  const int slots = count(limits.price);
  const auto batteries = std::ranges::count_if(
      group, [](const GroupHome& member) { return member.day.equipment.has_battery(); });
  cells_per_battery_ =
      batteries == 0 ? 1 : static_cast<int>(std::pow(kCellsPerState * width, 1.0 / batteries));
  state_in_cell_.resize(std::lround(std::pow(cells_per_battery_ + 1, batteries)));

  beams_.resize(slots + 1);
  beams_.front().assign(1, {});
  for (int home = 0; home < count(group); ++home) beams_[0][0].stored[home] = group[home].day.start;
  for (slot_ = 0; slot_ < slots; ++slot_) search_slot();

  const std::vector<State>& last = beams_.back();
  const auto best = std::ranges::min_element(last, {}, &State::cost);
  const double saving = last.back().cost - best->cost;
  if (saving > 0) write_back(static_cast<int>(best - last.begin()));
  return saving;
}

void GroupSearch::search_slot() {
  costs_.clear();
  for (const GroupHome& member : group_) {
    costs_.emplace_back(member.day, member.cost, slot_, member.cost.price[slot_]);
  }
  std::vector<State>& beam = beams_[slot_ + 1];
  beam.clear();
  std::ranges::fill(state_in_cell_, -1);
  cutoff_ = kNoLimit;
  added_ = 0;
  for (int parent = 0; parent < count(beams_[slot_]); ++parent) expand(parent);
  std::ranges::stable_sort(beam, {}, &State::score);
  beam.resize(std::min(count(beam), width_));
  beam.push_back(follow_present());
}

GroupSearch::State GroupSearch::follow_present() const {
  State state = beams_[slot_].back();
  state.parent = count(beams_[slot_]) - 1;
  for (int home = 0; home < count(group_); ++home) {
    const double gain_kw = group_[home].gain_kw[slot_];
    state.stored[home] += gain_kw;
    state.grid_kw[home] = group_[home].grid_kw[slot_];
    state.cost += costs_[home].of(gain_kw, state.grid_kw[home]);
  }
  return state;
}

void GroupSearch::expand(int parent) {
  parent_ = parent;
  const State& state = beams_[slot_][parent];
  double score = state.cost;
  for (int home = 0; home < count(group_); ++home) {
    list_moves(home, state.stored[home]);
    score += choices_[home].least;
  }
  for (int balancer = kNoBalancer; balancer < count(group_); ++balancer) {
    combine(0, balancer, score, 0);
  }
}

GroupSearch::Move GroupSearch::move_of(int home, double gain_kw, double grid_kw) const {
  const double stored = choices_[home].stored + gain_kw;
  const double cost = costs_[home].of(gain_kw, grid_kw);
  return {grid_kw, stored, cost,
          cost + limits_->price[slot_] * grid_kw + group_[home].guide.after(slot_, stored) -
              choices_[home].least};
}

void GroupSearch::list_moves(int home, double stored) {
  const GroupHome& member = group_[home];
  const SlotCost& slot = costs_[home];
  Choices& choices = choices_[home];
  if (parent_ > 0 && stored == choices.stored) return;
  const double low =
      within(member.guide.lowest(slot_) - stored, slot.min_gain_kw(), slot.max_gain_kw());
  const double high = within(member.guide.highest(slot_) - stored, low, slot.max_gain_kw());
  choices.stored = stored;
  choices.min_gain_kw = low;
  choices.max_gain_kw = high;
  choices.least = 0;

  std::vector<Move>& moves = choices.moves;
  moves.clear();
  const double same_kw = 1e3 * member.day.tolerance_kw();
  const auto add = [&](double gain_kw, double grid_kw) {
    const auto is_same = [&](const Move& move) {
      return std::abs(move.grid_kw - grid_kw) + std::abs(move.stored - stored - gain_kw) < same_kw;
    };
    if (std::ranges::none_of(moves, is_same)) moves.push_back(move_of(home, gain_kw, grid_kw));
  };
  const bool is_concave = member.cost.export_price[slot_] > member.cost.import_price[slot_];
  for (const double gain_kw : slot.corners(low, high)) {
    const double least_kw = slot.least_grid_kw(gain_kw);
    const double most_kw = slot.most_grid_kw(gain_kw);
    add(gain_kw, least_kw);
    add(gain_kw, most_kw);
    if (!is_concave) add(gain_kw, within(0, least_kw, most_kw));
  }
  // The present schedule may lie between corners for the sake of a later slot.
  const double present_kw = member.gain_kw[slot_];
  for (const double wanted_kw :
       {present_kw, beams_[slot_].back().stored[home] + present_kw - stored}) {
    const double gain_kw = within(wanted_kw, low, high);
    add(gain_kw,
        within(member.grid_kw[slot_], slot.least_grid_kw(gain_kw), slot.most_grid_kw(gain_kw)));
  }
  std::ranges::sort(moves, {}, &Move::regret);
  moves.resize(std::min(count(moves), kMostMoves));
  choices.least = moves.front().regret;
  for (Move& move : moves) move.regret -= choices.least;
}

// Tries each move of this home and of those after it. The balancer chooses last.
void GroupSearch::combine(int home, int balancer, double score, double sum_kw) {
  if (home == balancer) ++home;
  if (home < count(group_)) {
    for (const Move& move : choices_[home].moves) {
      if (score + move.regret > cutoff_) return;
      chosen_[home] = move;
      combine(home + 1, balancer, score + move.regret, sum_kw + move.grid_kw);
    }
  } else if (balancer != kNoBalancer) {
    balance(balancer, score, sum_kw);
  } else if (sum_kw >= limits_->low_kw[slot_] && sum_kw <= limits_->high_kw[slot_]) {
    add_state(score + limits_->worth(slot_, sum_kw));
  }
}

void GroupSearch::balance(int home, double score, double sum_kw) {
  const SlotCost& slot = costs_[home];
  const Choices& choices = choices_[home];
  for (const double limit_kw : {limits_->low_kw[slot_], limits_->high_kw[slot_]}) {
    const double grid_kw = limit_kw - sum_kw;
    if (slot.allowed(grid_kw) != grid_kw || score + limits_->worth(slot_, limit_kw) > cutoff_)
      continue;
    const double least_kw = greater(slot.least_gain_kw(grid_kw), choices.min_gain_kw);
    const double most_kw = lesser(slot.most_gain_kw(grid_kw), choices.max_gain_kw);
    if (least_kw > most_kw) continue;
    for (const double gain_kw : {most_kw, least_kw}) {
      chosen_[home] = move_of(home, gain_kw, grid_kw);
      add_state(score + chosen_[home].regret + limits_->worth(slot_, limit_kw));
      if (least_kw == most_kw) break;
    }
  }
}

void GroupSearch::add_state(double score) {
  if (score > cutoff_) return;
  int cell = 0;
  for (int home = 0; home < count(group_); ++home) {
    const GroupHome& member = group_[home];
    if (!member.day.equipment.has_battery()) continue;
    const double lowest = member.guide.lowest(slot_);
    const double range = member.guide.highest(slot_) - lowest + member.day.tolerance_kw();
    const double level = within((chosen_[home].stored - lowest) / range, 0, 1) * cells_per_battery_;
    cell = cell * (cells_per_battery_ + 1) +
           std::min(static_cast<int>(level + shift_), cells_per_battery_);
  }
  std::vector<State>& beam = beams_[slot_ + 1];
  int& index = state_in_cell_[cell];
  if (index >= 0 && beam[index].score <= score) return;
  if (index < 0) {
    index = count(beam);
    beam.emplace_back();
  }
  State& state =
      beam[index] = {.cost = beams_[slot_][parent_].cost, .score = score, .parent = parent_};
  for (int home = 0; home < count(group_); ++home) {
    state.stored[home] = chosen_[home].stored;
    state.grid_kw[home] = chosen_[home].grid_kw;
    state.cost += chosen_[home].cost;
  }
  if (++added_ % width_ == 0 && count(beam) >= width_) tighten_cutoff();
}

void GroupSearch::tighten_cutoff() {
  scores_.clear();
  for (const State& state : beams_[slot_ + 1]) scores_.push_back(state.score);
  std::ranges::nth_element(scores_, scores_.begin() + width_ - 1);
  cutoff_ = scores_[width_ - 1];
}

void GroupSearch::write_back(int state) {
  for (int slot = count(beams_) - 2; slot >= 0; --slot) {
    const State& after = beams_[slot + 1][state];
    state = after.parent;
    for (int home = 0; home < count(group_); ++home) {
      group_[home].grid_kw[slot] = after.grid_kw[home];
      group_[home].gain_kw[slot] = after.stored[home] - beams_[slot][state].stored[home];
    }
  }
}

}  // namespace sunflock::internal
