#include "model/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>

namespace sunflock::internal {
namespace {

struct InTask {
  static inline thread_local int depth = 0;

  InTask() { ++depth; }
  ~InTask() { --depth; }
};

}  // namespace

struct ThreadLimit::Control : tbb::global_control {
  using tbb::global_control::global_control;
};

ThreadLimit::ThreadLimit(int threads) {
  if (threads > 0) control_ = std::make_unique<Control>(Control::max_allowed_parallelism, threads);
}

ThreadLimit::~ThreadLimit() = default;

int worker_count() { return tbb::this_task_arena::max_concurrency(); }

int worker_index() { return std::max(tbb::this_task_arena::current_thread_index(), 0); }

void run_tasks(int tasks, void (*run)(const void* context, int task), const void* context) {
  if (tasks <= 0) return;
  if (tasks == 1) return run(context, 0);
  const auto run_all = [&] {
    const auto run_task = [&](int task) {
      const InTask in_task;
      run(context, task);
    };
    // Otherwise an exception elsewhere would cancel this loop, and it would return as if done.
    tbb::task_group_context alone(tbb::task_group_context::isolated);
    tbb::parallel_for(0, tasks, run_task, alone);
  };
  // A thread that waits inside a task must not take up another, such as a second plan of a study.
  // One that waits outside may, and so helps with the loops inside the tasks.
  if (InTask::depth == 0) return run_all();
  tbb::this_task_arena::isolate(run_all);
}

}  // namespace sunflock::internal
