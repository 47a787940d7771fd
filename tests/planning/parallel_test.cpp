#include "model/parallel.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>

namespace sunflock::internal {
namespace {

TEST(ParallelFor, AnExceptionDoesNotCutShortTheLoopOfAnotherTask) {
  constexpr int kSteps = 200;
  std::atomic<int> steps_done = 0;
  int done_on_return = kSteps;
  const auto task = [&](int number) {
    if (number == 1) throw std::runtime_error("stop");
    parallel_for(kSteps, [&](int /*step*/) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      ++steps_done;
    });
    done_on_return = steps_done;
  };
  EXPECT_THROW(parallel_for(2, task), std::runtime_error);
  EXPECT_EQ(done_on_return, kSteps);
}

}  // namespace
}  // namespace sunflock::internal
