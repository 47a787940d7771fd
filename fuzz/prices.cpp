#include "io/series/prices.hpp"
#include "series_input.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz_series(data, size, [](const FileSystem& files, const SeriesSource& source) {
    require_merged(read_prices(files, source, PriceUse::history).per_kwh);
  });
  return 0;
}
