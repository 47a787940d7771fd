#include "workflows/envelopes/port_cap.hpp"

#include <algorithm>

#include "engine/network/tree_flow.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostCapSteps = 40;
constexpr double kPortFlowTolerancePu = 1e-8;
constexpr double kUnusedShare = 2e-5;  // Of the port's room, at which the search stops.

// Regula falsi with the Illinois rule, for the cap at which the excess over the limit is zero.
class CapBracket {
 public:
  CapBracket() = default;
  CapBracket(double base_excess_kw, double full_cap_kw, double full_excess_kw)
      : safe_{0, base_excess_kw},
        unsafe_{full_cap_kw, full_excess_kw},
        close_kw_(-kUnusedShare * base_excess_kw),
        is_done_(full_excess_kw <= 0 || base_excess_kw >= 0) {
    if (full_excess_kw <= 0) safe_.cap_kw = full_cap_kw;
  }

  bool is_done() const { return is_done_; }
  double safe_kw() const { return safe_.cap_kw; }

  // Aims a little inside the limit, so that the search ends on the safe side.
  double next_kw() const {
    if (is_done_) return safe_.cap_kw;
    const double share = unsafe_.excess_kw == kNoLimit ? 0.5
                                                       : (safe_.excess_kw + close_kw_ / 2) /
                                                             (safe_.excess_kw - unsafe_.excess_kw);
    return safe_.cap_kw + std::max(share, 0.0) * (unsafe_.cap_kw - safe_.cap_kw);
  }

  void note(double cap_kw, double excess_kw) {
    if (is_done_) return;
    const bool is_safe = excess_kw <= 0;
    (is_safe ? safe_ : unsafe_) = {cap_kw, excess_kw};
    if (is_safe == was_safe_) (is_safe ? unsafe_ : safe_).excess_kw /= 2;
    was_safe_ = is_safe;
    is_done_ = is_safe && excess_kw >= -close_kw_;
  }

 private:
  struct Point {
    double cap_kw = 0;
    double excess_kw = 0;
  };

  Point safe_;
  Point unsafe_;
  double close_kw_ = 0;
  bool is_done_ = true;
  bool was_safe_ = false;
};

class PortCap {
 public:
  PortCap(const EnvelopeInputs& inputs, std::span<const RadialTree> trees, SlotBlock slots, End end,
          const Series& limit_kw, Matrix& scratch_kw, Matrix& allowance_kw)
      : inputs_(inputs),
        slots_(slots),
        end_(end),
        limit_kw_(slots.load(limit_kw)),
        power_kw_(scratch_kw),
        allowance_kw_(allowance_kw) {
    flows_.reserve(trees.size());
    for (const RadialTree& tree : trees) flows_.emplace_back(inputs.grid, tree, slots);
  }

  void run() {
    Lanes cap_kw{};
    for_each_entry([&](int site, int slot, int lane) {
      cap_kw[lane] = std::max(cap_kw[lane], allowance_kw_(site, slot));
    });
    const Lanes full = excess_kw(cap_kw);
    if (*std::max_element(full.begin(), full.begin() + slots_.size) <= 0) return;
    const Lanes base = excess_kw({});
    std::array<CapBracket, kLanes> brackets;
    for (int lane = 0; lane < slots_.size; ++lane) {
      brackets[lane] = CapBracket(base[lane], cap_kw[lane], full[lane]);
    }
    for (int step = 0; step < kMostCapSteps && !std::ranges::all_of(brackets, &CapBracket::is_done);
         ++step) {
      std::ranges::transform(brackets, cap_kw.begin(), &CapBracket::next_kw);
      const Lanes excess = excess_kw(cap_kw);
      for (int lane = 0; lane < kLanes; ++lane) brackets[lane].note(cap_kw[lane], excess[lane]);
    }
    for_each_entry([&](int site, int slot, int lane) {
      allowance_kw_(site, slot) = std::min(allowance_kw_(site, slot), brackets[lane].safe_kw());
    });
  }

 private:
  template <class Body>
  void for_each_entry(const Body& body) const {
    for (const TreeFlow& flow : flows_) {
      for (const Attachment& site : flow.tree().sites) {
        for (int lane = 0; lane < slots_.size; ++lane) body(site.index, slots_.first + lane, lane);
      }
    }
  }

  Lanes excess_kw(const Lanes& cap_kw) {
    const double sign = end_ == kUpper ? 1 : -1;
    for_each_entry([&](int site, int slot, int lane) {
      const double kw = std::min(allowance_kw_(site, slot), cap_kw[lane]);
      power_kw_(site, slot) =
          inputs_.grid_kw(site, slot) + sign * inputs_.usable_kw(site, slot, end_, kw);
    });
    Lanes excess{};
    LaneSet unsolved;
    for (TreeFlow& flow : flows_) {
      unsolved |= flow.solve(power_kw_, inputs_.reactive_kvar, kPortFlowTolerancePu);
      const Lanes port_kw = flow.port_kw();
      for (int lane = 0; lane < kLanes; ++lane) excess[lane] += sign * port_kw[lane];
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      excess[lane] = unsolved[lane] ? kNoLimit : excess[lane] - limit_kw_[lane];
    }
    return excess;
  }

  const EnvelopeInputs& inputs_;
  SlotBlock slots_;
  End end_;
  Lanes limit_kw_;
  Matrix& power_kw_;
  Matrix& allowance_kw_;
  std::vector<TreeFlow> flows_;
};

}  // namespace

void cap_for_port(const EnvelopeInputs& inputs, std::span<const RadialTree> trees,
                  std::array<const Series*, 2> limits_kw, Matrix& scratch_kw,
                  Allowances& allowances) {
  const int slots = scratch_kw.columns();
  for (const End end : {kLower, kUpper}) {
    if (limits_kw[end]->empty()) continue;
    parallel_for(SlotBlock::count_for(slots), [&](int block) {
      PortCap(inputs, trees, SlotBlock::number(block, slots), end, *limits_kw[end], scratch_kw,
              allowances[end])
          .run();
    });
  }
}

}  // namespace sunflock::internal
