// What a home's meter sees, for any grid power.
#pragma once

#include <span>

#include "model/home.hpp"

namespace sunflock::internal {

// Reactive power is the load's alone: it is this ratio times Home::load_kw.
double kvar_per_load_kw(const Home& home);
Series reactive_kvar(const Home& home);

double true_bill(const Tariff& tariff, std::span<const double> grid_kw, double slot_hours);

// The same for slots of one hour.
double bill_per_hour(const double* import_per_kwh, const double* export_per_kwh,
                     const double* grid_kw, int slots);

}  // namespace sunflock::internal
