#include "io/text/archive.hpp"

#include <cstdint>
#include <cstdlib>

#include "sunflock/errors.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::int64_t kMostBytes = 1 << 20;
  Member packed{"input.zip", std::string(data, data + size)};
  if (!is_packed(packed.bytes)) return 0;
  try {
    std::vector<Member> members = unpack(std::move(packed), kMostBytes);
    take_out_notes(members, "input.zip");
    std::int64_t bytes = 0;
    for (const Member& member : members) bytes += std::ssize(member.bytes);
    if (members.empty() || bytes > kMostBytes) std::abort();
  } catch (const sunflock::InputError&) {
    return 0;
  }
  return 0;
}
