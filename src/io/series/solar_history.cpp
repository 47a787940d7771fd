#include "io/series/solar_history.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/series/home_formats/power_unit.hpp"
#include "io/series/question.hpp"
#include "io/series/series_files.hpp"
#include "io/series/tables/mixed_rows.hpp"
#include "io/series/tables/quality_flags.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/series/times/time_columns.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

struct SolarFile {
  std::vector<SolarSample> unmerged;  // Whose times, if any, do not tell them apart.
  Track forecast;
  Track actual;
  Understanding understanding;
};

int choose_solar_column(const Table& table, const std::vector<int>& columns,
                        const SeriesSource& source, bool is_forecast) {
  const auto option = is_forecast ? &SeriesSource::column : &SeriesSource::actual_column;
  const std::string& stated = source.*option;
  const std::string_view role = is_forecast ? "forecast" : "actual";
  if (columns.empty())
    throw InputError(fmt::format("{}: there is no column beside the times", table.header_place()));
  const std::vector<int> named = columns_stated(table, columns, stated.empty() ? role : stated);
  if (named.size() == 1) return named.front();
  const TitleRank rank = [&](std::string_view title) {
    const std::string key = name_key(title);
    const bool says_forecast =
        contains_any(key, {"forecast", "prognos", "predict", "dayahead", "expected"});
    const bool says_actual =
        contains_any(key, {"actual", "measured", "observed", "hochrechnung", "istwert", "realis",
                           "realiz", "current", "tatsächlich"});
    if (says_forecast) return is_forecast ? 1 : -1;
    return !says_actual ? 0 : is_forecast ? -1 : 1;
  };
  std::vector<int> fitting;
  std::ranges::copy_if(columns, std::back_inserter(fitting),
                       [&](int column) { return rank(table.header()[column]) > 0; });
  if (fitting.size() == 1 && stated.empty()) return fitting.front();
  std::vector<int> free = columns;
  if (!is_forecast && columns.size() > 1)
    std::erase(free, choose_solar_column(table, columns, source, true));
  throw Question(fmt::format("{}: no one column is the {} of solar output among {}; name it",
                             table.header_place(), role, column_names(table, columns)),
                 source.with(option, column_reference(table, likeliest_column(table, free, rank))));
}

void require_one_unit(const Table& table, int forecast, int actual) {
  const auto unit_of = [&](int column) {
    const std::string_view title = table.header()[column];
    return PowerUnit::parse(title.substr(title.find_last_of("([_ ") + 1));
  };
  const auto first = unit_of(forecast);
  const auto second = unit_of(actual);
  if (!first || !second || first->name == second->name) return;
  throw InputError(fmt::format("{}: the forecast is in {} and the actual in {}: they need one unit",
                               table.header_place(), first->name, second->name));
}

bool is_amprion(const Table& table) {
  return std::any_of(table.header().begin(), table.header().end(), [](std::string_view title) {
    return contains_any(name_key(title), {"actualfeedin", "onlinehochrechnung"});
  });
}

// Whether several rows may share a time: they have only a date, or come from several places.
bool times_may_repeat(const Table& table, const std::vector<RowTime>& times) {
  return table.find_column({"site", "home", "id", "plant", "station", "region"}) !=
             Table::kAbsent ||
         std::all_of(times.begin(), times.end(),
                     [](const RowTime& time) { return second_of_day(time.local) == 0; });
}

SolarFile read_solar_file(Text text, const SeriesSource& source, int file) {
  if (is_xml(text))
    throw InputError(text.name + ": this is XML, not a table: download or save it as CSV");
  Table table = open_series_table(std::move(text), source);
  shape_series_table(table, source);
  const bool amprion = is_amprion(table);
  const auto time = TimeColumns::find(
      table, source,
      amprion ? ClockHabits{"Europe/Berlin", StampSide::start, DateOrder::day_first}
              : ClockHabits());
  const std::vector<int> columns = time ? time->other_columns() : all_columns(table);
  const int forecast = choose_solar_column(table, columns, source, true);
  const int actual = choose_solar_column(table, columns, source, false);
  if (forecast == actual)
    throw InputError(
        fmt::format("{}: the forecast and the actual need a column each", table.header_place()));
  require_one_unit(table, forecast, actual);

  SolarFile result{.understanding = {table, amprion ? "Amprion" : "table of forecast and actual"}};
  result.understanding.rows = table.rows();
  const QualityFlags flags(table, {forecast, actual}, columns, source);
  flags.report(result.understanding);
  if (!time) result.unmerged.reserve(table.rows());
  std::vector<RowTime> times;
  std::vector<double> forecasts;
  std::vector<double> actuals;
  for (const Row& row : table) {
    const SolarSample sample{flags.rejects(row, 0) ? kMissing : row.number_or_missing(forecast),
                             flags.rejects(row, 1) ? kMissing : row.number_or_missing(actual)};
    if (!time) {
      result.unmerged.push_back(sample);
      continue;
    }
    // TenneT dates only the first row of each day.
    times.push_back(time->lacks_its_date(row) && !times.empty() ? times.back() : time->read(row));
    forecasts.push_back(sample.forecast);
    actuals.push_back(sample.actual);
  }
  if (!time) {
    result.understanding.clocks = {"no dates, so every row is taken as known"};
    return result;
  }
  SeriesSource daily = source;
  daily.default_seconds = kDaySeconds;
  const bool is_unmerged = times_may_repeat(table, times);
  FileClock clock(is_unmerged ? daily : source, time->habits(), file);
  const auto axis = std::make_shared<const std::vector<Interval>>(clock.place(times));
  clock.report(result.understanding);
  if (is_unmerged) {
    for (std::size_t row = 0; row < times.size(); ++row) {
      const Interval& interval = (*axis)[row];
      result.unmerged.push_back(
          {forecasts[row], actuals[row], interval.start + std::min(interval.seconds, kDaySeconds)});
    }
  } else {
    result.forecast = Track(axis, std::move(forecasts));
    result.actual = Track(axis, std::move(actuals));
    ask_about_clashing_rows(table, result.actual, columns, source,
                            [](std::string_view) { return 0; });
  }
  return result;
}

bool is_incomplete(const SolarSample& sample) {
  return std::isnan(sample.forecast + sample.actual);
}

// A day goes if a value is missing while the other shows sun: many files leave nights empty.
void leave_out_gaps(SolarHistory& history, const Zone& zone) {
  const auto day_of_sample = [&](const SolarSample& sample) {
    return day_of(zone.to_local(sample.end - 1));
  };
  std::set<int> days;
  std::size_t rows = 0;
  for (const SolarSample& sample : history.samples) {
    if (!is_incomplete(sample)) continue;
    ++rows;
    if (sample.end != SolarSample::kUndated && (sample.forecast > 0 || sample.actual > 0))
      days.insert(day_of_sample(sample));
  }
  if (rows == 0) return;
  std::erase_if(history.samples, [&](const SolarSample& sample) {
    return is_incomplete(sample) ||
           (sample.end != SolarSample::kUndated && days.contains(day_of_sample(sample)));
  });
  std::vector<std::string> names;
  std::transform(days.begin(), days.end(), std::back_inserter(names), format_day);
  history.understanding.warnings.push_back(
      fmt::format("{}: {} with a missing value left out of the solar history{}",
                  history.understanding.file_names(), counted(rows, "row"),
                  names.empty() ? "" : ", with the rest of " + short_list(names)));
}

SolarHistory read_solar_files(const FileSystem& files, const SeriesSource& source) {
  std::vector<SolarFile> each;
  SolarHistory history{.understanding = read_each_file(files, source, each, read_solar_file)};
  std::vector<Track> forecasts;
  std::vector<Track> actuals;
  for (SolarFile& file : each) {
    if (history.samples.empty()) history.samples.swap(file.unmerged);
    history.samples.insert(history.samples.end(), file.unmerged.begin(), file.unmerged.end());
    forecasts.push_back(std::move(file.forecast));
    actuals.push_back(std::move(file.actual));
  }
  // Merging keeps intervals whatever their values, so the two tracks stay side by side.
  const Track forecast = Track::merge(std::move(forecasts), source, history.understanding);
  const Track actual = Track::merge(std::move(actuals), source, history.understanding);
  for (std::size_t index = 0; index < forecast.values().size(); ++index) {
    history.samples.push_back(
        {forecast.values()[index], actual.values()[index], forecast.intervals()[index].end()});
  }
  const auto is_earlier = [](const SolarSample& left, const SolarSample& right) {
    return left.end < right.end;
  };
  if (!std::is_sorted(history.samples.begin(), history.samples.end(), is_earlier)) {
    std::stable_sort(history.samples.begin(), history.samples.end(), is_earlier);
  }
  leave_out_gaps(history, source.default_zone);
  return history;
}

}  // namespace

SolarHistory read_solar_history(const FileSystem& files, const SeriesSource& source) {
  return read_or_ask(source,
                     [&](const SeriesSource& tried) { return read_solar_files(files, tried); });
}

}  // namespace sunflock::internal
