// What `coordinate` and `agent` share.
#pragma once

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "sunflock/errors.hpp"
#include "workflows/distributed/transport/channel.hpp"

namespace sunflock::internal {

inline Option server_option() {
  return {.name = "--server",
          .value = "URL",
          .help = "The NATS server: tls://HOST:PORT, or nats://127.0.0.1:PORT",
          .required = true};
}

inline Log console_log(const Arguments& arguments) {
  Log log{.warning = [](const std::string& line) { print_warnings({line}); }};
  if (!arguments.has("--quiet")) log.note = print_note;
  return log;
}

// An option's positive number of seconds, or `otherwise`.
inline double seconds_option(const Arguments& arguments, const std::string& name,
                             double otherwise) {
  const double seconds = arguments.number(name).value_or(otherwise);
  if (seconds > 0) return seconds;
  throw InputError(name + " is " + arguments.text(name) + ": it must be above 0");
}

}  // namespace sunflock::internal
