// Reliable requests and replies over a channel that may lose, repeat and reorder messages. Each
// host has at most one open request, which is sent again until it is closed. Other replies are
// ignored.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "workflows/distributed/coordinator/roster.hpp"
#include "workflows/distributed/transport/post.hpp"
#include "workflows/distributed/wire/frames.hpp"

namespace sunflock::internal {

class RequestTracker {
 public:
  struct Reply {
    int host = 0;
    wire::Body body;
  };

  RequestTracker(const Roster& roster, int slots, Channel& channel, const Log& log,
                 std::size_t (*largest_body)(int sites, int slots) = wire::largest_body);

  // Gives the message the host's next step, and replaces the host's open request with it.
  void ask(int host, wire::Message request);
  std::uint32_t step(int host) const { return peers_[host].request.place.step; }

  // Open requests are next repeated after this long, and then at ever longer intervals.
  void repeat_after(double seconds);

  // The request stays open, so that a good reply can follow a bad one.
  std::optional<Reply> next_reply(Instant until);
  void refuse(int host, const wire::Refusal& refusal);
  void close(int host);

 private:
  struct Peer {
    std::string name;
    std::size_t most_bytes = 0;
    wire::Encoded request;
    bool is_open = false;
    wire::Assembler assembler;
    RefusalLog refusals;
  };

  void repeat(const Peer& peer);
  void repeat_all();
  std::optional<Reply> take(const Delivery& delivery);

  Channel& channel_;
  const Log& log_;
  std::vector<Peer> peers_;
  std::unordered_map<std::string, int> host_of_subject_;
  RefusalLog unlisted_;
  double interval_s_ = 1;
  Instant next_repeat_;
};

}  // namespace sunflock::internal
