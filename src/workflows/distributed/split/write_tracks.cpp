#include <algorithm>
#include <limits>
#include <numeric>

#include "workflows/dispatch/readings.hpp"
#include "workflows/distributed/split/parts.hpp"

namespace sunflock::internal {

void write_tracks(const std::filesystem::path& path, const Zone& zone, UnixSeconds until,
                  std::span<const NamedTrack> columns) {
  constexpr int kRowsAtOnce = 512;
  constexpr int kLeastSeconds = 60;
  std::vector<std::string> titles{"time"};
  UnixSeconds first = std::numeric_limits<UnixSeconds>::max();
  UnixSeconds end = 0;
  int seconds = 0;
  for (const auto& [title, track] : columns) {
    titles.push_back(title);
    first = std::min(first, track->start());
    end = std::max(end, std::min(until, track->end()));
    for (const Interval& each : track->intervals()) seconds = std::gcd(seconds, each.seconds);
  }
  seconds = std::max(seconds, kLeastSeconds);

  CsvWriter file(path, titles);
  Matrix values(count(columns), kRowsAtOnce);
  for (UnixSeconds time = first; time + seconds <= end;) {
    std::vector<UnixSeconds> starts;
    for (; count(starts) < kRowsAtOnce && time + seconds <= end; time += seconds)
      starts.push_back(time);
    for (int column = 0; column < values.rows(); ++column)
      fill_with_gaps(*columns[column].track, starts, seconds, values.row(column));
    for (int index = 0; index < count(starts); ++index) {
      CsvRows& row = file.row().cell(zone.format(starts[index]));
      for (int column = 0; column < values.rows(); ++column)
        row.number(values(column, index), kAllDigits);
      row.end_row();
    }
  }
  file.close();
}

}  // namespace sunflock::internal
