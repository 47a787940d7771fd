// A home's equations for one slot, (2) and (9)-(11), without branches so that loops vectorise.
//
// Inside this module stored energy is divided by the slot's length. A slot's `gain` in stored
// energy is then a power, and a cost times the slot's hours is money.
#pragma once

namespace sunflock::internal {

// By value, unlike std::min and std::max, which keeps each to one vector instruction.
inline double lesser(double left, double right) { return left < right ? left : right; }
inline double greater(double left, double right) { return left > right ? left : right; }
inline double within(double value, double low, double high) {
  return lesser(greater(value, low), high);
}

// An efficiency beside its inverse, so that no loop divides.
struct Efficiency {
  explicit Efficiency(double efficiency = 1) : value(efficiency), inverse(1 / efficiency) {}

  double value;
  double inverse;
};

struct Equipment {
  double min_gain_kw = 0;  // At full discharge.
  double max_gain_kw = 0;  // At full charge.
  Efficiency charging;
  Efficiency discharging;
  Efficiency inverting;
  Efficiency rectifying;  // Above 1 for the one-way inverter.

  bool has_battery() const { return max_gain_kw > min_gain_kw; }

  // The battery's output is its discharge less its charge, when it does only one of them.
  double output_kw(double gain) const {
    return lesser(-gain * discharging.value, -gain * charging.inverse);
  }
  double gain_of(double battery_kw) const {  // Positive when charging.
    return lesser(battery_kw * discharging.inverse, battery_kw * charging.value);
  }
  double discharge_kw(double gain) const { return greater(-gain * discharging.value, 0); }

  // The inverter's DC side, when its AC side supplies `supply` to the home and the grid.
  double direct_kw(double supply) const {
    return greater(supply * inverting.inverse, supply * rectifying.value);
  }

  double grid_kw(double load, double solar, double gain) const {
    const double direct = solar + output_kw(gain);
    return load - lesser(direct * inverting.value, direct * rectifying.inverse);
  }

  // The inverse of grid_kw().
  double gain_kw(double load, double solar, double grid) const {
    return gain_of(solar - direct_kw(load - grid));
  }

  // Grid power for each kW of gain, in the three ways that a battery can run.
  double slope_discharging() const { return discharging.value * inverting.value; }
  double slope_from_solar() const { return charging.inverse * inverting.value; }
  double slope_from_grid() const { return charging.inverse * rectifying.inverse; }
};

}  // namespace sunflock::internal
