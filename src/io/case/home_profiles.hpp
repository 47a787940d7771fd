// Puts each home's series on the horizon's slots.
#pragma once

#include <vector>

#include "io/case/home_table.hpp"

namespace sunflock::internal {

// Reads the keys of [homes] that give load, solar output, envelopes and the reserve.
void read_home_profiles(const CaseSection& section, const CaseContext& context, HomeRows& rows,
                        Notes& notes);

}  // namespace sunflock::internal
