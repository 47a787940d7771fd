#pragma once

#include <cstdint>
#include <string>

#include "sunflock/summary.hpp"

namespace sunflock::internal {

// How a run ended for a host.
struct Ending {
  enum class Kind : std::uint8_t {
    saved,
    dispatched,
    left_out,
    bad_input,
    impossible,
    cannot_save,
    silence,
  };

  Kind kind = Kind::silence;
  Status status = Status::not_converged;  // The coordinator's, with `saved` and `left_out`.
  std::string cause;                      // For the host's own log. It is never sent.
};

}  // namespace sunflock::internal
