#include "feeder_input.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz_feeder({data, data + size},
                     [](const Text& text) { return read_lines_table(text, {.base_kv = 11}); });
}
