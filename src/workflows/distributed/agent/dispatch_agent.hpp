// A host's side of a dispatch. It keeps its own place in the conversation, so that a dispatch does
// not disturb a plan that is being made.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "workflows/distributed/agent/ending.hpp"
#include "workflows/distributed/agent/host_dispatch.hpp"
#include "workflows/distributed/agent/replier.hpp"

namespace sunflock::internal {

struct DispatchFiles {
  std::function<LiveHost(const wire::OpenDispatch&)> read;  // May throw InputError.
  std::function<void(Dispatch)> save;                       // May throw Error.
};

class DispatchAgent {
 public:
  DispatchAgent(Channel& channel, const std::string& host, DispatchFiles files, const Log& log)
      : replier_(channel, host, log), files_(std::move(files)), log_(log) {}

  // Throws wire::Refusal.
  std::optional<Ending> take(const wire::Frame& frame);

  // When to give up on the coordinator, and end() the dispatch. Nothing outside one.
  std::optional<Instant> patient_until() const;
  Ending end();

  Instant last_time() const { return replier_.last_time(); }

 private:
  std::optional<Ending> open(const wire::Place& place, const wire::OpenDispatch& terms);
  std::optional<Ending> answer(const wire::Place& place, wire::Outlook outlook);

  Replier replier_;
  DispatchFiles files_;
  Log log_;
  wire::Assembler assembler_;
  std::unique_ptr<HostDispatch> dispatch_;
  Instant opened_;
  double patience_s_ = 0;
  bool has_saved_ = false;
};

}  // namespace sunflock::internal
