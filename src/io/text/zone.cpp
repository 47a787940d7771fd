// The only file that includes the zone database's header, which is slow to compile.
#include <date/tz.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "io/text/clock.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr UnixSeconds kLastRuledTime = 7'300'000'000;  // After the last year that is read.

const date::tzdb& zone_database() {
  try {
    return date::get_tzdb();
  } catch (const std::runtime_error& error) {
    throw Error(
        fmt::format("the time zones cannot be loaded; is tzdata installed? {}", error.what()));
  }
}

}  // namespace

// A zone's offsets as a flat list, which is many times faster to search than the database.
struct Zone::Rules {
  std::string name;
  std::vector<UnixSeconds> ends;  // When each offset but the last gives way to the next.
  std::vector<int> offsets;

  explicit Rules(const date::time_zone& zone) : name(zone.name()) {
    for (date::sys_info period = zone.get_info(date::sys_seconds{});;
         period = zone.get_info(period.end)) {
      offsets.push_back(static_cast<int>(period.offset.count()));
      if (period.end.time_since_epoch().count() > kLastRuledTime) break;
      ends.push_back(period.end.time_since_epoch().count());
    }
  }
};

std::optional<Zone> Zone::find(std::string_view name) {
  name = trimmed(name);
  const std::string lower = lower_case(name);
  // CET and its like are fixed offsets after a time, but whole zones here.
  const bool is_offset = lower == "z" || lower.starts_with("utc") || lower.starts_with("gmt") ||
                         lower.starts_with('+') || lower.starts_with('-');
  if (const auto offset = is_offset ? parse_offset(name) : std::nullopt) return Zone(*offset);

  static std::mutex mutex;
  static std::map<std::string, Zone> loaded;
  const std::lock_guard lock(mutex);
  if (const auto found = loaded.find(lower); found != loaded.end()) return found->second;
  for (const date::time_zone& candidate : zone_database().zones) {
    if (lower_case(candidate.name()) != lower) continue;
    Zone zone;
    zone.rules_ = std::make_shared<const Rules>(candidate);
    return loaded[lower] = zone;
  }
  return std::nullopt;
}

Zone Zone::named(std::string_view name) {
  if (const auto zone = find(name)) return *zone;
  std::vector<std::string_view> names;
  for (const date::time_zone& zone : zone_database().zones) names.emplace_back(zone.name());
  throw InputError(fmt::format("{} is not an IANA time zone or an offset; did you mean {}?",
                               in_quotes(name), nearest_word(name, names)));
}

std::string Zone::name() const { return is_fixed() ? format_offset(fixed_offset_) : rules_->name; }

int Zone::ruled_offset(UnixSeconds time) const {
  const auto& ends = rules_->ends;
  return rules_->offsets[std::upper_bound(ends.begin(), ends.end(), time) - ends.begin()];
}

Zone::Moments Zone::moments(LocalSeconds time) const {
  const UnixSeconds by_earlier = time - offset_at(time - kDaySeconds);
  const UnixSeconds by_later = time - offset_at(time + kDaySeconds);
  if (by_earlier == by_later) return {by_earlier, by_earlier};
  const bool earlier_fits = to_local(by_earlier) == time;
  const bool later_fits = to_local(by_later) == time;
  if (!earlier_fits && !later_fits) return {by_earlier, by_earlier, true};
  return {earlier_fits ? by_earlier : by_later, later_fits ? by_later : by_earlier};
}

}  // namespace sunflock::internal
