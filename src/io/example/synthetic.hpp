// Synthetic series for examples: plausible in shape, measured nowhere, and the same in every run.
// A day has 48 half hours from midnight.
#pragma once

#include <vector>

#include "model/matrix.hpp"

namespace sunflock::internal {

inline constexpr int kExampleSlots = 48;

// A row for each home, with a morning and an evening peak. Each row's largest value is 1.
Matrix synthetic_load_shapes(int homes);

// A row for each home, as a fraction of its panels' rating. Roofs face different ways.
Matrix synthetic_solar_shapes(int homes);

// Readings of the days before a usual one, with a row for each home. Each day has its own level
// and noise, and for the sun its own clouds, which all homes share.
Matrix synthetic_load_readings(const Matrix& usual_kw, int days);
Matrix synthetic_solar_readings(const Matrix& clear_kw, int days);

// Wholesale prices per kWh, a row for each day: a midday dip, an evening peak and rare spikes.
Matrix synthetic_prices(int days);

struct SyntheticSun {
  double forecast;
  double actual;
};

// Daylight samples, as fractions of the panels' rating.
std::vector<SyntheticSun> synthetic_solar_history(int samples);

}  // namespace sunflock::internal
