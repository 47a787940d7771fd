// The rules that plans and dispatches share: a host acts on each request once. A repeated request
// gets the same reply again, and an earlier one gets none.
#pragma once

#include <string>

#include "workflows/distributed/transport/post.hpp"
#include "workflows/distributed/wire/frames.hpp"

namespace sunflock::internal {

class Replier {
 public:
  Replier(Channel& channel, const std::string& host, Log log);

  const wire::Place& last() const { return last_reply_.place; }  // The latest that was acted on.
  Instant last_time() const { return last_time_; }

  // Whether the frame comes after that. If it is of the last request, the reply is sent again.
  bool is_new(const wire::Frame& frame);

  void reply(const wire::Place& place, wire::Body body);

  // Unlike a reply, this is not remembered as the answer to the last request.
  void say(const wire::Place& place, wire::Body body);

 private:
  Channel& channel_;
  std::string subject_;
  Log log_;
  wire::Encoded last_reply_;
  Instant last_time_;
  std::uint64_t ignored_run_ = 0;
};

// Throws wire::Refusal unless a run could have these terms.
void check_terms(UnixSeconds start, int slots, int slot_minutes, double patience_s);

}  // namespace sunflock::internal
