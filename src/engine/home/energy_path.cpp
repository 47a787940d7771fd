#include "engine/home/energy_path.hpp"

namespace sunflock::internal {

void EnergyPath::allow_any(const HomeDay& day) {
#pragma omp simd
  for (int slot = 0; slot < day.slots; ++slot) {
    min_gain_kw[slot] = day.min_gain_kw(slot);
    max_gain_kw[slot] = day.max_gain_kw(slot);
    lowest[slot] = day.floor[slot];
    highest[slot] = day.ceiling;
  }
}

double EnergyPath::allow_only(const HomeDay& day, const double* grid_kw) {
  const Equipment gear = day.equipment;
  double miss = 0;
#pragma omp simd reduction(max : miss)
  for (int slot = 0; slot < day.slots; ++slot) {
    const double least = gear.gain_kw(day.load_kw[slot], 0, grid_kw[slot]);
    const double most = gear.gain_kw(day.load_kw[slot], day.solar_kw[slot], grid_kw[slot]);
    min_gain_kw[slot] = within(least, gear.min_gain_kw, gear.max_gain_kw);
    max_gain_kw[slot] = within(most, gear.min_gain_kw, gear.max_gain_kw);
    lowest[slot] = day.floor[slot];
    highest[slot] = day.ceiling;
    miss = greater(miss, greater(least - gear.max_gain_kw, gear.min_gain_kw - most));
  }
  return miss;
}

void EnergyPath::narrow(int slots) {
  for (int slot = slots - 1; slot > 0; --slot) {
    lowest[slot - 1] = greater(lowest[slot - 1], lowest[slot] - max_gain_kw[slot]);
    highest[slot - 1] = lesser(highest[slot - 1], highest[slot] - min_gain_kw[slot]);
  }
}

double EnergyPath::trace(const HomeDay& day) {
  narrow(day.slots);
  double stored = day.start;
  double miss = 0;
  for (int slot = 0; slot < day.slots; ++slot) {
    const double wanted = within(stored, lowest[slot], highest[slot]) - stored;
    gain_kw[slot] = within(wanted, min_gain_kw[slot], max_gain_kw[slot]);
    stored += gain_kw[slot];
    miss = greater(miss, greater(lowest[slot] - stored, stored - highest[slot]));
  }
  return miss;
}

}  // namespace sunflock::internal
