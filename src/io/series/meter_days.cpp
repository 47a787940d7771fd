#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "io/series/home_formats.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

void MeterDays::add(std::string_view meter, std::string_view channel, int day, Day values) {
  Channel& days = meters_[std::string(meter)][std::string(channel)];
  const auto earlier = days.find(day);
  if (earlier == days.end()) {
    days.emplace(day, std::move(values));
    return;
  }
  std::vector<double>& known = earlier->second.kw;
  bool is_same = known.size() == values.kw.size();
  for (std::size_t part = 0; is_same && part < known.size(); ++part) {
    if (std::isnan(known[part])) known[part] = values.kw[part];
    is_same = known[part] == values.kw[part] || std::isnan(values.kw[part]);
  }
  if (is_same) return;
  throw InputError(fmt::format(
      "{}:{}: two different values for one time: {} of {} on {} is also at line {}", file_name_,
      values.line, in_quotes(channel), in_quotes(meter), format_day(day), earlier->second.line));
}

MeterDays::Day MeterDays::sum_of_channels(const Meter& meter, int day) {
  std::vector<const Day*> present;
  std::size_t parts = 1;
  bool has_gap = false;
  for (const auto& [name, channel] : meter) {
    const auto found = channel.find(day);
    if (found == channel.end()) {
      has_gap = has_gap || (channel.begin()->first < day && day < channel.rbegin()->first);
      continue;
    }
    present.push_back(&found->second);
    parts = std::lcm(parts, found->second.kw.size());
  }
  Day sum{std::vector<double>(parts, has_gap ? kMissing : 0), present.front()->line};
  for (const Day* channel : present) {
    for (std::size_t part = 0; part < parts; ++part)
      sum.kw[part] += channel->kw[part * channel->kw.size() / parts];
  }
  return sum;
}

void MeterDays::finish(FileClock& clock, HomeSeries& series) const {
  for (const auto& [name, meter] : meters_) {
    std::set<int> days;
    for (const auto& [suffix, channel] : meter) {
      for (const auto& entry : channel) days.insert(entry.first);
    }
    std::vector<RowTime> times;
    std::vector<double> values;
    for (const int day : days) {
      const Day sum = sum_of_channels(meter, day);
      const int seconds = kDaySeconds / count(sum.kw);
      for (int part = 0; part < count(sum.kw); ++part) {
        times.emplace_back(Stamp{midnight_of(day) + part * seconds}, sum.line).stated_seconds =
            seconds;
      }
      values.insert(values.end(), sum.kw.begin(), sum.kw.end());
    }
    series.names.push_back(name);
    series.tracks.emplace_back(clock.place(times), std::move(values));
  }
  series.is_metered = true;
  clock.report(series.understanding);
}

}  // namespace sunflock::internal
