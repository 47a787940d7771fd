#pragma once

#include <chrono>
#include <mutex>
#include <string_view>

namespace sunflock::internal {

// One line on standard error, drawn only on a terminal and wiped at the end. Short work shows none.
class ProgressBar {
 public:
  explicit ProgressBar(bool quiet);
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // From any thread, as often as is convenient. `fraction` runs from 0 to 1.
  void update(double fraction, std::string_view label);

 private:
  using Clock = std::chrono::steady_clock;

  bool enabled_;
  bool drawn_ = false;
  Clock::time_point next_draw_;
  std::mutex mutex_;
};

}  // namespace sunflock::internal
