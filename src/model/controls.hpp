// What answers the feeder's state by itself: regulators, switched capacitors and inverters.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "model/site.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

// A relay's voltage: the sum over a bus's phases of a weight times the volts to neutral.
struct VoltageSensor {
  int bus = 0;
  std::array<double, 3> weights{};
  int phase = 0;  // Whose current goes with it.
};

// Which of several phases' readings a relay acts on.
enum class Pick : std::uint8_t { mean, highest, lowest };

// A tap changer that holds a voltage on its transformer's `to` side within a band.
struct Regulator {
  std::string name;
  int branch = 0;
  bool taps_to_side = true;  // Whether the tapped winding is that one.
  double tap = 1;            // Where it starts, which is what the branch's ratio holds.
  double min_tap = 0.9;
  double max_tap = 1.1;
  double step = 0.00625;
  int most_steps = 16;  // In one move.
  double delay_s = 15;  // Of the controls that want to act, those with the shortest delay do.

  std::vector<VoltageSensor> sensors;
  Pick pick = Pick::highest;              // Never the mean.
  std::complex<double> compensation_ohm;  // Relay volts taken off for each ampere.
  double target_volts = 120;
  double band_volts = 3;         // Its whole width.
  double volts_for_a_tap = 120;  // At the relay, for a tap of 1.
};

// A capacitor bank that a relay switches, a step at a time.
struct SwitchedCapacitor {
  enum class Reading : std::uint8_t { amperes, volts, kvar, power_factor };

  std::string name;
  int bus = 0;
  Phases phases = Phases::abc;
  bool between_phases = false;
  std::vector<double> step_kvar;  // Supplied at 1 pu.
  int steps_on = 0;               // At the start.

  // A step goes on where the reading is past `on`, and off where it is past `off`. A leading power
  // factor is written as 2 less its size.
  Reading reading = Reading::amperes;
  double on = 0;
  double off = 0;
  double least_kvar = 0;  // For a power factor: the least that a step goes on for.
  double on_delay_s = 15;
  double off_delay_s = 15;
  double dead_time_s = 300;  // Added to the delay of a bank that has just gone off.

  int branch = -1;  // What is metered, as it leaves meter_bus; none for volts.
  int meter_bus = 0;
  Phases meter_phases = Phases::abc;
  Phases current_phases = Phases::a;
  Pick current_pick = Pick::mean;
  double current_ratio = 60;

  std::vector<VoltageSensor> sensors;
  Pick pick = Pick::mean;
  double min_volts = 0;  // Outside these, the voltage overrides the reading.
  double max_volts = kNoLimit;
};

// Straight between its points, and flat outside them.
struct Curve {
  std::vector<double> voltage_pu;  // Rising. Empty for no curve.
  std::vector<double> share;       // Of the inverter's rating.

  double at(double pu) const;
  double steepest() const;  // The largest size of a slope.
};

struct InverterCurves {
  std::string name;
  Curve volt_var;   // Positive supplies reactive power.
  Curve volt_watt;  // The most output.

  // The most output, as a share of the rating. Reactive power comes first.
  double most_output(double pu) const;
};

// A home's inverter that answers the mean voltage of its phases.
struct SmartInverter {
  int home = 0;
  int bus = 0;
  Phases phases = Phases::abc;
  double rated_kva = 0;
  int curves = 0;            // An index into Grid::curves.
  double voltage_scale = 1;  // The curves' per unit, for 1 pu at the bus.
};

}  // namespace sunflock::internal
