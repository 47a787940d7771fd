#include <exception>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/signals.hpp"
#include "model/parallel.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostThreads = 4096;

Exit run_command_line(int argc, const char* const* argv) try {
  const StopScope stop(&handle_stop_signals());
  const std::optional<Invocation> invocation = parse_command_line(all_commands(), argc, argv);
  if (!invocation) return Exit::success;
  const Arguments& arguments = invocation->arguments;
  const ThreadLimit threads(arguments.integer("--threads", 0, kMostThreads).value_or(0));
  return invocation->command.run(arguments);
} catch (const Interrupted&) {
  end_by_signal();
} catch (const InputError& error) {
  print_error(error.what());
  return Exit::bad_input;
} catch (const std::bad_alloc&) {
  print_error("out of memory");
  return Exit::failure;
} catch (const std::exception& error) {
  print_error(error.what());
  return Exit::failure;
}

}  // namespace
}  // namespace sunflock::internal

int main(int argc, char** argv) {
#ifdef __GLIBC__
  // Freed blocks are used again rather than given back, and faulted in anew by the next file.
  constexpr int kKeptBytes = 8 << 20;
  mallopt(M_MMAP_THRESHOLD, kKeptBytes);
  mallopt(M_TRIM_THRESHOLD, 4 * kKeptBytes);
  mallopt(M_TOP_PAD, kKeptBytes / 4);
#endif
  return static_cast<int>(sunflock::internal::run_command_line(argc, argv));
}
