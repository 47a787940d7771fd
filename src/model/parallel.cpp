#include "model/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <utility>

#include "model/stop.hpp"

namespace sunflock::internal {

struct ThreadLimit::Arena {
  int threads;
  tbb::task_arena arena{threads};  // oneTBB sets it up on first use.
};

namespace {

// The arena that this thread's next loop must enter. Inside it, oneTBB keeps the limit itself.
thread_local ThreadLimit::Arena* arena_to_enter = nullptr;

struct InArena {
  ThreadLimit::Arena* entered = std::exchange(arena_to_enter, nullptr);

  ~InArena() { arena_to_enter = entered; }
};

struct InTask {
  static inline thread_local int depth = 0;

  InTask() { ++depth; }
  ~InTask() { --depth; }
};

}  // namespace

ThreadLimit::ThreadLimit(int threads) : outer_(arena_to_enter) {
  if (threads <= 0 || (threads > 1 && threads >= worker_count())) return;
  arena_ = std::make_unique<Arena>(threads);
  arena_to_enter = arena_.get();
}

ThreadLimit::~ThreadLimit() { arena_to_enter = outer_; }

int worker_count() {
  return arena_to_enter != nullptr ? arena_to_enter->threads
                                   : tbb::this_task_arena::max_concurrency();
}

int worker_index() {
  return arena_to_enter != nullptr ? 0 : std::max(tbb::this_task_arena::current_thread_index(), 0);
}

void run_tasks(int tasks, void (*run)(const void* context, int task), const void* context) {
  if (tasks <= 1 || (arena_to_enter != nullptr && arena_to_enter->threads == 1)) {
    for (int task = 0; task < tasks; ++task) run(context, task);
    return;
  }
  StopFlag* const stop = StopScope::current();
  const auto run_all = [&] {
    const auto run_task = [&](int task) {
      const InTask in_task;
      const StopScope scope(stop);
      run(context, task);
    };
    // Otherwise an exception elsewhere would cancel this loop, and it would return as if done.
    tbb::task_group_context alone(tbb::task_group_context::isolated);
    tbb::parallel_for(0, tasks, run_task, alone);
  };
  if (arena_to_enter != nullptr) {
    const InArena in_arena;
    return in_arena.entered->arena.execute(run_all);
  }
  // A thread that waits inside a task must not take up another, such as a second plan of a study.
  // One that waits outside may, and so helps with the loops inside the tasks.
  if (InTask::depth == 0) return run_all();
  tbb::this_task_arena::isolate(run_all);
}

}  // namespace sunflock::internal
