// How a signal reaches work that must tidy up before the process ends.
#pragma once

namespace sunflock::internal {

// While one lives, a signal does not end the command at once: it makes throw_if_stopped() throw.
class DeferredStop {
 public:
  DeferredStop();
  ~DeferredStop();
  DeferredStop(const DeferredStop&) = delete;
  DeferredStop& operator=(const DeferredStop&) = delete;
};

// Safe in a signal handler. False if there is nothing to tidy up, so the process may end now.
bool request_stop();

bool stop_requested();

// Throws Interrupted after request_stop().
void throw_if_stopped();

}  // namespace sunflock::internal
