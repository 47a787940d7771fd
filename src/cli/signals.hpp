#pragma once

#include "model/stop.hpp"

namespace sunflock::internal {

// From now on Ctrl-C, SIGTERM and a hang-up end the process at once, unless a DeferredStop lives.
// The flag is raised by each of them.
StopFlag& handle_stop_signals();

// Ends the process by the signal that asked it to stop, so that a calling script stops too.
[[noreturn]] void end_by_signal();

}  // namespace sunflock::internal
