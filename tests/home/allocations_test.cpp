#include "support/allocations.hpp"

#include <gtest/gtest.h>

#include <memory>

#include "engine/home/slot_rows.hpp"

namespace sunflock::internal {
namespace {

// The tests that find no allocation mean something only while this holds.
TEST(AllocationCount, SeesPlainAlignedAndArrayAllocations) {
  const std::int64_t before = testing::allocation_count();
  const std::vector<double> plain(48);
  const SlotRow aligned(48);
  const auto array = std::make_unique<double[]>(48);
  EXPECT_EQ(testing::allocation_count() - before, 3);
}

}  // namespace
}  // namespace sunflock::internal
