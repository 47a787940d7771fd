// A re-plan splits the horizon into past slots, which are fixed, and open ones.
#pragma once

#include "model/case.hpp"
#include "model/replan.hpp"

namespace sunflock::internal {

// The case from a slot on, after the `earlier` bid and with each battery holding `stored_kwh`. The
// market's history stays whole.
Case open_part(const Case& problem, const Bid& earlier, int past_slots,
               std::span<const double> stored_kwh);
Horizon open_part(Horizon horizon, int past_slots);
Homes open_part(Homes homes, int past_slots, std::span<const double> stored_kwh);

// The same of a plan's series. Its summary and accounts stay those of the whole horizon.
Plan open_part(const Plan& plan, int past_slots);

// The columns of the past slots, and those of the open ones.
Matrix past_part(const Matrix& whole, int past_slots);
Matrix open_part(Matrix whole, int past_slots);

// The first columns of `earlier`, followed by `open`.
Matrix join(const Matrix& earlier, const Matrix& open);
Series join(const Series& earlier, const Series& open);
Schedules join(const Schedules& earlier, const Schedules& open);

}  // namespace sunflock::internal
