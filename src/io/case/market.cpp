#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/case/defaults.hpp"
#include "io/case/sections.hpp"
#include "io/case/series_checks.hpp"
#include "io/series/prices.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kStaleDays = 60;
constexpr double kLeastExchangeRate = 0.1;  // A smaller price_factor may stand for a unit.

class MarketReader {
 public:
  MarketReader(const Setting& root, const CaseContext& context)
      : context_(context),
        section_(root, "market",
                 {"history", "history_days", "known_until", "forecast", "region", "price_factor",
                  "floor_per_kwh", "cap_per_kwh", "radius_per_kwh", "risk_weight", "risk_tail",
                  "position", "deviation_per_kwh"}),
        factor_(section_.number("price_factor", kPositive).value_or(1)),
        floor_(section_.number("floor_per_kwh", kAnyValue)),
        cap_(section_.number("cap_per_kwh", kAnyValue)),
        source_(source_of(section_.require("history", "the file or folder of past prices"))),
        history_(prices(source_, PriceUse::history)) {}

  Market read(Notes& notes) const {
    Market market;
    market.radius_per_kwh =
        section_.number("radius_per_kwh", kNotNegative).value_or(market.radius_per_kwh);
    market.risk_weight = section_.number("risk_weight", kNotNegative).value_or(market.risk_weight);
    market.risk_tail = section_.number("risk_tail", kPositiveFraction).value_or(market.risk_tail);
    market.deviation_per_kwh =
        section_.number("deviation_per_kwh", kNotNegative).value_or(market.deviation_per_kwh);
    if (floor_ && cap_ && *floor_ > *cap_)
      section_.find("floor_per_kwh")
          ->fail(fmt::format("it must be at most cap_per_kwh, {:g}", *cap_));

    notes.files("prices", history_->understanding);
    notes.detail("span: " + describe_span(history_->per_kwh, context_.clock.zone()));
    notes.first_day("the price per kWh", history_->per_kwh, context_.clock.zone());
    if (factor_ != 1) notes.detail(fmt::format("each price is multiplied by {:g}", factor_));
    DaySamples samples = choose_days(notes);
    scale_and_check(samples, notes);
    market.prices_per_kwh = std::move(samples.values);
    std::transform(samples.days.begin(), samples.days.end(), std::back_inserter(market.days),
                   format_day);
    if (context_.histories != nullptr) {
      keep_history(*context_.histories, notes);
    } else if (const Setting* forecast = section_.find("forecast")) {
      move_to_forecast(*forecast, market.prices_per_kwh, notes);
    }
    set_bounds(market, notes);
    return market;
  }

  std::optional<Series> real_prices() const {
    const SlotClock& clock = context_.clock;
    Series values(clock.slots());
    if (history_->per_kwh.fill(clock.starts(), clock.slot_seconds(), values) < values.size())
      return std::nullopt;
    for (double& value : values) value *= factor_;
    return values;
  }

 private:
  SeriesSource source_of(const Setting& setting) const {
    SeriesSource source =
        series_source(setting, context_, {"unit", "column", "region", "sequence", "factor"});
    source.region_is_markets = source.region.empty();
    if (source.region.empty()) source.region = section_.text("region").value_or("");
    source.is_scaled_later = factor_ < kLeastExchangeRate;
    return source;
  }

  std::shared_ptr<const Prices> prices(const SeriesSource& source, PriceUse use) const {
    return context_.parsed<Prices>(source.fingerprint(),
                                   [&] { return read_prices(context_.files, source, use); });
  }

  std::optional<int> asked_days() const {
    return section_.whole_number("history_days", 1, limits::kHistoryDays);
  }

  void keep_history(Histories& histories, Notes& notes) const {
    histories.price = SharedTrack(history_, &history_->per_kwh);
    histories.price_factor = factor_;
    histories.floor_per_kwh = floor_.value_or(-kNoLimit);
    histories.cap_per_kwh = cap_.value_or(kNoLimit);
    histories.history_days = asked_days().value_or(defaults::kHistoryDays);
    const Setting* setting = section_.find("forecast");
    if (setting == nullptr) return;
    const SeriesSource source = source_of(*setting);
    const auto forecast = prices(source, PriceUse::forecast);
    notes.files("forecast", forecast->understanding);
    histories.price_forecast = {forecast, &forecast->runs};
    const Track& track = forecast->per_kwh;
    const std::size_t first = track.index_at(context_.horizon.start);
    const std::size_t end = std::min(track.index_at(context_.clock.end()), track.values().size());
    Series expected(track.values().begin() + first, track.values().begin() + end);
    for (double& value : expected) value *= factor_;
    warn_of_unit(expected, source, *forecast, notes);
  }

  static void warn_of_unit(const Series& per_kwh, const SeriesSource& source, const Prices& read,
                           Notes& notes) {
    if (const std::string doubt = price_unit_advice(per_kwh, source); !doubt.empty())
      notes.warnings.push_back(fmt::format("{}: {}", read.understanding.file_names(), doubt));
  }

  // Of several runs for one time, a plan takes the latest that it could have known.
  Track known_forecast(const Setting& setting, const Prices& forecast) const {
    if (!forecast.runs.do_overlap()) return forecast.per_kwh;
    Track track = forecast.runs.latest(context_.known_until, kAlwaysKnown, kEndOfTime);
    if (track.empty()) {
      setting.fail(fmt::format("every run of it was made after {} (market.known_until)",
                               context_.clock.zone().format(context_.known_until)));
    }
    return track;
  }

  std::string first_gap() const {
    const Track& track = history_->per_kwh;
    const UnixSeconds time = track.known_until(track.start());
    if (time >= track.end()) return {};
    std::string gap = "; the first time without a price is " + context_.clock.zone().format(time);
    if (track.intervals()[track.index_at(time)].start <= time || source_.hold) return gap;
    return gap + ". If the file leaves out each price that repeats the one before, say so: " +
           source_.advice("hold", "true");
  }

  DaySamples choose_days(Notes& notes) const {
    const std::optional<int> asked = asked_days();
    DaySamples samples = context_.clock.last_days(history_->per_kwh, context_.known_until,
                                                  asked.value_or(defaults::kHistoryDays));
    const Zone& zone = context_.clock.zone();
    const std::string files = history_->understanding.file_names();
    std::vector<std::string> left_out;
    std::transform(samples.left_out.rbegin(), samples.left_out.rend(), std::back_inserter(left_out),
                   format_day);
    const std::string gaps = fmt::format("{} left out for missing prices: {}",
                                         counted(left_out.size(), "day"), short_list(left_out, 8));
    if (samples.days.empty()) {
      throw InputError(fmt::format(
          "{}: market.history has no whole day of prices that ends by {} (market.known_until); it "
          "has {}{}{}{}",
          files, zone.format(context_.known_until), describe_span(history_->per_kwh, zone),
          left_out.empty() ? "" : ", with " + gaps, first_gap(),
          left_out.empty() ? doubt_behind_gap(history_->understanding) : ""));
    }
    const std::string used = counted(samples.days.size(), "day");
    notes.detail(fmt::format("{} used, {} to {}; {}", used, format_day(samples.days.front()),
                             format_day(samples.days.back()),
                             left_out.empty() ? "none left out" : gaps));
    if (!left_out.empty()) {
      // Most days lack a price where repeated ones are left out.
      const bool is_usual = left_out.size() >= samples.days.size();
      notes.warnings.push_back(fmt::format("{}: {}{}", files, gaps, is_usual ? first_gap() : ""));
    }
    if (asked && count(samples.days) < *asked) {
      notes.warnings.push_back(fmt::format(
          "{}: only {} of history found, of the {} in market.history_days", files, used, *asked));
    }
    if (day_of(zone.to_local(context_.known_until)) - samples.days.back() > kStaleDays) {
      notes.warnings.push_back(
          fmt::format("{}: the last day of history is {}, long before the horizon", files,
                      format_day(samples.days.back())));
    }
    return samples;
  }

  void scale_and_check(DaySamples& samples, Notes& notes) const {
    const std::span<double> values = samples.values.values();
    for (double& value : values) value *= factor_;
    const std::string files = history_->understanding.file_names();
    const std::string doubt = price_unit_advice(values, source_);
    if (!doubt.empty()) notes.warnings.push_back(fmt::format("{}: {}", files, doubt));
    warn_of_odd_prices(samples, source_, files, notes);
    const double floor = floor_.value_or(-kLargestValue);
    const double cap = cap_.value_or(kLargestValue);
    // A price at the cap may pass it in the last digit once it is converted.
    const auto is_outside = [&](double value) {
      return !(value >= floor - 1e-12 * std::abs(floor) && value <= cap + 1e-12 * std::abs(cap));
    };
    const auto outside = std::find_if(values.begin(), values.end(), is_outside);
    if (outside == values.end()) return;
    const auto index = outside - values.begin();
    const UnixSeconds time = context_.clock.starts_on(
        samples.days[index / context_.horizon.slots])[index % context_.horizon.slots];
    throw InputError(fmt::format("{}: the price at {} is {:g} per kWh: it must be {}{}",
                                 history_->per_kwh.place_of(time, history_->understanding),
                                 context_.clock.zone().format(time), *outside,
                                 *outside < floor
                                     ? fmt::format("at least market.floor_per_kwh, {:g}", floor)
                                     : fmt::format("at most market.cap_per_kwh, {:g}", cap),
                                 doubt.empty() ? "" : "; " + doubt));
  }

  // Each day keeps its departure from the history's mean, now about the forecast.
  void move_to_forecast(const Setting& setting, Matrix& days, Notes& notes) const {
    const SeriesSource source = source_of(setting);
    const auto forecast = prices(source, PriceUse::forecast);
    notes.files("forecast", forecast->understanding);
    const Track track = known_forecast(setting, *forecast);
    notes.first_day("the price per kWh", track, context_.clock.zone());
    Series expected;
    if (fill_horizon(track, forecast->understanding, setting.key, context_, expected)) {
      notes.warnings.push_back(reuse_warning(setting.key, forecast->understanding));
    }
    for (double& value : expected) value *= factor_;
    warn_of_unit(expected, source, *forecast, notes);
    for (int slot = 0; slot < days.columns(); ++slot) {
      if (!kAnyValue.holds(expected[slot]))
        setting.fail(fmt::format("at {}, {}", context_.horizon.slot_name(slot),
                                 kAnyValue.rule(expected[slot])));
      double total = 0;
      for (int day = 0; day < days.rows(); ++day) total += days(day, slot);
      for (int day = 0; day < days.rows(); ++day)
        days(day, slot) += expected[slot] - total / days.rows();
    }
  }

  void set_bounds(Market& market, Notes& notes) const {
    const std::span<double> values = market.prices_per_kwh.values();
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    market.floor_per_kwh = floor_.value_or(std::min(*least, cap_.value_or(kNoLimit)));
    market.cap_per_kwh = cap_.value_or(std::max(*most, market.floor_per_kwh));
    for (double& value : values)
      value = std::clamp(value, market.floor_per_kwh, market.cap_per_kwh);
    notes.heading("risk",
                  fmt::format("floor {:g}{} and cap {:g}{} per kWh; radius {:g}; weight {:g} on "
                              "the worst {:g}% of days",
                              market.floor_per_kwh, floor_ ? "" : " (the lowest price)",
                              market.cap_per_kwh, cap_ ? "" : " (the highest price)",
                              market.radius_per_kwh, market.risk_weight, 100 * market.risk_tail));
  }

  const CaseContext& context_;
  CaseSection section_;
  double factor_;
  std::optional<double> floor_;
  std::optional<double> cap_;
  SeriesSource source_;
  std::shared_ptr<const Prices> history_;
};

}  // namespace

Market read_market(const Setting& root, const CaseContext& context, Notes& notes) {
  return MarketReader(root, context).read(notes);
}

std::optional<Series> read_real_prices(const Setting& root, const CaseContext& context) {
  return MarketReader(root, context).real_prices();
}

}  // namespace sunflock::internal
