// Each home's track in the files that a key of [homes] names, before it is put on any slots.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "io/case/home_table.hpp"
#include "io/series/home_series.hpp"

namespace sunflock::internal {

inline constexpr std::string_view kBatteryHistoryKey = "battery_history";

struct HomeTracks {
  const Setting* setting = nullptr;
  SeriesSource source;
  std::shared_ptr<const HomeSeries> series;
  std::vector<int> places;          // Of each home's track in `series`, or NameIndex::kAbsent.
  bool is_for_all = false;          // The one series was meant for every home.
  bool is_unmatched_meter = false;  // It goes to the one home, though it has another name.

  // Empty, or for each home a track that replaces the file's unless it is empty.
  std::shared_ptr<const std::vector<Track>> corrected;

  const Track* of(int home) const;  // Null for a home without one.
  SharedTrack shared(int home) const;
  bool ignores_others() const;

  // Whether a forecast is to be made from it, for this horizon.
  bool is_history(const Track& track, const CaseContext& context) const;
};

// A home without a load is an InputError; in a live case, only if none has one.
HomeTracks find_home_tracks(const Setting& setting, Quantity quantity, const CaseContext& context,
                            const HomeRows& rows);

// The forecast's key or the history's, whichever is given. Null for neither.
const Setting* series_setting(const CaseSection& section, const HomeSeriesAttribute& attribute);

// The homes' own load and sun, over the whole of their files. Where those are the readings of a
// meter with a battery behind it, the battery is taken out. Each is absent if its key names no
// file.
struct LoadAndSolar {
  std::optional<HomeTracks> load;
  std::optional<HomeTracks> solar;
};

LoadAndSolar read_load_and_solar(const CaseSection& section, const CaseContext& context,
                                 const HomeRows& rows, Notes& notes);

}  // namespace sunflock::internal
