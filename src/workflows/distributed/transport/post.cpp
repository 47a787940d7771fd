#include "workflows/distributed/transport/post.hpp"

#include <fmt/core.h>

#include <bit>

#include "sunflock/errors.hpp"
#include "workflows/distributed/wire/frames.hpp"

namespace sunflock::internal {
namespace {

// A long message in pieces of this size is read by one side while the other still writes it.
constexpr std::size_t kPreferredFrameBytes = 120 << 10;
constexpr std::uint64_t kRefusalsAllLogged = 32;

}  // namespace

void send(Channel& channel, const std::string& subject, const wire::Encoded& message) {
  const std::size_t frame_bytes = std::min(channel.max_payload(), kPreferredFrameBytes);
  for (std::string& frame : wire::cut_into_frames(message, frame_bytes)) {
    channel.publish(subject, std::move(frame));
  }
}

std::optional<Delivery> next_delivery(Channel& channel, Instant until, const Log& log) {
  while (std::optional<Delivery> delivery = channel.receive(until)) {
    if (delivery->kind == Delivery::Kind::refused) throw InputError(delivery->content);
    if (delivery->kind == Delivery::Kind::trouble) {
      log.warning(delivery->content);
      continue;
    }
    if (delivery->kind == Delivery::Kind::connected) log.note(delivery->content);
    return delivery;
  }
  return std::nullopt;
}

void RefusalLog::add(const Log& log, const std::string& sender, const wire::Refusal& refusal) {
  const bool is_among_first = ++count_ <= kRefusalsAllLogged;
  if (!is_among_first && !std::has_single_bit(count_)) return;
  log.warning(fmt::format("refused a message from {}: {}{}", sender, refusal.what(),
                          is_among_first ? "" : fmt::format(" ({} refused so far)", count_)));
}

}  // namespace sunflock::internal
