// How a request to stop, such as a signal, reaches work that must tidy up before it ends.
#pragma once

#include <atomic>

namespace sunflock::internal {

// Belongs to one piece of work, so that stopping it disturbs no other in the process.
class StopFlag {
 public:
  // Safe in a signal handler. False if there is nothing to tidy up, so the process may end now.
  bool request() {
    is_requested_ = true;
    return deferrals_ > 0;
  }

  bool is_requested() const { return is_requested_; }

 private:
  friend class DeferredStop;
  std::atomic<bool> is_requested_ = false;
  std::atomic<int> deferrals_ = 0;
};

// While it lives, this thread and the parallel loops that it starts obey the flag, if there is one.
class StopScope {
 public:
  explicit StopScope(StopFlag* flag);
  ~StopScope();
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;

  static StopFlag* current();

 private:
  StopFlag* outer_;
};

// While one lives, a signal does not end the command at once: it makes throw_if_stopped() throw.
class DeferredStop {
 public:
  DeferredStop();
  ~DeferredStop();
  DeferredStop(const DeferredStop&) = delete;
  DeferredStop& operator=(const DeferredStop&) = delete;

 private:
  StopFlag* flag_;
};

// Throws Interrupted once the current scope's flag has been raised.
void throw_if_stopped();

}  // namespace sunflock::internal
