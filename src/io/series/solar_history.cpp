#include "io/series/solar_history.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "io/series/home_formats.hpp"
#include "io/series/time_columns.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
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
  const std::string& stated = is_forecast ? source.column : source.actual_column;
  const std::string_view role = is_forecast ? "forecast" : "actual";
  std::vector<int> fitting;
  if (const int named = find_named_column(table, columns, stated.empty() ? role : stated);
      named != Table::kAbsent)
    return named;
  for (const int column : columns) {
    const std::string key = name_key(table.header()[column]);
    const bool says_forecast =
        contains_any(key, {"forecast", "prognos", "predict", "dayahead", "expected"});
    const bool says_actual =
        contains_any(key, {"actual", "measured", "observed", "hochrechnung", "istwert", "realis",
                           "realiz", "current", "tatsächlich"});
    if (is_forecast ? says_forecast : says_actual && !says_forecast) fitting.push_back(column);
  }
  if (fitting.size() == 1 && stated.empty()) return fitting.front();
  throw InputError(fmt::format("{}: no one column is the {} of solar output among {}; name it: {}",
                               table.header_place(), role, column_names(table, columns),
                               source.advice(fmt::format("{}_column", role), "...")));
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

SolarFile read_solar_file(const Table& table, const SeriesSource& source, int file) {
  const bool amprion = is_amprion(table);
  const auto time = TimeColumns::find(
      table, source,
      amprion ? ClockHabits{"Europe/Berlin", StampSide::start, DateOrder::day_first}
              : ClockHabits());
  std::vector<int> columns(table.columns());
  std::iota(columns.begin(), columns.end(), 0);
  if (time) columns = time->other_columns();
  const int forecast = choose_solar_column(table, columns, source, true);
  const int actual = choose_solar_column(table, columns, source, false);
  if (forecast == actual)
    throw InputError(
        fmt::format("{}: the forecast and the actual need a column each", table.header_place()));
  require_one_unit(table, forecast, actual);

  SolarFile result{.understanding = {table, amprion ? "Amprion" : "table of forecast and actual"}};
  result.understanding.rows = table.rows();
  if (!time) result.unmerged.reserve(table.rows());
  std::vector<RowTime> times;
  std::vector<double> forecasts;
  std::vector<double> actuals;
  for (const Row& row : table) {
    const SolarSample sample{row.number_or_missing(forecast), row.number_or_missing(actual)};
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

}  // namespace

SolarHistory read_solar_history(const FileSystem& files, const SeriesSource& source) {
  SolarHistory history;
  const std::vector<std::filesystem::path> paths =
      list_series_files(files, source, history.understanding);
  std::vector<SolarFile> each(paths.size());
  parallel_in_order(count(paths), [&](int file) {
    each[file] = read_solar_file(open_series_table(files, paths[file], source), source, file);
  });
  std::vector<Track> forecasts;
  std::vector<Track> actuals;
  for (SolarFile& file : each) {
    history.understanding.add(file.understanding);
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

}  // namespace sunflock::internal
