#include "io/case/home_profiles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/case/defaults.hpp"
#include "io/case/home_tracks.hpp"
#include "io/case/series_checks.hpp"
#include "io/case/slot_values.hpp"
#include "io/case/unmatched_series.hpp"
#include "io/text/in_order.hpp"
#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInProfileTask = 2048;
constexpr double kStandbyShare = 0.05;  // Of its peak, what an inverter may draw at night.
constexpr int kSpareMeterDays = 7;      // Readings arrive some days late, and some have gaps.

struct KindOfSeries {
  Quantity quantity;
  std::string_view subject;
  Combine combine;
};

// In the order of SeriesKind.
constexpr std::array kKindsOfSeries = {
    KindOfSeries{Quantity::load, "load", Combine::mean},
    KindOfSeries{Quantity::solar, "pv", Combine::mean},
    KindOfSeries{Quantity::import_limit, "imports", Combine::least},
    KindOfSeries{Quantity::export_limit, "exports", Combine::least},
    KindOfSeries{Quantity::reserve, "reserve", Combine::most}};

struct Profile : HomeSeriesAttribute, KindOfSeries {
  explicit Profile(const HomeSeriesAttribute& attribute)
      : HomeSeriesAttribute(attribute), KindOfSeries(kKindsOfSeries.at(static_cast<int>(kind))) {}
};

// How one home's series came about.
struct Origin {
  int track = NameIndex::kAbsent;
  int first_day = 0;  // Of the days that a forecast was made from.
  int last_day = 0;
  bool is_made = false;
  bool has_gaps = false;
  bool is_reused = false;
  bool is_doubted = false;
  std::optional<int> day_of_zeros;
  std::string fault;  // In a live case, why the home has no series.
};

// Reads one key that names files.
class ProfileReader {
 public:
  ProfileReader(const Profile& profile, HomeTracks tracks, const CaseContext& context,
                int forecast_days)
      : profile_(profile),
        tracks_(std::move(tracks)),
        setting_(*tracks_.setting),
        series_(tracks_.series.get()),
        context_(context),
        forecast_days_(forecast_days) {}

  // `other_homes` are names in the load's files that this case does not use.
  void read(HomeRows& rows, std::vector<std::string>& other_homes, Notes& notes) {
    origins_.resize(rows.homes.size());
    parallel_chunks(count(rows.homes), kHomesInProfileTask, [&](int first, int end) {
      for (int home = first; home < end; ++home)
        read_home(home, profile_.field.of(rows.homes[home]));
    });
    warn_of_faults(notes);
    notes.files(profile_.subject, series_->understanding);
    describe(notes);
    warn_of_old_readings(notes);
    warn_of_doubts(rows, notes);
    check_unused_series(tracks_, profile_.quantity, rows, context_, other_homes, notes);
  }

 private:
  // Where a live case keeps the readings of this quantity, if it does.
  std::vector<SharedTrack>* kept_tracks() const {
    if (context_.histories == nullptr || profile_.history_name.empty()) return nullptr;
    return profile_.quantity == Quantity::load ? &context_.histories->load
                                               : &context_.histories->pv;
  }

  void read_home(int home, Series& values) {
    Origin& origin = origins_[home];
    origin.track = tracks_.places[home];
    const Track* track = tracks_.of(home);
    if (track == nullptr) return;
    if (kept_tracks() != nullptr && tracks_.is_history(*track, context_))
      (*kept_tracks())[home] = tracks_.shared(home);
    try {
      fill(*track, origin, values);
    } catch (const InputError& error) {
      if (kept_tracks() == nullptr) throw;
      origin.fault = error.what();
      values.clear();
    }
  }

  // One home never stops a running fleet.
  void warn_of_faults(Notes& notes) const {
    const auto has_fault = [](const Origin& origin) { return !origin.fault.empty(); };
    const auto faults = std::ranges::count_if(origins_, has_fault);
    if (faults == 0) return;
    notes.warnings.push_back(
        std::ranges::find_if(origins_, has_fault)->fault +
        (faults > 1 ? "; so too for " + counted(faults - 1, "more home") : ""));
  }

  void fill(const Track& track, Origin& origin, Series& values) const {
    const SlotClock& clock = context_.clock;
    values.resize(clock.slots());
    if (tracks_.is_history(track, context_)) {
      make_forecast(track, origin, values);
    } else if (track.fill(clock.starts(), clock.slot_seconds(), values, profile_.combine) <
               values.size()) {
      origin.is_reused = fill_horizon(track, series_->understanding, subject(origin), context_,
                                      values, profile_.combine);
    }
    check_values(origin, values);
    origin.is_doubted = !doubt(track, origin, values).empty();
  }

  // The mean, by clock time, of the last whole days.
  void make_forecast(const Track& track, Origin& origin, Series& values) const {
    const DaySamples samples = context_.clock.last_days(
        track, std::min(context_.known_until, context_.horizon.start), forecast_days_);
    if (samples.days.empty()) {
      throw InputError(
          fmt::format("{}: {} has no whole day that ends by {} to make a forecast from; it has {}",
                      series_->understanding.file_names(), subject(origin),
                      context_.clock.zone().format(context_.known_until),
                      describe_span(track, context_.clock.zone())));
    }
    for (int slot = 0; slot < count(values); ++slot) {
      double total = 0;
      for (int day = 0; day < samples.values.rows(); ++day) total += samples.values(day, slot);
      values[slot] = total / samples.values.rows();
    }
    origin = {origin.track, samples.days.front(), samples.days.back(), true,
              !samples.left_out.empty()};
    if (profile_.quantity != Quantity::load ||
        context_.clock.end() - context_.horizon.start < kDaySeconds - kHourSeconds)
      return;
    if (const std::vector<int> days = days_of_zeros(samples); !days.empty())
      origin.day_of_zeros = days.back();
  }

  void check_values(const Origin& origin, Series& values) const {
    const Range range{profile_.range.least, std::min(profile_.range.most, kLargestValue)};
    const double standby =
        profile_.quantity == Quantity::solar
            ? kStandbyShare * std::max(*std::max_element(values.begin(), values.end()), 1.0)
            : 0;
    for (int slot = 0; slot < count(values); ++slot) {
      if (values[slot] < 0 && values[slot] >= -standby) values[slot] = 0;
      if (range.holds(values[slot]) ||
          (values[slot] == kNoLimit && profile_.combine == Combine::least))
        continue;
      const SeriesSource& source = tracks_.source;
      const std::string advice =
          std::ranges::max(values) > standby
              ? ""
              : "; if the file's sign is the other way: " +
                    source.with(&SeriesSource::factor, -source.factor.value_or(1)).line();
      throw InputError(fmt::format("{}: {} is {:g} at {}: {}{}",
                                   series_->tracks[origin.track].place_of(
                                       context_.horizon.slot_start(slot), series_->understanding),
                                   subject(origin), values[slot], context_.horizon.slot_name(slot),
                                   range.rule(values[slot]), advice));
    }
  }

  std::string subject(const Origin& origin) const {
    return fmt::format("{} of {}", setting_.key, in_quotes(series_->names[origin.track]));
  }

  void describe(Notes& notes) const {
    const auto those = [&](const auto& fits) {
      return static_cast<std::size_t>(std::count_if(origins_.begin(), origins_.end(), fits));
    };
    const std::size_t found =
        those([](const Origin& origin) { return origin.track != NameIndex::kAbsent; });
    notes.detail(fmt::format(
        "series for {} of {}{}", found, counted(origins_.size(), "home"),
        series_->tracks.empty() || series_->is_open_ended
            ? ""
            : "; the first runs " + describe_span(series_->tracks.front(), context_.clock.zone())));
    if (!series_->tracks.empty()) {
      const Track& track = series_->tracks.front();
      notes.first_day(
          fmt::format("the {} of {}", profile_.quantity == Quantity::reserve ? "kWh" : "kW",
                      in_quotes(series_->names.front())),
          track, context_.clock.zone(),
          series_->is_open_ended || track.empty() ? context_.horizon.start : track.start());
    }
    if (those([](const Origin& origin) { return origin.is_reused; }) > 0)
      notes.warnings.push_back(reuse_warning(setting_.key, series_->understanding));

    std::vector<int> days;
    std::vector<std::string> with_gaps;
    for (const Origin& origin : origins_) {
      if (origin.is_made) days.insert(days.end(), {origin.first_day, origin.last_day});
      if (origin.has_gaps) with_gaps.push_back(in_quotes(series_->names[origin.track]));
    }
    if (days.empty()) return;
    const auto [first, last] = std::minmax_element(days.begin(), days.end());
    const std::string made =
        fmt::format("the forecast for {} is the mean of up to {} of history, from {} to {}",
                    counted(days.size() / 2, "home"), counted(forecast_days_, "whole day"),
                    format_day(*first), format_day(*last));
    notes.detail(made);
    if (setting_.name != profile_.history_name)
      notes.warnings.push_back(
          fmt::format("{} ends before the horizon, so {}", setting_.key, made));
    if (!with_gaps.empty())
      notes.warnings.push_back(fmt::format("{}: days with missing values are left out for {}",
                                           setting_.key, short_list(with_gaps)));
  }

  void warn_of_old_readings(Notes& notes) const {
    const SlotClock& clock = context_.clock;
    const int horizon_days = static_cast<int>((clock.end() - context_.horizon.start) / kDaySeconds);
    const int today = day_of(clock.local(0));
    const Origin* oldest = nullptr;
    std::vector<std::string> stale;
    for (const Origin& origin : origins_) {
      const bool is_recent =
          today - origin.last_day <= horizon_days + kSpareMeterDays &&
          today - origin.first_day <= horizon_days + kSpareMeterDays + 2 * forecast_days_;
      if (!origin.is_made || is_recent) continue;
      stale.push_back(in_quotes(series_->names[origin.track]));
      if (oldest == nullptr || origin.first_day < oldest->first_day) oldest = &origin;
    }
    if (oldest == nullptr) return;
    notes.warnings.push_back(fmt::format(
        "{}: the readings of {} are stale: a forecast is made from those of {} to {}, up to {} "
        "before the horizon",
        setting_.key, short_list(stale), format_day(oldest->first_day),
        format_day(oldest->last_day), counted(today - oldest->first_day, "day")));
  }

  // Of the first home that raises one.
  void warn_of_doubts(const HomeRows& rows, Notes& notes) const {
    const auto first = std::ranges::find_if(origins_, &Origin::is_doubted);
    if (first == origins_.end()) return;
    const int home = static_cast<int>(first - origins_.begin());
    const auto others = std::ranges::count_if(origins_, &Origin::is_doubted) - 1;
    notes.warnings.push_back(fmt::format(
        "{}: for the home {}{}, {}", series_->understanding.file_names(),
        in_quotes(rows.homes[home].id), others > 0 ? fmt::format(" and {} more", others) : "",
        doubt(*tracks_.of(home), *first, profile_.field.of(rows.homes[home]))));
  }

  std::string doubt(const Track& track, const Origin& origin, const Series& values) const {
    if (!origin.day_of_zeros)
      return doubt_about_series(values, track, profile_.quantity, tracks_.source, context_.clock);
    return fmt::format(
        "the load is 0 all through {}, which often stands for missing readings, and lowers the "
        "forecast",
        format_day(*origin.day_of_zeros));
  }

  const Profile& profile_;
  HomeTracks tracks_;
  const Setting& setting_;
  const HomeSeries* series_;
  const CaseContext& context_;
  int forecast_days_;
  std::vector<Origin> origins_;
};

}  // namespace

void read_home_profiles(const CaseSection& section, const CaseContext& context, HomeRows& rows,
                        Notes& notes) {
  const int forecast_days = section.whole_number("forecast_days", 1, limits::kHistoryDays)
                                .value_or(defaults::kForecastDays);
  LoadAndSolar own = read_load_and_solar(section, context, rows, notes);
  if (context.histories != nullptr) {
    context.histories->load.resize(rows.homes.size());
    context.histories->pv.resize(rows.homes.size());
  }
  std::vector<std::string> other_homes;
  for (const HomeSeriesAttribute& attribute : kHomeSeries) {
    const Profile profile(attribute);
    const Setting* setting = series_setting(section, profile);
    if (setting == nullptr) continue;
    if (names_files(*setting) || setting->name == profile.history_name) {
      std::optional<HomeTracks> tracks;
      if (profile.kind == SeriesKind::load) tracks.swap(own.load);
      if (profile.kind == SeriesKind::solar) tracks.swap(own.solar);
      if (!tracks) tracks = find_home_tracks(*setting, profile.quantity, context, rows);
      ProfileReader(profile, std::move(*tracks), context, forecast_days)
          .read(rows, other_homes, notes);
      continue;
    }
    // Only a meter's own series may be negative.
    const Series values = slot_values(*setting, context, {0, profile.range.most}, profile.combine);
    for (Home& home : rows.homes) profile.field.of(home) = values;
    notes.heading(profile.subject, fmt::format("{} is the same for every home", setting->key));
  }
  for (Home& home : rows.homes) {
    if (home.battery.capacity_kwh == 0) home.battery = {};
  }
}

void read_own_forecasts(const Setting& root, const CaseContext& context, const HomeRows& rows,
                        Notes& notes) {
  const Setting* section = root.find("dispatch");
  const auto read = [&](std::string_view key, Quantity quantity, std::vector<SharedTrack>& kept) {
    const Setting* setting = section == nullptr ? nullptr : section->find(key);
    if (setting == nullptr) return;
    const HomeTracks tracks = find_home_tracks(*setting, quantity, context, rows);
    notes.files(key, tracks.series->understanding);
    std::vector<std::string> other_homes;
    check_unused_series(tracks, quantity, rows, context, other_homes, notes);
    for (int home = 0; home < count(rows.homes); ++home)
      kept.push_back(tracks.of(home) == nullptr ? nullptr : tracks.shared(home));
  };
  read("load_forecast_kw", Quantity::load, context.histories->load_forecast);
  read("pv_forecast_kw", Quantity::solar, context.histories->pv_forecast);
}

}  // namespace sunflock::internal
