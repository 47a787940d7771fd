#include <fmt/core.h>

#include <algorithm>

#include "io/case/defaults.hpp"
#include "io/case/sections.hpp"
#include "io/series/solar_history.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

CaseSection solar_section(const Setting& root) {
  return {
      root, "solar", {"history", "min_forecast_fraction", "shortfall_risk", "radius", "margin"}};
}

// A history, split at known_until. Daylight is judged by the known part alone.
class SplitHistory {
 public:
  SplitHistory(const Setting& setting, const CaseSection& section, const CaseContext& context) {
    const SeriesSource source =
        series_source(setting, context, {"forecast_column", "actual_column"});
    history_ = context.parsed<SolarHistory>(
        source.fingerprint(), [&] { return read_solar_history(context.files, source); });
    const std::span<const SolarSample> all = history_->samples;
    const auto first_later = std::partition_point(
        all.begin(), all.end(),
        [&](const SolarSample& sample) { return sample.end <= context.known_until; });
    known = {all.begin(), first_later};
    later = {first_later, all.end()};
    const double fraction =
        section.number("min_forecast_fraction", kFraction).value_or(defaults::kMinForecastFraction);
    for (const SolarSample& sample : known.empty() ? later : known)
      least_forecast = std::max(least_forecast, fraction * sample.forecast);
  }

  const Understanding& understanding() const { return history_->understanding; }

  std::vector<double> shortfalls(std::span<const SolarSample> samples) const {
    std::vector<double> values;
    for (const SolarSample& sample : samples) {
      if (sample.forecast <= 0 || sample.forecast < least_forecast) continue;
      values.push_back(
          std::clamp(1 - sample.actual / sample.forecast, -kLargestValue, kLargestValue));
    }
    return values;
  }

  std::span<const SolarSample> known;
  std::span<const SolarSample> later;
  double least_forecast = 0;

 private:
  std::shared_ptr<const SolarHistory> history_;
};

bool units_differ(const std::vector<double>& shortfalls) {
  const auto is_extreme = [](double shortfall) { return shortfall > 0.9 || shortfall < -9; };
  return 10 * std::count_if(shortfalls.begin(), shortfalls.end(), is_extreme) >
         9 * std::ssize(shortfalls);
}

}  // namespace

Solar read_solar(const Setting& root, const CaseContext& context, Notes& notes) {
  const CaseSection section = solar_section(root);
  Solar solar;
  solar.shortfall_risk =
      section.number("shortfall_risk", kPositiveFraction).value_or(solar.shortfall_risk);
  solar.radius = section.number("radius", kNotNegative).value_or(solar.radius);
  solar.margin = section.number("margin", kFraction);
  const Setting* setting = section.find("history");
  if (solar.margin || setting == nullptr) {
    notes.heading("solar", solar.margin
                               ? fmt::format("the margin is given: {:g}", *solar.margin)
                               : "no history and no margin: the forecast is taken as certain");
    return solar;
  }
  const SplitHistory history(*setting, section, context);
  solar.shortfalls = history.shortfalls(history.known);
  const std::string files = history.understanding().file_names();
  const std::string known_until = context.clock.zone().format(context.known_until);
  if (solar.shortfalls.empty()) {
    throw InputError(fmt::format(
        "{}: solar.history has no daylight sample{}", files,
        history.later.empty() ? "" : " that ends by " + known_until + " (market.known_until)"));
  }
  notes.files("solar", history.understanding());
  notes.detail(fmt::format("{} used, with a forecast of at least {:g}",
                           counted(solar.shortfalls.size(), "daylight sample"),
                           history.least_forecast));
  if (!history.later.empty())
    notes.detail(
        fmt::format("{} after {} left out", counted(history.later.size(), "row"), known_until));
  notes.detail(fmt::format("shortfall risk {:g}, radius {:g}", solar.shortfall_risk, solar.radius));
  if (units_differ(solar.shortfalls)) {
    notes.warnings.push_back(files +
                             ": forecast and actual differ more than tenfold, which suggests "
                             "different units, such as kW and MW");
  }
  return solar;
}

std::vector<double> read_later_shortfalls(const Setting& root, const CaseContext& context) {
  const CaseSection section = solar_section(root);
  const Setting* setting = section.find("history");
  if (setting == nullptr) return {};
  const SplitHistory history(*setting, section, context);
  return history.shortfalls(history.later);
}

}  // namespace sunflock::internal
