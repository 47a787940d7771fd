#include "io/output/stop.hpp"

#include <atomic>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

std::atomic<int> deferrals{0};
std::atomic<bool> stop_was_requested{false};

}  // namespace

DeferredStop::DeferredStop() { ++deferrals; }

DeferredStop::~DeferredStop() { --deferrals; }

bool request_stop() {
  stop_was_requested = true;
  return deferrals > 0;
}

bool stop_requested() { return stop_was_requested; }

void throw_if_stopped() {
  if (stop_requested()) throw Interrupted();
}

}  // namespace sunflock::internal
