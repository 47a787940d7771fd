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
  int done_on_return = 0;
  const auto task = [&](int number) {
    if (number == 1) {
      // In the middle of the other task's loop. One thread alone has run all of it by now.
      while (steps_done == 0) std::this_thread::yield();
      throw std::runtime_error("stop");
    }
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
