#include "workflows/distributed/coordinator/request_tracker.hpp"

#include "io/text/words.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

constexpr double kLongestIntervalS = 30;
constexpr std::size_t kBytesAroundName = 5;

}  // namespace

RequestTracker::RequestTracker(const Roster& roster, int slots, Channel& channel, const Log& log,
                               std::size_t (*largest_body)(int sites, int slots))
    : channel_(channel), log_(log) {
  for (const HostEntry& host : roster.hosts) {
    host_of_subject_[wire::subject_from(host.name)] = count(peers_);
    std::size_t most_bytes = largest_body(count(host.sites), slots);
    for (const HostSite& listed : host.sites)
      most_bytes += kBytesAroundName + listed.site.bus.size();
    peers_.push_back({host.name, most_bytes});
  }
}

void RequestTracker::ask(int host, wire::Message request) {
  Peer& peer = peers_[host];
  request.place.step = step(host) + 1;
  peer.request = wire::encode(request);
  peer.is_open = true;
  repeat(peer);
}

void RequestTracker::close(int host) {
  peers_[host].is_open = false;
  peers_[host].request.body = {};
}

void RequestTracker::repeat(const Peer& peer) {
  if (!peer.is_open) return;
  send(channel_, wire::subject_to(peer.name), peer.request);
  // A host of version 1 drops that without a word, but says Unable to this. Later ones ignore it.
  if (peer.request.kind == wire::kKind<wire::OpenDispatch>)
    send(channel_, wire::subject_to(peer.name), wire::encode({peer.request.place, wire::Keep{}}));
}

void RequestTracker::repeat_all() {
  for (const Peer& peer : peers_) repeat(peer);
}

void RequestTracker::repeat_after(double seconds) {
  interval_s_ = std::min(seconds, kLongestIntervalS);
  next_repeat_ = seconds_after(channel_.now(), interval_s_);
}

std::optional<RequestTracker::Reply> RequestTracker::next_reply(Instant until) {
  while (channel_.now() < until) {
    const auto delivery = next_delivery(channel_, std::min(until, next_repeat_), log_);
    if (!delivery) {
      if (channel_.now() >= until) break;
      repeat_all();
      repeat_after(2 * interval_s_);
    } else if (delivery->kind == Delivery::Kind::connected) {
      repeat_all();
    } else if (delivery->kind == Delivery::Kind::denied) {
      log_.warning(delivery->content);
    } else if (std::optional<Reply> reply = take(*delivery)) {
      return reply;
    }
  }
  return std::nullopt;
}

std::optional<RequestTracker::Reply> RequestTracker::take(const Delivery& delivery) {
  const auto found = host_of_subject_.find(delivery.subject);
  if (found == host_of_subject_.end()) {
    unlisted_.add(log_, in_quotes(delivery.subject), wire::Refusal("hosts.table does not list it"));
    return std::nullopt;
  }
  const int host = found->second;
  Peer& peer = peers_[host];
  try {
    const wire::Frame frame = wire::parse_frame(delivery.content);
    if (frame.kind == wire::kKind<wire::Hello>) {
      repeat(peer);
    } else if (peer.is_open && frame.place == peer.request.place) {
      std::optional<wire::Message> whole = peer.assembler.add(frame, peer.most_bytes);
      if (whole) return Reply{host, std::move(whole->body)};
    }
  } catch (const wire::Refusal& refusal) {
    refuse(host, refusal);
  }
  return std::nullopt;
}

void RequestTracker::refuse(int host, const wire::Refusal& refusal) {
  peers_[host].refusals.add(log_, "host " + peers_[host].name, refusal);
}

}  // namespace sunflock::internal
