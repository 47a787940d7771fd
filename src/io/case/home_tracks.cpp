#include "io/case/home_tracks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/case/battery_behind_meter.hpp"
#include "io/case/slot_values.hpp"
#include "io/case/unmatched_series.hpp"
#include "io/text/in_order.hpp"
#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInLookUpTask = 8192;

// Each home takes the whole of its series, so one connection's power would be bid twice.
void warn_of_shared_meters(const HomeTracks& tracks, const HomeRows& rows, Notes& notes) {
  if (tracks.is_for_all || rows.meters.empty()) return;
  std::vector<int> homes(tracks.series->names.size());
  std::vector<std::string> shared;
  for (const int place : tracks.places) {
    if (place != NameIndex::kAbsent && ++homes[place] == 2)
      shared.push_back(in_quotes(tracks.series->names[place]));
  }
  if (shared.empty()) return;
  notes.warnings.push_back(fmt::format(
      "{}: several homes share the meter {}, and each takes all of its series, so the bid and the "
      "bills count it more than once; homes behind one connection need a single row",
      tracks.setting->key, short_list(shared)));
}

std::optional<HomeTracks> tracks_of_kind(SeriesKind kind, Quantity quantity,
                                         const CaseSection& section, const CaseContext& context,
                                         const HomeRows& rows, Notes& notes) {
  const auto& attribute = *std::ranges::find(kHomeSeries, kind, &HomeSeriesAttribute::kind);
  const Setting* setting = series_setting(section, attribute);
  if (setting == nullptr || (setting->name == attribute.name && !names_files(*setting))) return {};
  HomeTracks tracks = find_home_tracks(*setting, quantity, context, rows);
  warn_of_shared_meters(tracks, rows, notes);
  if (tracks.is_unmatched_meter) {
    notes.warnings.push_back(fmt::format(
        "{}: the only meter, {}, is taken for the only home's; to say so: {}",
        tracks.series->understanding.file_names(), in_quotes(tracks.series->names.front()),
        tracks.source.advice("home", rows.homes.front().id)));
  }
  return tracks;
}

}  // namespace

const Track* HomeTracks::of(int home) const {
  if (corrected && !(*corrected)[home].empty()) return &(*corrected)[home];
  return places[home] == NameIndex::kAbsent ? nullptr : &series->tracks[places[home]];
}

SharedTrack HomeTracks::shared(int home) const {
  if (corrected && !(*corrected)[home].empty()) return {corrected, of(home)};
  return {series, of(home)};
}

bool HomeTracks::ignores_others() const {
  const Setting* option = setting->find("ignore_others");
  return option != nullptr && option->text == "true";
}

// One horizon's worth for another date is more likely a stale forecast than a history.
bool HomeTracks::is_history(const Track& track, const CaseContext& context) const {
  const auto* attribute = std::ranges::find(kHomeSeries, setting->name, &HomeSeriesAttribute::name);
  if (attribute == std::end(kHomeSeries)) return true;
  if (attribute->history_name.empty() || track.empty() || track.start() >= context.known_until)
    return false;
  const UnixSeconds length = context.clock.end() - context.horizon.start;
  const bool is_long = track.end() - track.start() >= length + kDaySeconds - kHourSeconds;
  return misses_horizon(track, context) && (series->is_metered || is_long);
}

HomeTracks find_home_tracks(const Setting& setting, Quantity quantity, const CaseContext& context,
                            const HomeRows& rows) {
  HomeTracks tracks{&setting, series_source(setting, context,
                                            {"unit", "column", "factor", "cumulative",
                                             "home_column", "home", "ignore_others"})};
  tracks.series = parsed_home_series(tracks.source, context, quantity);
  const bool is_power = quantity == Quantity::load || quantity == Quantity::solar;
  tracks.is_for_all = tracks.series->is_unnamed &&
                      (rows.homes.size() == 1 || !tracks.source.column.empty() || !is_power);
  tracks.places.resize(rows.homes.size());
  if (tracks.is_for_all) return tracks;

  const NameIndex index({tracks.series->names.begin(), tracks.series->names.end()});
  parallel_chunks(count(rows.homes), kHomesInLookUpTask, [&](int first, int end) {
    for (int home = first; home < end; ++home)
      tracks.places[home] = index.find(rows.series_name(home));
  });
  // A download names its own meter, which the table of a single home need not repeat.
  tracks.is_unmatched_meter = is_power && tracks.series->names_meters &&
                              !tracks.source.column.empty() && tracks.source.home.empty() &&
                              tracks.series->names.size() == 1 && rows.homes.size() == 1 &&
                              rows.meters.empty() && tracks.places.front() == NameIndex::kAbsent &&
                              !tracks.ignores_others();
  if (tracks.is_unmatched_meter) tracks.places.front() = 0;
  const auto lacking = std::ranges::count(tracks.places, NameIndex::kAbsent);
  if (quantity == Quantity::load && lacking > 0 &&
      (context.histories == nullptr || lacking == std::ssize(tracks.places))) {
    const auto first = std::ranges::find(tracks.places, NameIndex::kAbsent);
    refuse_missing_load(tracks, rows, static_cast<int>(first - tracks.places.begin()), context);
  }
  return tracks;
}

const Setting* series_setting(const CaseSection& section, const HomeSeriesAttribute& attribute) {
  const Setting* setting = section.find(attribute.name);
  const Setting* history =
      attribute.history_name.empty() ? nullptr : section.find(attribute.history_name);
  if (setting != nullptr && history != nullptr) {
    history->fail(fmt::format("give either this or {0}; --set {0}= removes that", setting->key));
  }
  if (history == nullptr && attribute.kind == SeriesKind::load)
    return &section.require(attribute.name, "the file of the homes' loads");
  return setting != nullptr ? setting : history;
}

LoadAndSolar read_load_and_solar(const CaseSection& section, const CaseContext& context,
                                 const HomeRows& rows, Notes& notes) {
  LoadAndSolar tracks{
      tracks_of_kind(SeriesKind::load, Quantity::load, section, context, rows, notes),
      tracks_of_kind(SeriesKind::solar, Quantity::solar, section, context, rows, notes)};
  take_out_batteries(section.find(kBatteryHistoryKey), context, rows, tracks, notes);
  return tracks;
}

}  // namespace sunflock::internal
