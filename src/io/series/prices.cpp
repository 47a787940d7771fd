#include "io/series/prices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/series/price_formats/price_file.hpp"
#include "io/series/question.hpp"
#include "io/series/series_files.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

PriceFile read_price_file(Text text, const SeriesSource& source, PriceUse use, int file) {
  if (is_xml(text)) return read_xml_prices(text, source, file);
  Table table = open_series_table(std::move(text), source, is_mms_file);
  if (is_mms_file(table)) return read_mms_prices(table, source, use, file);
  shape_series_table(table, source);
  return read_price_table(table, source, use, file);
}

void check_regions(const PriceFile& all, const SeriesSource& source) {
  if (all.regions.empty()) return;
  const std::vector<std::string> regions(all.regions.begin(), all.regions.end());
  const auto ask = [&](const std::string& cause, std::string_view region) {
    SeriesSource answer = source;
    answer.region = region.substr(region.find('|') + 1);
    answer.region_is_markets = false;
    throw Question(
        fmt::format("{}: {}; choose one{}", all.understanding.file_names(), cause,
                    source.key.starts_with("market.") ? " with market.region, or like this" : ""),
        answer);
  };
  if (source.region.empty() && regions.size() > 1) {
    ask(fmt::format("there are prices for several regions ({})", short_list(regions, 30)),
        regions.front());
  }
  RegionFilter filter(source.region);
  const auto is_wanted = [&](const std::string& region) { return filter.accepts(region); };
  if (all.understanding.rows > 0 || std::ranges::any_of(regions, is_wanted)) return;
  const std::vector<std::string_view> names(regions.begin(), regions.end());
  ask(fmt::format("there are no prices for the region {}, only for {}", in_quotes(source.region),
                  short_list(regions, 30)),
      nearest_word(source.region, names));
}

// market.region also serves the forecast, which is often a plain table.
void check_region_was_found(PriceFile& all, const SeriesSource& source, PriceUse use) {
  if (source.region.empty() || all.has_found_region || !all.regions.empty()) return;
  const std::string cause =
      fmt::format("{}: the region {} selects nothing, since no column or row is named so",
                  all.understanding.file_names(), in_quotes(source.region));
  if (!source.region_is_markets)
    throw Question(cause + "; leave it out", source.with(&SeriesSource::region, ""));
  if (use == PriceUse::history && source.column.empty())
    all.understanding.warnings.push_back(cause +
                                         "; all its prices are read, whatever market.region says");
}

void check_sequence(const PriceFile& all, const SeriesSource& source) {
  if (all.sequences.empty() && source.sequence) {
    throw Question(all.understanding.file_names() +
                       ": sequence selects nothing, since there is only one auction; leave it out",
                   source.with(&SeriesSource::sequence, std::nullopt));
  }
  if (all.sequences.empty() || all.sequences.contains(source.sequence.value_or(1))) return;
  throw Question(
      fmt::format(
          "{}: there are no prices of sequence {}{}, only of sequence {}; to read that auction",
          all.understanding.file_names(), source.sequence.value_or(1),
          source.sequence.value_or(1) == 1 ? ", the coupled day-ahead auction" : "",
          fmt::join(all.sequences, " and ")),
      source.with(&SeriesSource::sequence, *all.sequences.begin()));
}

void describe_choices(PriceFile& all, const SeriesSource& source) {
  std::vector<std::string>& assumptions = all.understanding.assumptions;
  if (!all.regions.empty())
    assumptions.push_back("region " +
                          (source.region.empty() ? *all.regions.begin() : source.region));
  if (all.forecast_rows > 0)
    assumptions.push_back(counted(all.forecast_rows, "forecast row") + " left out");
  if (all.intervention_rows > 0)
    assumptions.push_back(counted(all.intervention_rows, "intervention row") + " left out");
  if (all.other_auction_rows > 0)
    assumptions.push_back(counted(all.other_auction_rows, "row") + " of another auction left out");
}

// Some downloads give an hour's price in its first quarter, and nothing in the other three. Four
// such hours in a row are no accident.
bool spread_hourly_prices(Track& track) {
  constexpr std::size_t kLeastHours = 4;
  const std::span<const Interval> intervals = track.intervals();
  const std::span<double> values = track.values();
  const auto is_sparse_hour = [&](std::size_t at) {
    return at + 4 <= values.size() && std::isnan(values[at + 1]) && std::isnan(values[at + 2]) &&
           std::isnan(values[at + 3]) && !std::isnan(values[at]) &&
           intervals[at].start % kHourSeconds == 0 &&
           intervals[at + 3].end() == intervals[at].start + kHourSeconds;
  };
  bool is_spread = false;
  for (std::size_t at = 0, end = 0; at < values.size(); at = std::max(end, at + 1)) {
    for (end = at; is_sparse_hour(end);) end += 4;
    if (end - at < 4 * kLeastHours) continue;
    for (; at < end; at += 4) std::fill_n(&values[at + 1], 3, values[at]);
    at = end - 1;
    is_spread = true;
  }
  return is_spread;
}

// Where repeated prices are left out, so may be the last ones of a file's last day.
Track held_to_days_end(const Track& track, const Zone& zone) {
  std::vector<Interval> intervals(track.intervals().begin(), track.intervals().end());
  for (std::size_t index = 0; index < intervals.size(); ++index) {
    Interval& interval = intervals[index];
    UnixSeconds end = zone.to_unix(midnight_of(day_of(zone.to_local(interval.end() - 1)) + 1));
    if (index + 1 < intervals.size()) end = std::min(end, intervals[index + 1].start);
    interval.seconds = static_cast<int>(std::max(end, interval.end()) - interval.start);
  }
  return {std::move(intervals), {track.values().begin(), track.values().end()}};
}

// The size of prices whose unit the file does not show is evidence only beside a name such as LMP.
// Returns whether they were per MWh.
bool settle_unshown_unit(PriceFile& all, const SeriesSource& source, Track& track) {
  if (source.is_scaled_later || source.factor || !(all.is_named_wholesale || source.is_trial))
    return false;
  const std::string doubt = price_unit_doubt(track.values());
  if (doubt.empty()) return false;
  if (!all.is_named_wholesale) {
    throw Question(
        fmt::format("{}: no unit is shown, and {}; state per_mwh, cents_per_kwh or per_kwh",
                    all.understanding.file_names(), doubt),
        source.with(&SeriesSource::unit, "per_mwh"));
  }
  for (double& value : track.values()) value /= 1000;
  for (std::string& unit : all.understanding.units)
    unit.replace(0, kAssumedPriceUnit.size(), "per MWh (by the prices' name and size)");
  return true;
}

// Rows that do not say when they were made count as one run, the earliest.
ForecastRuns merged_runs(PriceFile& all, const SeriesSource& source) {
  std::map<std::pair<UnixSeconds, int>, std::vector<Track>> parts;
  parts[{kAlwaysKnown, 0}] = std::move(all.parts);
  for (ForecastRun& run : all.runs)
    parts[{run.made, run.values.intervals().front().seconds}].push_back(std::move(run.values));
  std::vector<ForecastRun> runs;
  runs.reserve(parts.size());
  for (auto& [key, tracks] : parts)
    runs.push_back({key.first, Track::merge(std::move(tracks), source, all.understanding)});
  return ForecastRuns(std::move(runs));
}

Prices read_price_files(const FileSystem& files, const SeriesSource& source, PriceUse use) {
  std::vector<PriceFile> each;
  PriceFile all{.understanding = read_each_file(
                    files, source, each, [&](Text text, const SeriesSource& settled, int file) {
                      return read_price_file(std::move(text), settled, use, file);
                    })};
  for (PriceFile& file : each) {
    all.regions.merge(file.regions);
    all.sequences.merge(file.sequences);
    all.has_found_region = all.has_found_region || file.has_found_region;
    all.is_named_wholesale = all.is_named_wholesale || file.is_named_wholesale;
    all.forecast_rows += file.forecast_rows;
    all.intervention_rows += file.intervention_rows;
    all.other_auction_rows += file.other_auction_rows;
    std::move(file.parts.begin(), file.parts.end(), std::back_inserter(all.parts));
    std::move(file.runs.begin(), file.runs.end(), std::back_inserter(all.runs));
  }
  check_regions(all, source);
  check_region_was_found(all, source, use);
  check_sequence(all, source);
  describe_choices(all, source);
  ForecastRuns runs = all.runs.empty() ? ForecastRuns() : merged_runs(all, source);
  Track track = all.runs.empty() ? Track::merge(std::move(all.parts), source, all.understanding)
                                 : runs.latest(kEndOfTime, kAlwaysKnown, kEndOfTime);
  if (track.empty()) {
    throw InputError(fmt::format("{}: there are no prices for {}{}", all.understanding.file_names(),
                                 source.key, all.forecast_rows > 0 ? ", only forecasts" : ""));
  }
  if (spread_hourly_prices(track))
    all.understanding.assumptions.emplace_back("an hour's only price holds for its four quarters");
  if (source.hold) track = held_to_days_end(track, source.default_zone);
  const auto is_assumed = [](const std::string& unit) {
    return unit.starts_with(kAssumedPriceUnit);
  };
  if (std::ranges::all_of(all.understanding.units, is_assumed)) {
    if (settle_unshown_unit(all, source, track)) runs.scale(1e-3);
  } else if (std::ranges::any_of(all.understanding.units, is_assumed)) {
    all.understanding.warnings.push_back(
        fmt::format("{}: some files show their unit, and the others are taken as per kWh",
                    all.understanding.file_names()));
  }
  if (source.factor) {
    track.scale(*source.factor);
    runs.scale(*source.factor);
  }
  if (use == PriceUse::forecast && all.runs.empty()) runs = ForecastRuns({{kAlwaysKnown, track}});
  return {std::move(track), std::move(all.understanding), std::move(runs)};
}

}  // namespace

RegionFilter::RegionFilter(std::string_view wanted) : wanted_(name_key(wanted)) {}

bool RegionFilter::accepts(std::string_view region) {
  if (region == last_ && !seen_.empty()) return last_accepted_;
  last_ = region;
  const std::size_t bar = region.find('|');  // Of "BZN|PL", or between a zone's code and its name.
  const std::string key = name_key(region.substr(bar + 1));
  if (wanted_.empty()) wanted_ = key;
  seen_.insert(last_);
  last_accepted_ = key == wanted_ || key == wanted_ + "1" ||  // NSW is NSW1.
                   name_key(region) == wanted_ ||
                   (bar > 3 && name_key(region.substr(0, bar)) == wanted_);
  return last_accepted_;
}

int sequence_number(std::string_view text) {
  return !text.empty() && is_digit(text.back()) ? std::max(text.back() - '0', 1) : 1;
}

std::string price_unit_doubt(std::span<const double> prices) {
  constexpr double kHighestUsualPerKwh = 3;
  const auto is_high = [](double price) { return std::abs(price) > kHighestUsualPerKwh; };
  std::vector<double> high;
  std::ranges::copy_if(prices, std::back_inserter(high), is_high);
  if (high.empty() || 2 * std::ssize(high) <= std::ranges::count_if(prices, [](double price) {
                        return std::abs(price) > 0;
                      }))
    return {};
  const auto middle = high.begin() + std::ssize(high) / 2;
  std::nth_element(high.begin(), middle, high.end());
  return fmt::format("a typical price is {:g} per kWh, which suggests cents, or prices per MWh",
                     *middle);
}

Prices read_prices(const FileSystem& files, const SeriesSource& source, PriceUse use) {
  return read_or_ask(
      source, [&](const SeriesSource& tried) { return read_price_files(files, tried, use); });
}

}  // namespace sunflock::internal
