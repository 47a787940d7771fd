#include "io/series/track.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "io/series/question.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

struct Sample {
  Interval interval;
  double value = 0;
};

// Leaves room for the rounding of a published mean, and for the noise of a unit's conversion.
bool agree(double left, double right, bool is_mean) {
  return std::abs(left - right) <= (is_mean ? 1e-5 : 0) + 1e-9 * std::abs(left);
}

// A zone whose clock shows this time twice, or the time an hour before, which an end stamp means.
std::optional<Zone> zone_that_repeats(LocalSeconds time) {
  constexpr int kSunday = 6;
  if (weekday_of(day_of(time)) != kSunday) return std::nullopt;
  for (const int earlier : {0, kHourSeconds}) {
    for (const char* name : {"Europe/Berlin", "Europe/London", "Europe/Helsinki",
                             "America/New_York", "Australia/Sydney"}) {
      Zone zone = Zone::named(name);
      const Zone::Moments moments = zone.moments(time - earlier);
      if (moments.first != moments.last) return zone;
    }
  }
  return std::nullopt;
}

class Merger {
 public:
  Merger(const SeriesSource& source, const Understanding& understanding)
      : source_(source), understanding_(understanding) {}

  void add(const Track& part) {
    for (std::size_t index = 0; index < part.values().size(); ++index) {
      if (part.intervals()[index].seconds > 0)
        samples_.push_back({part.intervals()[index], part.values()[index]});
    }
  }

  Track finish() {
    std::stable_sort(samples_.begin(), samples_.end(), [](const Sample& left, const Sample& right) {
      return std::pair(left.interval.start, -left.interval.seconds) <
             std::pair(right.interval.start, -right.interval.seconds);
    });
    drop_repeats();
    std::vector<Interval> intervals;
    std::vector<double> values;
    for (std::size_t index = 0; index < samples_.size(); ++index) {
      if (gives_way(index)) continue;
      intervals.push_back(samples_[index].interval);
      values.push_back(samples_[index].value);
    }
    return {std::move(intervals), std::move(values)};
  }

 private:
  void drop_repeats() {
    std::size_t kept = 0;
    for (const Sample& sample : samples_) {
      Sample* last = kept > 0 ? &samples_[kept - 1] : nullptr;
      if (last == nullptr || last->interval.start != sample.interval.start ||
          last->interval.seconds != sample.interval.seconds) {
        samples_[kept++] = sample;
      } else if (std::isnan(last->value)) {
        *last = sample;
      } else if (!std::isnan(sample.value) && !agree(last->value, sample.value, false)) {
        refuse(*last, sample);
      }
    }
    samples_.resize(kept);
  }

  // A sample that overlaps later ones gives way to them, if it is their mean or has no value.
  bool gives_way(std::size_t index) const {
    const Sample& sample = samples_[index];
    const auto overlaps = [&](std::size_t other) {
      return other < samples_.size() && samples_[other].interval.start < sample.interval.end();
    };
    if (!overlaps(index + 1)) return false;
    if (std::isnan(sample.value)) return true;
    double total = 0;
    UnixSeconds reached = sample.interval.start;
    for (std::size_t other = index + 1;
         overlaps(other) && samples_[other].interval.start == reached; ++other) {
      total += samples_[other].value * samples_[other].interval.seconds;
      reached = samples_[other].interval.end();
    }
    if (reached != sample.interval.end() ||
        !agree(sample.value, total / sample.interval.seconds, true)) {
      refuse(sample, samples_[index + 1]);
    }
    return true;
  }

  [[noreturn]] void refuse(const Sample& first, const Sample& second) const {
    const std::string cause =
        fmt::format("{}:{}: two different values for {}: {:.10g} here, and {:.10g} at {}:{}",
                    understanding_.files[second.interval.file], second.interval.line,
                    source_.default_zone.format(second.interval.start), second.value, first.value,
                    understanding_.files[first.interval.file], first.interval.line);
    const bool may_be_clock = first.interval.file == second.interval.file && !source_.zone;
    const auto zone = may_be_clock
                          ? zone_that_repeats(source_.default_zone.to_local(second.interval.start))
                          : std::nullopt;
    if (!zone) throw InputError(cause);
    throw Question(cause + "; if the clock went back then, state its zone",
                   source_.with(&SeriesSource::zone, zone));
  }

  const SeriesSource& source_;
  const Understanding& understanding_;
  std::vector<Sample> samples_;
};

}  // namespace

bool is_in_order(std::span<const Interval> intervals) {
  UnixSeconds reached = std::numeric_limits<UnixSeconds>::min();
  for (const Interval& interval : intervals) {
    if (interval.seconds <= 0 || interval.start < reached) return false;
    reached = interval.end();
  }
  return true;
}

Track::Track(std::vector<Interval> intervals, std::vector<double> values)
    : Track(std::make_shared<const std::vector<Interval>>(std::move(intervals)),
            std::move(values)) {}

Track Track::merge(std::vector<Track> parts, const SeriesSource& source,
                   const Understanding& understanding) {
  if (parts.size() == 1 && is_in_order(parts.front().intervals())) return std::move(parts.front());
  Merger merger(source, understanding);
  for (Track& part : parts) merger.add(std::exchange(part, {}));
  return merger.finish();
}

std::size_t Track::index_at(UnixSeconds time) const {
  const auto all = intervals();
  return std::partition_point(all.begin(), all.end(),
                              [&](const Interval& interval) { return interval.end() <= time; }) -
         all.begin();
}

// Starts at the interval that holds `from`, and leaves `index` at the one that holds `until`.
double Track::combined(std::size_t& index, UnixSeconds from, UnixSeconds until,
                       Combine combine) const {
  const std::vector<Interval>& axis = *axis_;
  double total = 0;
  double least = kNoLimit;
  double most = -kNoLimit;
  for (UnixSeconds reached = from; reached < until;) {
    if (index == axis.size() || axis[index].start > reached || std::isnan(values_[index]))
      return kMissing;
    const UnixSeconds next = std::min(axis[index].end(), until);
    total += values_[index] * static_cast<double>(next - reached);
    least = std::min(least, values_[index]);
    most = std::max(most, values_[index]);
    if (next == axis[index].end()) ++index;
    reached = next;
  }
  if (combine == Combine::least || least == most) return least;
  return combine == Combine::most
             ? most
             : std::clamp(total / static_cast<double>(until - from), least, most);
}

std::size_t Track::fill(std::span<const UnixSeconds> starts, int seconds, std::span<double> values,
                        Combine combine) const {
  if (empty()) return 0;
  const std::span<const Interval> axis = *axis_;
  std::size_t index = 0;
  for (std::size_t slot = 0; slot < starts.size(); ++slot) {
    if (slot == 0 || starts[slot] != starts[slot - 1] + seconds) index = index_at(starts[slot]);
    const bool is_same =
        index < axis.size() && axis[index].start == starts[slot] && axis[index].seconds == seconds;
    values[slot] =
        is_same ? values_[index++] : combined(index, starts[slot], starts[slot] + seconds, combine);
    if (std::isnan(values[slot])) return slot;
  }
  return starts.size();
}

UnixSeconds Track::known_until(UnixSeconds time) const {
  for (std::size_t index = index_at(time); index < values_.size(); ++index) {
    if (intervals()[index].start > time || std::isnan(values_[index])) break;
    time = intervals()[index].end();
  }
  return time;
}

void Track::scale(double factor) {
  for (double& value : values_) value *= factor;
}

std::string Track::place_of(UnixSeconds time, const Understanding& understanding) const {
  const std::size_t index = index_at(time);
  if (index == values_.size() || intervals()[index].start > time) return understanding.file_names();
  return fmt::format("{}:{}", understanding.files[intervals()[index].file],
                     intervals()[index].line);
}

std::string describe_span(const Track& track, const Zone& zone) {
  if (track.empty()) return "no rows";
  std::set<int> lengths;
  int last = 0;
  for (const Interval& interval : track.intervals()) {
    if (interval.seconds != last) lengths.insert(last = interval.seconds);
  }
  std::vector<std::string> minutes;
  minutes.reserve(lengths.size());
  for (const int seconds : lengths) minutes.push_back(fmt::format("{:g}", seconds / 60.0));
  return fmt::format("{} to {}, in steps of {} minutes", zone.format(track.start()),
                     zone.format(track.end()), short_list(minutes));
}

}  // namespace sunflock::internal
