#include "io/case/unmatched_series.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

bool matches_no_home(const HomeTracks& tracks) {
  return std::ranges::count(tracks.places, NameIndex::kAbsent) == std::ssize(tracks.places);
}

// The files' names are then likely not those of homes at all.
[[noreturn]] void refuse_all_names(const std::string& cause, const HomeTracks& tracks,
                                   Quantity quantity, const HomeRows& rows,
                                   const CaseContext& context) {
  const HomeSeries& series = *tracks.series;
  const SeriesSource& source = tracks.source;
  if (!series.likeliest_column.empty()) {
    const std::string choices =
        series.names.size() > 1 ? " (" + short_list(series.names, 12) + ')' : "";
    ask_about_home_series(context.files,
                          cause + " To give every home one series, name its column" + choices,
                          source.with(&SeriesSource::column, series.likeliest_column), quantity);
  }
  if (series.names.size() == 1 && (rows.homes.size() == 1 || quantity != Quantity::load)) {
    ask_about_home_series(context.files, cause + " To give a home this series, name the home",
                          source.with(&SeriesSource::home, rows.series_name(0)), quantity);
  }
  throw InputError(cause +
                   " Homes are matched by their id, or by a column `meter` in the table of homes.");
}

}  // namespace

void refuse_missing_load(const HomeTracks& tracks, const HomeRows& rows, int home,
                         const CaseContext& context) {
  const HomeSeries& series = *tracks.series;
  const std::string& id = rows.homes[home].id;
  const std::string& name = rows.series_name(home);
  std::string message = fmt::format("{}: there is no load for the home {}",
                                    series.understanding.file_names(), in_quotes(id));
  if (series.names.empty()) throw InputError(message + ", nor for any other");
  if (name != id) message += ", whose meter is " + in_quotes(name);
  const std::vector<std::string_view> names(series.names.begin(), series.names.end());
  if (!series.is_unnamed)
    message += "; the nearest name there is " + in_quotes(nearest_word(name, names));
  if (!matches_no_home(tracks)) throw InputError(message);
  refuse_all_names(message + '.', tracks, Quantity::load, rows, context);
}

void check_unused_series(const HomeTracks& tracks, Quantity quantity, const HomeRows& rows,
                         const CaseContext& context, std::vector<std::string>& other_homes,
                         Notes& notes) {
  const HomeSeries& series = *tracks.series;
  std::vector<bool> is_used(series.names.size());
  std::vector<std::string_view> lacking;
  for (int home = 0; home < count(tracks.places); ++home) {
    if (tracks.places[home] == NameIndex::kAbsent) {
      lacking.emplace_back(rows.series_name(home));
    } else {
      is_used[tracks.places[home]] = true;
    }
  }
  std::vector<std::string> unused;
  for (int track = 0; track < count(is_used); ++track) {
    if (!is_used[track]) unused.push_back(series.names[track]);
  }
  if (quantity == Quantity::load) other_homes = unused;
  const std::string files = series.understanding.file_names();
  const std::string& key = tracks.source.key;
  if (series.names.empty())
    notes.warnings.push_back(fmt::format("{}: there is no series for {}", files, key));
  if (unused.empty()) return;

  const NameIndex others({other_homes.begin(), other_homes.end()});
  const auto stranger = std::ranges::find_if(
      unused, [&](const std::string& name) { return others.find(name) == NameIndex::kAbsent; });
  const bool is_ignored = tracks.ignores_others();
  if (stranger != unused.end() && !lacking.empty()) {
    const std::string cause =
        fmt::format("{}: unknown column or home {}; did you mean {}?", files, in_quotes(*stranger),
                    in_quotes(nearest_word(*stranger, lacking)));
    const bool knows_a_name = std::ranges::any_of(
        unused, [&](const std::string& name) { return others.find(name) != NameIndex::kAbsent; });
    const bool is_tolerated = is_ignored || series.is_metered || context.histories != nullptr;
    if (matches_no_home(tracks) && !knows_a_name && (quantity == Quantity::solar || !is_tolerated))
      refuse_all_names(cause, tracks, quantity, rows, context);
    if (!is_tolerated) {
      throw InputError(fmt::format("{} To leave out other homes' series, write {}", cause,
                                   tracks.source.advice("ignore_others", "true")));
    }
  }
  if (is_ignored && !matches_no_home(tracks)) return;
  notes.warnings.push_back(fmt::format("{}: not used for {}, since the case has no such home: {}",
                                       files, key, short_list(unused)));
}

}  // namespace sunflock::internal
