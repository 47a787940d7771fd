#pragma once

#include <memory>
#include <string>

#include "workflows/distributed/transport/endpoint.hpp"
#include "workflows/distributed/transport/nats/mailbox.hpp"

namespace sunflock::internal {

// Keeps a connection to the server and carries the mailbox's messages over it, until the mailbox
// says to stop. It has a thread to itself, because libnats can block: its TLS handshake has no
// time limit. It also does its own reconnecting, since that of libnats would follow a server's
// hints to other addresses, and would send stale requests late.
void run_connection(const Endpoint& endpoint, const std::string& address,
                    const std::string& subject, const std::shared_ptr<Mailbox>& mailbox);

}  // namespace sunflock::internal
