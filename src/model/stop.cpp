#include "model/stop.hpp"

#include <utility>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

thread_local StopFlag* current_flag = nullptr;

}  // namespace

StopScope::StopScope(StopFlag* flag) : outer_(std::exchange(current_flag, flag)) {}

StopScope::~StopScope() { current_flag = outer_; }

StopFlag* StopScope::current() { return current_flag; }

DeferredStop::DeferredStop() : flag_(current_flag) {
  if (flag_ != nullptr) ++flag_->deferrals_;
}

DeferredStop::~DeferredStop() {
  if (flag_ != nullptr) --flag_->deferrals_;
}

void throw_if_stopped() {
  if (current_flag != nullptr && current_flag->is_requested()) throw Interrupted();
}

}  // namespace sunflock::internal
