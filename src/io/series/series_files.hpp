// From a source's paths to the text of each file, sheet or member of an archive.
#pragma once

#include <functional>
#include <vector>

#include "io/series/series_source.hpp"

namespace sunflock::internal {

// Calls start(files), and then read(text, source, file) for each, in parallel. `read` returns what
// it understood. Notes among the files are left out with a warning.
Understanding read_each_file(
    const FileSystem& files, const SeriesSource& source, const std::function<void(int)>& start,
    const std::function<Understanding(Text, const SeriesSource&, int)>& read);

// The same, for a reader whose result has an `understanding`.
template <class Result>
Understanding read_each_file(const FileSystem& files, const SeriesSource& source,
                             std::vector<Result>& results, const auto& read) {
  return read_each_file(
      files, source, [&](int size) { results = std::vector<Result>(size); },
      [&](Text text, const SeriesSource& settled, int file) {
        results[file] = read(std::move(text), settled, file);
        return std::move(results[file].understanding);
      });
}

bool is_xml(const Text& text);

// The name of a file without its folder and extensions.
std::string stem_of(const std::string& name);

}  // namespace sunflock::internal
