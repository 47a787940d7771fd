#include "workflows/distributed/wire/frames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "workflows/distributed/wire/bytes.hpp"

namespace sunflock::internal::wire {
namespace {

constexpr std::uint32_t kMagic = 0x4B4C4653;  // "SFLK"

// A frame has the version that brought its kind, so that older programs can still plan.
std::uint16_t version_of(std::uint16_t kind) { return is_of_dispatch(kind) ? 2 : 1; }

void header_fields(auto& io, auto& frame) {
  io.integer(frame.kind);
  io.integer(frame.place.run);
  io.integer(frame.place.step);
  io.integer(frame.place.round);
  io.integer(frame.place.kept_step);
  io.integer(frame.part);
  io.integer(frame.parts);
}

}  // namespace

std::vector<std::string> cut_into_frames(const Encoded& message, std::size_t frame_bytes) {
  const std::string_view body = message.body;
  const std::size_t room = std::max(frame_bytes, kLeastFrameBytes) - kHeaderBytes;
  std::vector<std::string> frames(std::max<std::size_t>((body.size() + room - 1) / room, 1));
  Frame frame{message.place, message.kind, 0, static_cast<std::uint32_t>(frames.size())};
  for (; frame.part < frame.parts; ++frame.part) {
    Writer header;
    header.integer(kMagic);
    header.integer(version_of(message.kind));
    header_fields(header, frame);
    frames[frame.part] = header.take();
    frames[frame.part] += body.substr(frame.part * room, room);
  }
  return frames;
}

Frame parse_frame(std::string_view bytes) {
  Reader reader(bytes);
  std::uint32_t magic = 0;
  reader.integer(magic);
  if (magic != kMagic) throw Refusal("it does not start with SFLK");
  std::uint16_t version = 0;
  reader.integer(version);
  Frame frame;
  header_fields(reader, frame);
  if (version != version_of(frame.kind)) {
    throw Refusal(
        fmt::format("it has version {} of the protocol, not {}", version, version_of(frame.kind)));
  }
  if (frame.part >= frame.parts) {
    throw Refusal(fmt::format("it has part {} of only {}", frame.part, frame.parts));
  }
  frame.piece = reader.rest();
  return frame;
}

std::optional<Message> Assembler::add(const Frame& frame, std::size_t most_bytes) {
  if (frame.place != first_.place || frame.kind != first_.kind || frame.parts != first_.parts) {
    *this = {};
    first_ = {frame.place, frame.kind, 0, frame.parts};
  }
  if (pieces_.contains(frame.part)) return std::nullopt;
  bytes_ += frame.piece.size();
  const std::size_t most_parts = most_bytes / (kLeastFrameBytes - kHeaderBytes) + 1;
  if (bytes_ > most_bytes || frame.parts > most_parts) {
    *this = {};
    throw Refusal(fmt::format("it is oversized: the limit here is {} bytes", most_bytes));
  }
  pieces_.emplace(frame.part, frame.piece);
  if (pieces_.size() < frame.parts) return std::nullopt;

  Assembler whole = std::exchange(*this, {});
  Encoded message{frame.place, frame.kind, std::move(whole.pieces_[0])};
  message.body.reserve(whole.bytes_);
  for (std::uint32_t part = 1; part < frame.parts; ++part) message.body += whole.pieces_[part];
  return decode(message);
}

}  // namespace sunflock::internal::wire
