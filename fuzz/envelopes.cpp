#include "io/series/home_series.hpp"
#include "series_input.hpp"

using namespace sunflock::internal;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz_series(data, size, [](const FileSystem& files, const SeriesSource& source) {
    const HomeSeries series = read_home_series(files, source, Quantity::export_limit);
    for (const Track& track : series.tracks) require_merged(track);
  });
  return 0;
}
