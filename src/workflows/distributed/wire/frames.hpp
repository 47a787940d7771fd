// A message travels as frames, each a header and a piece of the body, small enough for the server.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "workflows/distributed/wire/codec.hpp"

namespace sunflock::internal::wire {

inline constexpr std::size_t kHeaderBytes = 36;
inline constexpr std::size_t kLeastFrameBytes = 256;  // A server must allow this much.

struct Frame {
  Place place;
  std::uint16_t kind = 0;
  std::uint32_t part = 0;
  std::uint32_t parts = 1;
  std::string_view piece;
};

std::vector<std::string> cut_into_frames(const Encoded& message, std::size_t frame_bytes);

// The frame refers to the bytes. Throws Refusal.
Frame parse_frame(std::string_view bytes);

// Joins the frames of one message at a time, which may come in any order and more than once. A
// frame of another message starts afresh.
class Assembler {
 public:
  // Gives the message once it is whole. Throws Refusal if its body would pass `most_bytes`.
  std::optional<Message> add(const Frame& frame, std::size_t most_bytes);

 private:
  Frame first_;
  std::map<std::uint32_t, std::string> pieces_;
  std::size_t bytes_ = 0;
};

}  // namespace sunflock::internal::wire
