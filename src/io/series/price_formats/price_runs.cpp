// Files that hold several runs of a forecast.
#include <algorithm>
#include <map>
#include <unordered_map>

#include "io/series/price_formats/price_file.hpp"
#include "io/series/times/time_cells.hpp"

namespace sunflock::internal {
namespace {

bool do_runs_overlap(const std::vector<RowTime>& times, std::span<const UnixSeconds> made) {
  std::unordered_map<std::int64_t, UnixSeconds> first_made;
  for (std::size_t row = 0; row < times.size(); ++row) {
    const RowTime& time = times[row];
    const std::int64_t moment = time.local - (time.has_offset() ? time.offset_seconds : 0);
    if (first_made.try_emplace(moment, made[row]).first->second != made[row]) return true;
  }
  return false;
}

template <class Value>
std::vector<Value> in_rows(std::span<const Value> values, const std::vector<std::size_t>& rows) {
  std::vector<Value> chosen(rows.size());
  std::ranges::transform(rows, chosen.begin(), [&](std::size_t row) { return values[row]; });
  return chosen;
}

}  // namespace

void add_forecast_runs(const std::vector<RowTime>& times, std::span<const double> per_kwh,
                       std::span<const UnixSeconds> made, FileClock& clock, PriceFile& file) {
  std::map<UnixSeconds, std::vector<std::size_t>> runs;
  for (std::size_t row = 0; row < times.size(); ++row) runs[made[row]].push_back(row);
  // A run of one row shows no step, but the runs beside it do.
  std::vector<Interval> whole;
  if (!do_runs_overlap(times, made)) whole = clock.place(times);
  for (const auto& [time, rows] : runs) {
    file.runs.push_back({time,
                         {whole.empty() ? clock.place(in_rows<RowTime>(times, rows))
                                        : in_rows<Interval>(whole, rows),
                          in_rows(per_kwh, rows)}});
  }
}

UnixSeconds time_made(const Row& row, int column, const SeriesSource& source,
                      const ClockHabits& habits) {
  if (row.text(column).empty()) return kAlwaysKnown;
  const DateOrder order =
      source.date_order == DateOrder::unknown ? habits.date_order : source.date_order;
  const std::optional<Stamp> stamp = parse_stamp_cell(row.text(column), order);
  if (!stamp) row.fail(column, "it must be the date and time at which the forecast was made");
  if (stamp->offset_seconds) return stamp->local - *stamp->offset_seconds;
  if (source.zone) return source.zone->to_unix(stamp->local);
  return (habits.zone.empty() ? source.default_zone : Zone::named(habits.zone))
      .to_unix(stamp->local);
}

}  // namespace sunflock::internal
