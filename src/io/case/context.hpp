// What the readers of a case's sections share.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/case/case_reader.hpp"
#include "io/case/file_cache.hpp"
#include "io/case/histories.hpp"
#include "io/case/section.hpp"
#include "io/series/day_samples.hpp"
#include "io/series/series_source.hpp"

namespace sunflock::internal {

struct CaseContext {
  FileSystem files;
  FileCache* cache = nullptr;  // Without one, each file is freed once it has been used.
  Horizon horizon;
  SlotClock clock;
  std::vector<int> holidays;  // Days that tariffs count as Sundays.
  UnixSeconds known_until = 0;
  bool reuse_series = false;
  std::optional<UnixSeconds> lists_start;  // If set, a list of values repeats from this time.
  Histories* histories = nullptr;          // Of a LiveCase, for each section to add its own.

  template <class Value, class Parse>
  std::shared_ptr<const Value> parsed(const std::string& key, const Parse& parse) const {
    return cache ? cache->get<Value>(key, parse) : std::make_shared<const Value>(parse());
  }
};

// What reading has to say.
struct Notes {
  std::vector<std::string> warnings;
  std::string description;  // For `check`.

  void heading(std::string_view subject, std::string_view line);
  void detail(std::string_view line);
  void files(std::string_view subject, const Understanding& understanding);  // With its warnings.
  void append(const Notes& other);

  // The track's hourly means on its first day from this time on.
  void first_day(std::string_view subject, const Track& track, const Zone& zone,
                 UnixSeconds from = std::numeric_limits<UnixSeconds>::min());
};

// Reads [horizon] and market.known_until. The options' overrides must already be in `root`.
CaseContext read_context(const Setting& root, const FileSystem& files,
                         const ReadOptions& options = {}, FileCache* cache = nullptr);

Zone zone_of(const Setting& setting);

// Whether a setting names files: a path, a list of paths, or a table with `file`.
bool names_files(const Setting& setting);

// The files and their options. `more_keys` are those that this kind of series takes too.
SeriesSource series_source(const Setting& setting, const CaseContext& context,
                           Words more_keys = {});

// Fills `values` from a track that covers the horizon, or else by repeating its days if the
// context allows that. Returns whether it did the latter. A gap is an InputError with its time.
bool fill_horizon(const Track& track, const Understanding& understanding, std::string_view subject,
                  const CaseContext& context, Series& values, Combine combine = Combine::mean);

// Whether the horizon lies wholly before or after a track.
bool misses_horizon(const Track& track, const CaseContext& context);

std::string reuse_warning(std::string_view key, const Understanding& understanding);

}  // namespace sunflock::internal
