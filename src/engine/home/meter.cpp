#include "engine/home/meter.hpp"

#include <cmath>

#include "engine/home/equipment.hpp"

namespace sunflock::internal {

double kvar_per_load_kw(const Home& home) {
  return std::sqrt(1 - home.power_factor * home.power_factor) / home.power_factor;
}

Series reactive_kvar(const Home& home) {
  const double ratio = kvar_per_load_kw(home);
  Series kvar = home.load_kw;
  for (double& value : kvar) value *= ratio;
  return kvar;
}

double true_bill(const Tariff& tariff, std::span<const double> grid_kw, double slot_hours) {
  return slot_hours * bill_per_hour(tariff.import_per_kwh.data(), tariff.export_per_kwh.data(),
                                    grid_kw.data(), count(grid_kw));
}

double bill_per_hour(const double* import_per_kwh, const double* export_per_kwh,
                     const double* grid_kw, int slots) {
  double bill = 0;
#pragma omp simd reduction(+ : bill)
  for (int slot = 0; slot < slots; ++slot) {
    bill += greater(grid_kw[slot], 0) * import_per_kwh[slot] +
            lesser(grid_kw[slot], 0) * export_per_kwh[slot];
  }
  return bill;
}

}  // namespace sunflock::internal
