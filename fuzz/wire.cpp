// The input is one or more frames, each starting at its magic number. Whatever the decoder accepts
// must encode to bytes that decode, and encode again, to the same.
#include <cstdint>
#include <cstdlib>

#include "workflows/distributed/wire/frames.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace wire = sunflock::internal::wire;
  constexpr std::size_t kMostBytes = 1 << 16;
  std::string_view rest(reinterpret_cast<const char*>(data), size);
  wire::Assembler assembler;
  while (!rest.empty()) {
    const std::string_view frame = rest.substr(0, rest.find("SFLK", 1));
    rest.remove_prefix(frame.size());
    std::optional<wire::Message> message;
    try {
      message = assembler.add(wire::parse_frame(frame), kMostBytes);
    } catch (const wire::Refusal&) {
      continue;
    }
    if (!message) continue;
    const wire::Encoded encoded = wire::encode(*message);
    if (wire::encode(wire::decode(encoded)).body != encoded.body) std::abort();
  }
  return 0;
}
