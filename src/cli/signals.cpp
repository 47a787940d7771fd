#include "cli/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <string_view>

namespace sunflock::internal {
namespace {

// Signals belong to the process, so the command has one of each.
std::atomic<int> stop_signal{SIGINT};
StopFlag stop_flag;

void on_stop_signal(int signal) {
  stop_signal = signal;
  if (!stop_flag.request()) end_by_signal();
}

}  // namespace

StopFlag& handle_stop_signals() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_NODEFER | SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  const bool under_nohup = std::signal(SIGHUP, SIG_IGN) == SIG_IGN;
  if (!under_nohup) ::sigaction(SIGHUP, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  return stop_flag;
}

void end_by_signal() {
  std::string_view message = "\ninterrupted\n";
  if (::isatty(STDERR_FILENO) == 0) message.remove_prefix(1);
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, message.data(), message.size());
  std::signal(stop_signal, SIG_DFL);
  std::raise(stop_signal);
  ::_exit(128 + stop_signal);  // A container's first process is immune to its own signals.
}

}  // namespace sunflock::internal
