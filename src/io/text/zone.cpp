// The only file that includes Abseil, which also reads the rule at the end of a zone's file. A slim
// file lists no change of the clock that this rule gives.
#include <absl/time/time.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <mutex>

#include "io/text/clock.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr UnixSeconds kLastRuledTime = 7'300'000'000;  // After the last year that is read.

// Abseil would also take a path, and the machine's own zone.
bool may_be_zone_name(std::string_view name) {
  return !name.empty() && name.front() >= 'A' && name.front() <= 'Z' &&
         name.find_first_of(std::string_view(".:\0", 3)) == std::string_view::npos;
}

// Only for a name that is not found as it is spelt.
std::vector<std::string> all_zone_names() {
  namespace fs = std::filesystem;
  const char* stated = std::getenv("TZDIR");
  const fs::path folder = stated != nullptr && *stated != '\0' ? stated : "/usr/share/zoneinfo";
  std::vector<std::string> names;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error); entry != fs::end(entry);
       entry.increment(error)) {
    std::string name = entry->path().lexically_relative(folder).string();
    if (!may_be_zone_name(name)) {
      entry.disable_recursion_pending();
    } else if (!entry->is_directory(error)) {
      names.push_back(std::move(name));
    }
  }
  if (names.empty())
    throw Error(
        fmt::format("there are no time zones in {}; is tzdata installed?", folder.string()));
  std::sort(names.begin(), names.end());
  return names;
}

std::optional<absl::TimeZone> load_zone(const std::string& name) {
  absl::TimeZone zone;
  if (may_be_zone_name(name) && absl::LoadTimeZone(name, &zone)) return zone;
  for (const std::string& known : all_zone_names()) {
    if (lower_case(known) == lower_case(name) && absl::LoadTimeZone(known, &zone)) return zone;
  }
  return std::nullopt;
}

}  // namespace

// A zone's offsets as a flat list, which is many times faster to search than the library.
struct Zone::Rules {
  std::string name;
  std::vector<UnixSeconds> ends;  // When each offset but the last gives way to the next.
  std::vector<int> offsets;

  explicit Rules(const absl::TimeZone& zone) : name(zone.name()) {
    absl::TimeZone::CivilTransition change;
    for (absl::Time time = absl::UnixEpoch();;) {
      offsets.push_back(zone.At(time).offset);
      if (!zone.NextTransition(time, &change)) break;
      const UnixSeconds end = (change.from - absl::CivilSecond(1970)) - offsets.back();
      if (end > kLastRuledTime) break;
      ends.push_back(end);
      time = absl::FromUnixSeconds(end);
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
  const auto rules = load_zone(std::string(name));
  if (!rules) return std::nullopt;
  Zone zone;
  zone.rules_ = std::make_shared<const Rules>(*rules);
  return loaded[lower] = zone;
}

Zone Zone::named(std::string_view name) {
  if (const auto zone = find(name)) return *zone;
  const std::vector<std::string> known = all_zone_names();
  const std::vector<std::string_view> names(known.begin(), known.end());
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
