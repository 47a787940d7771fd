#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "workflows/distributed/wire/messages.hpp"

namespace sunflock::internal::wire {

// A message whose body is encoded.
struct Encoded {
  Place place;
  std::uint16_t kind = 0;  // An index into Body.
  std::string body;
};

Encoded encode(const Message& message);

// Throws Refusal unless the bytes are exactly one body of that kind. Whether its values make sense
// in the run is for the receiver to check.
Message decode(const Encoded& encoded);

// No body for a host with so many sites is longer, the names of its buses aside.
std::size_t largest_body(int sites, int slots);
std::size_t largest_dispatch_body(int sites, int slots);

// Throws Refusal unless the field has that shape.
void check_shape(const Matrix& values, int rows, int columns, std::string_view field);
void check_size(const Series& values, int size, std::string_view field);

}  // namespace sunflock::internal::wire
