#pragma once

#include <memory>
#include <string>

#include "workflows/distributed/transport/channel.hpp"
#include "workflows/distributed/transport/endpoint.hpp"

namespace sunflock::internal {

// A channel through a NATS server that receives `subject`. It returns at once, and connects, and
// reconnects, in the background.
std::unique_ptr<Channel> open_channel(const Endpoint& endpoint, const std::string& subject);

// The NATS client is a module that open_channel loads, because loading libnats and OpenSSL takes a
// good share of the time of a whole small plan. This is its entry point.
using OpenNatsChannel = Channel*(const Endpoint& endpoint, const std::string& address,
                                 const std::string& subject);

}  // namespace sunflock::internal
