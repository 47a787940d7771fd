// Parallel reading that reports the same fault on any number of threads.
#pragma once

#include <algorithm>
#include <exception>
#include <vector>

#include "model/parallel.hpp"

namespace sunflock::internal {

// Like parallel_for, but if several tasks throw, the lowest one's exception is passed on.
template <class Body>
void parallel_in_order(int tasks, const Body& body) {
  std::vector<std::exception_ptr> faults(tasks);
  parallel_for(tasks, [&](int task) {
    try {
      body(task);
    } catch (...) {
      faults[task] = std::current_exception();
    }
  });
  for (const std::exception_ptr& fault : faults) {
    if (fault) std::rethrow_exception(fault);
  }
}

// Calls body(first, end) for each run of `chunk` items.
template <class Body>
void parallel_chunks(int items, int chunk, const Body& body) {
  parallel_in_order((items + chunk - 1) / chunk,
                    [&](int task) { body(task * chunk, std::min(items, (task + 1) * chunk)); });
}

}  // namespace sunflock::internal
