// A host's side of the protocol. It only ever answers.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "sunflock/errors.hpp"
#include "workflows/distributed/agent/dispatch_agent.hpp"
#include "workflows/distributed/agent/host_run.hpp"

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
  DispatchFiles dispatch;
};

class Agent {
 public:
  Agent(Channel& channel, AgentOptions options);

  // Serves until a run ends, or the coordinator has been silent for `wait_s`, or, within a run, for
  // Open::patience_s. Throws InputError if the server never let this host publish.
  Ending serve(double wait_s);

  // One step of that.
  std::optional<Ending> take(const Delivery& delivery);

  bool is_in_run() const { return run_ || dispatches_.patient_until(); }

 private:
  std::optional<Ending> take_frame(const wire::Frame& frame);
  std::optional<Ending> open(const wire::Message& request);
  std::optional<Ending> close(const wire::Place& place, const wire::Final& final);
  Ending give_up(const wire::Place& place, wire::Unable::Reason reason, std::string cause);

  Channel& channel_;
  AgentOptions options_;
  Replier replier_;
  DispatchAgent dispatches_;
  std::unique_ptr<HostRun> run_;
  wire::Assembler assembler_;
  RefusalLog refusals_;
  bool was_heard_ = false;  // The coordinator has received a reply from this process.
  double patience_s_ = 0;
};

}  // namespace sunflock::internal
