// Messages over a channel, as both sides send and receive them.
#pragma once

#include <string>

#include "workflows/distributed/transport/channel.hpp"
#include "workflows/distributed/wire/codec.hpp"

namespace sunflock::internal {

void send(Channel& channel, const std::string& subject, const wire::Encoded& message);

// The next message, new connection or denial. Trouble is logged, and a refused connection is
// thrown as an InputError.
std::optional<Delivery> next_delivery(Channel& channel, Instant until, const Log& log);

// Logs one sender's refused messages, ever more rarely, so that it cannot fill the disk.
class RefusalLog {
 public:
  void add(const Log& log, const std::string& sender, const wire::Refusal& refusal);

 private:
  std::uint64_t count_ = 0;
};

}  // namespace sunflock::internal
