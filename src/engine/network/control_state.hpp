// The taps and the capacitors' steps of one tree in one block of slots, and the rules that move
// them. The steps follow OpenDSS's static control mode.
#pragma once

#include <vector>

#include "engine/network/sweep.hpp"

namespace sunflock::internal {

class ControlState {
 public:
  ControlState(const Feeder& feeder, const RadialTree& tree);

  std::span<const LaneBlocks> blocks() const { return blocks_; }

  // Of the controls that want to move, moves those with the shortest delay. False if none does.
  bool act(const FlowState& flow, int lane, bool with_regulators);

  // Moves the taps of these lanes to where each relay would read its target, and adds the squares
  // of the moves to `change`.
  void follow(const FlowState& flow, LaneSet lanes, std::span<double> change);

  // The adjoint of follow(). Each relay's voltage gets the price at which its tap is worth no move.
  void add_costs(const FlowState& flow, const AdjointState& adjoint, bool is_first,
                 std::span<Phasors> voltage_cost);

  void round_taps(LaneSet lanes);
  void restart_taps(int lane);
  void switch_capacitors_over();
  void set_capacitors(SlotBlock slots, const Matrix& capacitor_steps);

  // Into the rows of Flow::taps and Flow::capacitor_steps.
  void write(SlotBlock slots, Matrix& taps, Matrix& capacitor_steps) const;

 private:
  struct RegulatorState {
    Lanes tap{};
    Lanes price{};      // For each volt at the relay.
    double passed = 0;  // Scratch: what one regulator hands to the next.
    double wish = 0;    // Scratch: the move that it wants.
  };
  struct CapacitorState {
    std::array<int, kLanes> steps_on{};
    std::array<int, kLanes> times_off{};
    int wish = 0;  // Scratch: 1 for a step more, -1 for one less.
  };
  struct RelayReading {
    const PhaseProbes* sensor = nullptr;
    Complex volts;
  };

  const Regulator& settings(int regulator) const;
  const SwitchedCapacitor& bank(int capacitor) const;
  Complex read(const Probe& probe, std::span<const Phasors> values, int lane) const;
  double picked(std::span<const Probe> probes, Pick pick, std::span<const Phasors> values,
                int lane) const;
  RelayReading relay(const FlowState& flow, int regulator, int lane) const;
  double wished_move(const FlowState& flow, int regulator, int lane) const;
  int wished_step(const FlowState& flow, int capacitor, int lane) const;
  double delay_s(int capacitor, int lane) const;
  double ratio(int regulator, int lane) const;
  double worth_of_boost(const FlowState& flow, const AdjointState& adjoint, int regulator,
                        int lane) const;
  void update_prices(const FlowState& flow, const AdjointState& adjoint, int lane);
  void write_blocks(int lane);

  const Feeder& feeder_;
  const RadialTree& tree_;
  std::vector<RegulatorState> regulators_;
  std::vector<CapacitorState> capacitors_;
  std::vector<LaneBlocks> blocks_;
};

}  // namespace sunflock::internal
