#pragma once

#include <gtest/gtest.h>

#include "engine/numerics/instruction_set.hpp"

namespace sunflock::testing {

// Calls body() with each instruction set that this processor has, the widest last.
template <class Body>
void with_each_instruction_set(const Body& body) {
  using internal::InstructionSet;
  for (const auto set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
    if (set > internal::widest_instruction_set()) break;
    SCOPED_TRACE("instruction set " + std::to_string(static_cast<int>(set)));
    internal::instruction_set() = set;
    body();
  }
}

}  // namespace sunflock::testing
