// What the targets of the series' readers share.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>

#include "io/series/track.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

// Calls read(files, source) on the bytes as a file, on a clock that changes.
void fuzz_series(const std::uint8_t* data, std::size_t size, const auto& read) {
  const FileSystem files(FileSystem::MemoryFiles{{"input.csv", std::string(data, data + size)}});
  const SeriesSource source{
      .key = "input", .paths = {"input.csv"}, .default_zone = Zone::named("Europe/Berlin")};
  try {
    read(files, source);
  } catch (const InputError&) {
    return;
  }
}

inline void require_merged(const Track& track) {
  if (!is_in_order(track.intervals()) || track.intervals().size() != track.values().size())
    std::abort();
}

}  // namespace sunflock::internal
