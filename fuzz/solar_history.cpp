#include "io/series/solar_history.hpp"
#include "series_input.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz_series(data, size, read_solar_history);
  return 0;
}
