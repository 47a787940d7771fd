#include "io/case/battery_behind_meter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/case/slot_values.hpp"
#include "io/series/net_meter.hpp"
#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// The other sign is the true one if it leaves so much less export at night.
constexpr double kOtherSignShare = 0.5;
constexpr double kLeastDarkKwh = 0.5;

bool has_negative(const Track* track) {
  return track != nullptr &&
         std::ranges::any_of(track->values(), [](double kw) { return kw < -kMeterNoiseKw; });
}

bool has_positive(const Track* track) {
  return track != nullptr &&
         std::ranges::any_of(track->values(), [](double kw) { return kw > kMeterNoiseKw; });
}

std::ptrdiff_t known_values(const Track& track) {
  return std::ranges::count_if(track.values(), [](double kw) { return !std::isnan(kw); });
}

// The files of homes.battery_history.
class BatteryLog {
 public:
  BatteryLog(const Setting& setting, const CaseContext& context)
      : setting_(setting),
        source_(series_source(
            setting, context,
            {"unit", "column", "factor", "home_column", "home", "discharge_column", "positive"})),
        power_(parsed_home_series(source_, context, Quantity::battery)),
        index_({power_->names.begin(), power_->names.end()}) {
    if (const Setting* positive = setting.find("positive")) {
      if (!is_one_of(text_of(*positive), {"charge", "discharge"}))
        positive->fail(R"(it must be "charge" or "discharge")");
      stated_sign_ = positive->text == "charge" ? 1 : -1;
    }
    if (const Setting* column = setting.find("discharge_column")) {
      if (source_.column.empty() || stated_sign_)
        column->fail("it needs `column` for the charging power, and no `positive`");
      SeriesSource discharge = source_;
      discharge.column = discharge_column_ = text_of(*column);
      discharge_ = parsed_home_series(discharge, context, Quantity::battery);
      stated_sign_ = 1;
    }
  }

  const HomeSeries& series() const { return *power_; }
  std::string fingerprint() const {
    return fmt::format("{}\n{}\n{}", source_.fingerprint(), discharge_column_,
                       stated_sign_.value_or(0));
  }

  // One series that names no home is the log of the only battery.
  int place_of(const HomeRows& rows, int home, bool is_only_battery) const {
    if (power_->is_unnamed && is_only_battery) return 0;
    const int place = index_.find(rows.homes[home].id);
    return place != NameIndex::kAbsent ? place : index_.find(rows.series_name(home));
  }

  SeparatedTracks take_out(int place, const MeterTracks& meter, const std::string& id, SunClock sun,
                           const Zone& zone) const {
    const Track battery = track_at(place);
    SeparatedTracks result = without_logged_battery(meter, battery, stated_sign_.value_or(1), sun);
    if (known_values(result.load) == 0) {
      setting_.fail(fmt::format("the log of {} has {}, and its meter's readings {}", in_quotes(id),
                                describe_span(battery, zone), describe_span(*meter.load, zone)));
    }
    if (stated_sign_) return result;
    if (has_positive(&battery) != has_negative(&battery)) {
      setting_.fail(fmt::format(
          "the power of {} has one sign only; if discharging has a column of its own, name both: "
          R"({} = {{ file = "...", column = "...", discharge_column = "..." }})",
          in_quotes(id), source_.key));
    }
    if (result.dark_kwh > kLeastDarkKwh &&
        without_logged_battery(meter, battery, -1, sun).dark_kwh <
            kOtherSignShare * result.dark_kwh) {
      setting_.fail(fmt::format(
          "without this battery, the home {} would export {:.1f} kWh at night; if the log is "
          "positive while discharging, say so: {}",
          in_quotes(id), result.dark_kwh, source_.advice("positive", "discharge")));
    }
    return result;
  }

 private:
  Track track_at(int place) const {
    Track track = power_->tracks[place];
    if (!discharge_) return track;
    const std::span<const double> discharge_kw = discharge_->tracks.at(place).values();
    for (int at = 0; at < std::min(count(track.values()), count(discharge_kw)); ++at) {
      track.values()[at] = std::abs(track.values()[at]) - std::abs(discharge_kw[at]);
    }
    return track;
  }

  const Setting& setting_;
  SeriesSource source_;
  std::shared_ptr<const HomeSeries> power_;
  NameIndex index_;
  std::optional<double> stated_sign_;
  std::string discharge_column_;
  std::shared_ptr<const HomeSeries> discharge_;  // Of the same rows as `power_`.
};

// Kept between readings of a case, since it does not depend on the horizon.
struct Corrections {
  std::vector<Track> load;
  std::vector<Track> solar;
  std::vector<std::string> warnings;
};

// A forecast that is given for the horizon is taken as it is.
bool holds_readings(const std::optional<HomeTracks>& tracks, const CaseContext& context) {
  if (!tracks || tracks->series->tracks.empty()) return false;
  return tracks->series->is_metered || tracks->is_history(tracks->series->tracks.front(), context);
}

bool is_nem12(const HomeTracks& tracks) {
  return std::ranges::any_of(tracks.series->understanding.formats,
                             [](const std::string& name) { return name.starts_with("NEM12"); });
}

// NEM12 is Australia's, whatever the case's clock.
SunClock sun_clock(const HomeTracks& tracks, const CaseContext& context) {
  const SunClock sun = SunClock::of(context.clock.zone(), context.horizon.start);
  const bool is_australian =
      sun.offset_seconds >= 8 * kHourSeconds && sun.offset_seconds <= 11 * kHourSeconds;
  return is_nem12(tracks) && !is_australian ? SunClock{10 * kHourSeconds} : sun;
}

class Separator {
 public:
  Separator(const HomeTracks* load, const HomeTracks* solar, const BatteryLog* log,
            const CaseContext& context, const HomeRows& rows)
      : load_(load),
        solar_(solar),
        log_(log),
        zone_(context.clock.zone()),
        sun_(sun_clock(solar != nullptr ? *solar : *load, context)),
        rows_(rows),
        batteries_(std::ranges::count_if(rows.homes, has_battery)) {}

  std::string fingerprint() const {
    std::string text = fmt::format("without batteries\n{}\n{}\n{}\n{}", sun_.offset_seconds,
                                   load_ != nullptr ? load_->source.fingerprint() : "",
                                   solar_ != nullptr ? solar_->source.fingerprint() : "",
                                   log_ != nullptr ? log_->fingerprint() : "");
    for (int home = 0; home < count(rows_.homes); ++home) {
      text += fmt::format("\n{:d}{}\n{}", has_battery(rows_.homes[home]), rows_.homes[home].id,
                          rows_.series_name(home));
    }
    return text;
  }

  Corrections run() {
    Corrections all;
    for (int home = 0; home < count(rows_.homes); ++home) {
      SeparatedTracks tracks = separate(home);
      all.load.push_back(std::move(tracks.load));
      all.solar.push_back(std::move(tracks.solar));
    }
    const auto warn = [&](const std::vector<std::string>& homes, const std::string& text) {
      if (!homes.empty())
        all.warnings.push_back(fmt::format("the meter of {}: {}", short_list(homes), text));
    };
    warn(unlogged_,
         fmt::format("it is a net meter, so its readings hold what the battery did. Exports that "
                     "the sun cannot have caused are left out ({:.1f} kWh), but the load that the "
                     "battery served and the sun that it stored stay hidden; give its own log as "
                     "homes.battery_history",
                     dropped_kwh_));
    warn(partly_logged_, "the readings that homes.battery_history does not cover are left out");
    warn(exporting_at_night_,
         "it exports at night, which is taken as a negative load; if a battery does that, give its "
         "battery_kwh, and its log as homes.battery_history");
    if (log_ != nullptr && logged_ == 0) {
      throw InputError(fmt::format("{}: homes.battery_history names no home of the case; it has {}",
                                   log_->series().understanding.file_names(),
                                   short_list(log_->series().names)));
    }
    return all;
  }

 private:
  static bool has_battery(const Home& home) { return home.battery.capacity_kwh > 0; }

  SeparatedTracks separate(int index) {
    const Home& home = rows_.homes[index];
    MeterTracks meter{load_ != nullptr ? load_->of(index) : nullptr,
                      solar_ != nullptr ? solar_->of(index) : nullptr};
    const bool is_only = rows_.homes.size() == 1 || (batteries_ == 1 && has_battery(home));
    const int place = log_ != nullptr ? log_->place_of(rows_, index, is_only) : NameIndex::kAbsent;
    if (place != NameIndex::kAbsent) {
      SeparatedTracks result = log_->take_out(place, meter, home.id, sun_, zone_);
      ++logged_;
      if (known_values(result.load) < known_values(*meter.load))
        partly_logged_.push_back(in_quotes(home.id));
      return result;
    }
    const bool is_net = is_net_meter(meter) && has_positive(meter.solar);
    if (!has_battery(home)) {
      SeparatedTracks result = is_net ? without_sun_at_night(meter, sun_) : SeparatedTracks();
      if (result.dark_kwh > kLeastDarkKwh) exporting_at_night_.push_back(in_quotes(home.id));
      return result;
    }
    // Two more forms of a net meter: its export channel alone, and one series with both signs.
    const bool is_export_alone =
        meter.load == nullptr && meter.solar != nullptr && is_nem12(*solar_);
    if (!is_net && !is_export_alone) meter.solar = nullptr;
    if (!has_negative(meter.load) || !has_positive(meter.load)) meter.load = nullptr;
    if (meter.load == nullptr && meter.solar == nullptr) return {};
    SeparatedTracks result = without_battery_exports(meter, sun_);
    unlogged_.push_back(in_quotes(home.id));
    dropped_kwh_ += result.dropped_kwh;
    return result;
  }

  const HomeTracks* load_;
  const HomeTracks* solar_;
  const BatteryLog* log_;
  const Zone& zone_;
  SunClock sun_;
  const HomeRows& rows_;
  std::ptrdiff_t batteries_;
  int logged_ = 0;
  double dropped_kwh_ = 0;
  std::vector<std::string> unlogged_;
  std::vector<std::string> partly_logged_;
  std::vector<std::string> exporting_at_night_;
};

}  // namespace

void take_out_batteries(const Setting* log_setting, const CaseContext& context,
                        const HomeRows& rows, LoadAndSolar& tracks, Notes& notes) {
  const auto readings = [&](std::optional<HomeTracks>& each) {
    return each && holds_readings(each, context) ? &*each : nullptr;
  };
  HomeTracks* const load = readings(tracks.load);
  HomeTracks* const solar = readings(tracks.solar);
  std::optional<BatteryLog> log;
  if (log_setting != nullptr) {
    if (load == nullptr)
      log_setting->fail("it is taken out of the meters' readings, so it needs homes.load_history");
    notes.files("battery", log.emplace(*log_setting, context).series().understanding);
  }
  if (load == nullptr && solar == nullptr) return;

  Separator separator(load, solar, log ? &*log : nullptr, context, rows);
  const auto all =
      context.parsed<Corrections>(separator.fingerprint(), [&] { return separator.run(); });
  if (load != nullptr) load->corrected = {all, &all->load};
  if (solar != nullptr) solar->corrected = {all, &all->solar};
  notes.warnings.insert(notes.warnings.end(), all->warnings.begin(), all->warnings.end());
}

}  // namespace sunflock::internal
