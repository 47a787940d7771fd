#include "cli/progress_bar.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace sunflock::internal {
namespace {

constexpr std::chrono::milliseconds kDrawInterval{100};
constexpr int kBarWidth = 24;
constexpr const char* kWipeLine = "\r\033[K";

bool terminal_can_redraw() {
  const char* terminal = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar(bool quiet)
    : enabled_(!quiet && terminal_can_redraw()), next_draw_(Clock::now() + kDrawInterval) {}

ProgressBar::~ProgressBar() {
  if (drawn_) std::fputs(kWipeLine, stderr);
}

void ProgressBar::update(double fraction, std::string_view label) {
  if (!enabled_) return;
  const std::scoped_lock lock(mutex_);
  if (Clock::now() < next_draw_) return;
  next_draw_ = Clock::now() + kDrawInterval;

  const double done = fraction > 0 ? std::min(fraction, 1.0) : 0.0;
  const std::string bar(static_cast<std::size_t>(done * kBarWidth), '#');
  const std::string line = fmt::format("[{:.<{}}] {:3.0f}%  {}", bar, kBarWidth, 100 * done, label);
  std::fputs((kWipeLine + line.substr(0, terminal_width() - 1)).c_str(), stderr);
  drawn_ = true;
}

}  // namespace sunflock::internal
