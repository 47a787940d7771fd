// A host's side of the protocol. It only ever answers, and acts on each request once: a repeated
// request gets the same reply again, and an earlier one gets none.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "sunflock/errors.hpp"
#include "workflows/distributed/agent/host_run.hpp"
#include "workflows/distributed/transport/post.hpp"
#include "workflows/distributed/wire/frames.hpp"

namespace sunflock::internal {

class NoEarlierPlan : public InputError {
 public:
  using InputError::InputError;
};

struct AgentOptions {
  std::string name;
  // With a `replan` if the terms name an earlier run. May throw InputError, such as NoEarlierPlan.
  std::function<HostCase(const wire::Open&)> read_case;
  std::function<void(const HostCase&, const HostPlan&)> save;  // May throw Error.
  Log log;
};

// How a run ended for this host.
struct Ending {
  enum class Kind : std::uint8_t { saved, left_out, bad_input, impossible, cannot_save, silence };

  Kind kind = Kind::silence;
  Status status = Status::not_converged;  // The coordinator's, with `saved` and `left_out`.
  std::string cause;                      // For the host's own log. It is never sent.
};

class Agent {
 public:
  Agent(Channel& channel, AgentOptions options);

  // Serves until a run ends, or the coordinator has been silent for `wait_s`, or, within a run, for
  // Open::patience_s. Throws InputError if the server never let this host publish.
  Ending serve(double wait_s);

  // One step of that.
  std::optional<Ending> take(const Delivery& delivery);

 private:
  std::optional<Ending> take_frame(const wire::Frame& frame);
  std::optional<Ending> open(const wire::Message& request);
  std::optional<Ending> close(const wire::Place& place, const wire::Final& final);
  Ending give_up(const wire::Place& place, wire::Unable::Reason reason, std::string cause);
  void reply(const wire::Place& place, wire::Body body);
  void say(const wire::Place& place, wire::Body body);

  Channel& channel_;
  AgentOptions options_;
  std::string subject_;
  std::unique_ptr<HostRun> run_;
  wire::Encoded last_reply_;  // Its place is the latest that this host has acted on.
  wire::Assembler assembler_;
  RefusalLog refusals_;
  std::uint64_t ignored_run_ = 0;
  bool was_heard_ = false;  // The coordinator has received a reply from this process.
  double patience_s_ = 0;
  Instant last_request_;
};

}  // namespace sunflock::internal
