#include "io/series/home_formats/meter_days.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "io/series/times/file_clock.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

using MeterDay = MeterDays::Day;

double mean_kw(const MeterDay& day) {
  return std::accumulate(day.kw.begin(), day.kw.end(), 0.0) / count(day.kw);
}

// Makes `kept` the better of two copies of a day. False if they differ and neither is the later.
bool take_later(MeterDay& kept, MeterDay other) {
  const bool is_revised = kept.revision != other.revision;
  if (is_revised ? other.revision > kept.revision : other.kw.size() > kept.kw.size())
    std::swap(kept, other);
  if (kept.kw.size() != other.kw.size()) {
    if (kept.is_estimate) std::swap(kept, other);
    return is_revised || !(std::abs(mean_kw(kept) - mean_kw(other)) > 1e-5);
  }
  kept.is_estimate = kept.is_estimate && other.is_estimate;
  for (std::size_t part = 0; part < kept.kw.size(); ++part) {
    double& value = kept.kw[part];
    if (std::isnan(value)) value = other.kw[part];
    if (!is_revised && std::abs(value - other.kw[part]) > 1e-9 * std::abs(value)) return false;
  }
  return true;
}

void settle_revisions(std::multimap<int, MeterDay>& days, const std::string& subject,
                      const Understanding& all) {
  for (auto first = days.begin(); first != days.end();) {
    const auto end = days.upper_bound(first->first);
    const auto latest = std::max_element(first, end, [](const auto& left, const auto& right) {
      return left.second.revision < right.second.revision;
    });
    std::swap(first->second, latest->second);
    for (auto next = std::next(first); next != end; next = days.erase(next)) {
      const MeterDay& again = next->second;
      const std::pair earlier(first->second.file, first->second.line);
      if (take_later(first->second, again)) continue;
      throw InputError(
          fmt::format("{}:{}: two different values for one time: {} on {} is also at line {} of "
                      "{}, and neither "
                      "was updated later",
                      all.files[again.file], again.line, subject, format_day(first->first),
                      earlier.second, all.files[earlier.first]));
    }
    first = end;
  }
}

bool lists_channel(std::string_view listed, std::string_view channel) {
  for (std::size_t at = 0; at < listed.size(); at += 2) {
    if (listed.substr(at, 2) == channel) return true;
  }
  return false;
}

}  // namespace

void MeterDays::add(std::string_view meter, std::string_view zone, std::string_view channel,
                    int day, Day values) {
  Meter& found = meters_[std::string(meter)];
  found.zone = zone;
  found.channels[lower_case(channel)].emplace(day, std::move(values));
}

void MeterDays::add(MeterDays other) {
  for (auto& [name, meter] : other.meters_) {
    meters_[name].zone = meter.zone;
    for (auto& [suffix, days] : meter.channels) meters_[name].channels[suffix].merge(days);
  }
}

MeterDays::Day MeterDays::sum_of_channels(const Meter& meter, int day) {
  std::vector<const Day*> present;
  std::vector<std::string_view> absent;
  std::size_t parts = 1;
  bool has_gap = false;
  for (const auto& [suffix, channel] : meter.channels) {
    const auto next = channel.lower_bound(day);
    if (next != channel.end() && next->first == day) {
      present.push_back(&next->second);
      parts = std::lcm(parts, next->second.kw.size());
      continue;
    }
    absent.emplace_back(suffix);
    has_gap = has_gap || (next != channel.end() && next != channel.begin() &&
                          next->second.file == std::prev(next)->second.file);
  }
  Day sum{std::vector<double>(parts), present.front()->line, present.front()->file};
  sum.is_estimate = std::ranges::all_of(present, &Day::is_estimate);
  for (const Day* channel : present) {
    for (const std::string_view suffix : absent)
      has_gap = has_gap || lists_channel(channel->listed, suffix);
    for (std::size_t part = 0; part < parts; ++part)
      sum.kw[part] += channel->kw[part * channel->kw.size() / parts];
  }
  if (has_gap) std::ranges::fill(sum.kw, kMissing);
  return sum;
}

// Estimates for the days to come would make a history seem to reach into the horizon.
std::vector<std::pair<int, MeterDays::Day>> MeterDays::sum_each_day(const Meter& meter) {
  std::set<int> days;
  for (const auto& [suffix, channel] : meter.channels) {
    for (const auto& entry : channel) days.insert(entry.first);
  }
  std::vector<std::pair<int, Day>> sums;
  sums.reserve(days.size());
  for (const int day : days) sums.emplace_back(day, sum_of_channels(meter, day));
  while (sums.size() > 1 && sums.back().second.is_estimate) sums.pop_back();
  return sums;
}

HomeSeries MeterDays::finish(const SeriesSource& source, const Understanding& all) && {
  HomeSeries series{.is_metered = true};
  std::vector<std::string> incomplete;
  for (auto& [name, meter] : meters_) {
    for (auto& [suffix, channel] : meter.channels)
      settle_revisions(channel, fmt::format("{} of {}", in_quotes(suffix), in_quotes(name)), all);
    const auto& [first_suffix, first_channel] = *meter.channels.begin();
    const std::string& listed = first_channel.rbegin()->second.listed;
    for (std::size_t at = 0; at + 1 < listed.size() && source.column.empty(); at += 2) {
      if (first_suffix.starts_with(listed[at]) && !meter.channels.contains(listed.substr(at, 2)))
        incomplete.push_back(fmt::format("{} of {}", listed.substr(at, 2), in_quotes(name)));
    }
    std::vector<RowTime> times;
    std::vector<int> files;
    std::vector<double> values;
    for (const auto& [day, sum] : sum_each_day(meter)) {
      const int seconds = kDaySeconds / count(sum.kw);
      for (int part = 0; part < count(sum.kw); ++part) {
        times.emplace_back(Stamp{midnight_of(day) + part * seconds}, sum.line).stated_seconds =
            seconds;
      }
      values.insert(values.end(), sum.kw.begin(), sum.kw.end());
      files.resize(values.size(), sum.file);
    }
    meter.channels.clear();
    FileClock clock(source, {meter.zone}, 0);
    std::vector<Interval> intervals = clock.place(times);
    for (std::size_t index = 0; index < files.size(); ++index) intervals[index].file = files[index];
    Understanding found(all.files.front(), "");
    clock.report(found);
    found.files = found.formats = {};
    series.understanding.add(found);
    series.names.push_back(name);
    series.tracks.emplace_back(std::move(intervals), std::move(values));
  }
  if (!incomplete.empty()) {
    series.understanding.warnings.push_back(
        fmt::format("{}: a 200 row lists channels that no file has, and that so count as zero: {}",
                    all.file_names(), short_list(incomplete)));
  }
  return series;
}

}  // namespace sunflock::internal
