// A limit on threads and a request to stop reach the work that they belong to, and no other.
#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "model/parallel.hpp"
#include "model/stop.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// Two tasks that wait for each other, which takes two threads.
bool runs_two_at_once(std::chrono::milliseconds patience) {
  std::atomic<int> running = 0;
  std::atomic<bool> met = false;
  parallel_for(2, [&](int /*task*/) {
    if (++running == 2) met = true;
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!met && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    --running;
  });
  return met;
}

TEST(ThreadLimit, HoldsForItsOwnThreadAlone) {
  const int cores = worker_count();
  if (cores == 1) GTEST_SKIP() << "needs two cores";
  {
    const ThreadLimit one(1);
    EXPECT_EQ(worker_count(), 1);
    EXPECT_FALSE(runs_two_at_once(std::chrono::milliseconds(20)));
    std::thread([&] {
      EXPECT_EQ(worker_count(), cores);
      EXPECT_TRUE(runs_two_at_once(std::chrono::seconds(20)));
    }).join();
  }
  EXPECT_EQ(worker_count(), cores);
}

TEST(ThreadLimit, KeepsEveryWorkersIndexInRange) {
  for (int threads = 1; threads <= 4; ++threads) {
    const ThreadLimit limit(threads);
    const int workers = worker_count();
    EXPECT_LE(workers, threads);
    parallel_for(8, [&](int /*task*/) {
      parallel_for(8, [&](int /*task*/) { EXPECT_LT(worker_index(), workers); });
    });
  }
}

TEST(StopFlag, StopsEveryTaskOfItsScopeAndNoOther) {
  StopFlag flag;
  const StopScope scope(&flag);
  EXPECT_FALSE(flag.request());
  std::atomic<int> stopped = 0;
  parallel_for(64, [&](int /*task*/) {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    try {
      throw_if_stopped();
    } catch (const Interrupted&) {
      ++stopped;
    }
  });
  EXPECT_EQ(stopped, 64);
  std::thread([] {
    EXPECT_NO_THROW(parallel_for(64, [](int /*task*/) { throw_if_stopped(); }));
  }).join();

  const DeferredStop tidying;
  EXPECT_TRUE(flag.request());
}

}  // namespace
}  // namespace sunflock::internal
