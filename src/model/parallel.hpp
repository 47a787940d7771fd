// Threads. Only parallel.cpp includes oneTBB, whose headers are slow to compile.
#pragma once

#include <memory>

namespace sunflock::internal {

// While it lives, the loops that this thread starts use at most so many threads, nested loops
// included. Other threads' work is not affected. 0 sets no limit.
class ThreadLimit {
 public:
  struct Arena;

  explicit ThreadLimit(int threads);
  ~ThreadLimit();
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

 private:
  std::unique_ptr<Arena> arena_;
  Arena* outer_;
};

// The number of workers, and which of them runs the caller: an index for scratch space.
int worker_count();
int worker_index();

void run_tasks(int tasks, void (*run)(const void* context, int task), const void* context);

// Calls body(task) for each task in [0, tasks), on all threads, and passes on an exception. For the
// same result on any number of threads, a task must write only what is its own.
template <class Body>
void parallel_for(int tasks, const Body& body) {
  run_tasks(
      tasks, [](const void* context, int task) { (*static_cast<const Body*>(context))(task); },
      &body);
}

}  // namespace sunflock::internal
