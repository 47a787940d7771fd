// The pattern search, with each instruction set that this machine has, against the full pass.
#include <algorithm>
#include <cmath>

#include "engine/numerics/instruction_set.hpp"
#include "home/homes.hpp"

namespace sunflock::internal {
namespace {

class PatternSearchWith : public ::testing::TestWithParam<InstructionSet> {
 protected:
  void SetUp() override {
    if (GetParam() > widest_instruction_set()) GTEST_SKIP() << "this processor lacks it";
  }
  void TearDown() override { instruction_set() = widest_instruction_set(); }

  // Gives both fleets the price signal, and compares their proposals and least costs.
  void expect_same_round(LocalFleet& fast, LocalFleet& plain, const PriceSignal& signal) {
    Matrix dwarfing = signal.price_per_kwh;
    for (double& price : dwarfing.values()) price *= 1e6;
    const auto run = [&](LocalFleet& fleet, InstructionSet instructions) {
      instruction_set() = instructions;
      fleet.respond(signal);
      return Series{fleet.proposal().relaxed_cost, fleet.least_cost(signal.price_per_kwh).relaxed,
                    1e-6 * fleet.least_cost(dwarfing).relaxed};
    };
    const Series expected = run(plain, InstructionSet::baseline);
    EXPECT_THAT(run(fast, GetParam()), near(expected));
    double worst_kw = 0;
    const auto found = fast.proposal().grid_kw.values();
    for (int index = 0; index < count(found); ++index) {
      const double error_kw = std::abs(found[index] - plain.proposal().grid_kw.values()[index]);
      if (std::isnan(error_kw) || error_kw > worst_kw) worst_kw = error_kw;
    }
    EXPECT_LT(worst_kw, 1e-7);
  }
};

TEST_P(PatternSearchWith, AgreesWithTheFullPassAndSeldomNeedsIt) {
  for (const int slots : {1, 2, 7, 8, 9, 46, 48, 288}) {
    SCOPED_TRACE(slots);
    Dice dice(slots);
    const Street street = random_street(dice, slots < 100 ? 150 : 20, slots, 150);
    const auto fast = street.fleet();
    const auto plain = street.fleet({.shortcut = false});
    PriceSignal signal;
    for (int round = 0; round < 9; ++round) {
      if (round % 3 == 0) signal = random_signal(dice, *fast, round == 0 ? 0 : -0.6);
      if (round == 6) {
        for (double& penalty : signal.penalty_per_kwh) penalty *= std::pow(10, dice.between(-3, 3));
      }
      signal.relaxation = 1.6;
      expect_same_round(*fast, *plain, signal);
      signal.restart = false;
    }
    EXPECT_EQ(plain->step_counts().full_passes, plain->step_counts().steps);
    EXPECT_LE(fast->step_counts().full_passes, fast->step_counts().steps / 100);
  }
}

TEST_P(PatternSearchWith, AgreesWithTheFullPassUnderFixedModes) {
  for (const int slots : {3, 23, 48}) {
    SCOPED_TRACE(slots);
    Dice dice(slots);
    const Street street = random_street(dice, 150, slots, 150);
    // Both take their modes from one warm start.
    const Schedules start = settle_at(*street.fleet(), dice.series(slots, -0.6, 0.2));
    const auto fast = street.fleet({.start = &start});
    const auto plain = street.fleet({.start = &start, .shortcut = false});
    expect_same_round(*fast, *plain, random_signal(dice, *fast, -0.6));
    EXPECT_EQ(fast->proposal().unfollowable, 0);
  }
}

INSTANTIATE_TEST_SUITE_P(InstructionSets, PatternSearchWith,
                         ::testing::Values(InstructionSet::baseline, InstructionSet::avx2,
                                           InstructionSet::avx512));

}  // namespace
}  // namespace sunflock::internal
