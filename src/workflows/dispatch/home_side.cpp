#include "workflows/dispatch/home_side.hpp"

#include <algorithm>

#include "engine/home/home_model.hpp"
#include "engine/home/meter.hpp"
#include "engine/solar/margin.hpp"
#include "io/text/in_order.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesInTask = 4;         // Each takes tens of microseconds.
constexpr int kHomesInLightTask = 128;  // Each takes about one.
constexpr double kAbovePeak = 1.25;     // A wish leaves room for a new record.

double lower_limit_kw(double limit_kw, const Series& envelope_kw, int slot) {
  return envelope_kw.empty() ? limit_kw : std::min(limit_kw, envelope_kw[slot]);
}

MeterPrice meter_price(const Series& tariff, const Series& passed_on, double price_factor,
                       int slot) {
  return {tariff[slot], 1 + (passed_on.empty() ? 0 : passed_on[slot] / price_factor)};
}

void describe_equipment(const Home& home, Inverter inverter, HomeOutlook& outlook) {
  const Battery& battery = home.battery;
  outlook.equipment = equipment_of(home, inverter);
  outlook.inverter_kw = home.inverter_kw;
  outlook.wear_per_kwh = battery.wear_per_kwh;
  outlook.min_kwh = battery.min_kwh;
  outlook.capacity_kwh = battery.capacity_kwh;
}

}  // namespace

HomeSide::Meters::Meters(Metered kind, const std::vector<SharedTrack>& own_tracks,
                         Series Home::*given_series, const Stretch& stretch,
                         const std::vector<Home>& all_homes)
    : tracks(own_tracks),
      series(given_series),
      homes(all_homes),
      readings(tracks, stretch, kMeterHistoryDays),
      models(homes.size()) {
  parallel_chunks(count(homes), kHomesInTask, [&](int first, int end) {
    for (int home = first; home < end; ++home) {
      readings.catch_up(home, stretch.slot_start(0));
      models[home] = MeterModel(kind, stretch.clock(), readings.before(home, 0));
    }
  });
}

// The case's own forecast, if it has one in place of a history.
const Series& HomeSide::Meters::given(int home) const {
  static const Series none;
  return tracks[home] ? none : homes[home].*series;
}

double HomeSide::Meters::peak_kw(int home, int slot, int clock_slot) const {
  const Series& forecast_kw = given(home);
  double kw = models[home].peak_kw(clock_slot);
  for (int near = std::max(slot - 1, 0); near < std::min(slot + 2, count(forecast_kw)); ++near)
    kw = std::max(kw, forecast_kw[near]);
  return kAbovePeak * kw;
}

HomeSide::HomeSide(const LiveCase& live, const Stretch& stretch, const OwnForecasts& own)
    : live_(live),
      stretch_(stretch),
      own_(own),
      margins_(home_margins(live.problem.solar, live.problem.homes)),
      load_(Metered::load, live.histories.load, &Home::load_kw, stretch, live.problem.homes.list),
      sun_(Metered::sun, live.histories.pv, &Home::pv_forecast_kw, stretch,
           live.problem.homes.list) {}

MeterLimits HomeSide::wishes() const {
  const std::vector<Home>& homes = live_.problem.homes.list;
  const Matrix zero_kw(count(homes), live_.problem.horizon.slots);
  MeterLimits wishes{zero_kw, zero_kw};
  parallel_chunks(count(homes), kHomesInLightTask, [&](int first, int end) {
    for (int index = first; index < end; ++index) {
      const Home& home = homes[index];
      const double rectified_kw = home.battery.charge_kw / home.inverter_efficiency;
      for (int slot = 0; slot < zero_kw.columns(); ++slot) {
        const int time = stretch_.clock_slot(slot);
        const double supply_kw = sun_.peak_kw(index, slot, time) + home.battery.discharge_kw;
        wishes.export_kw(index, slot) =
            std::min({supply_kw, home.inverter_kw,
                      lower_limit_kw(home.export_limit_kw, home.export_envelope_kw, slot)});
        wishes.import_kw(index, slot) =
            std::min(load_.peak_kw(index, slot, time) + std::min(rectified_kw, home.inverter_kw),
                     lower_limit_kw(home.import_limit_kw, home.import_envelope_kw, slot));
      }
    }
  });
  return wishes;
}

Matrix HomeSide::peak_kvar() const {
  const std::vector<Home>& homes = live_.problem.homes.list;
  Matrix kvar(count(homes), live_.problem.horizon.slots);
  for (int home = 0; home < kvar.rows(); ++home) {
    const double ratio = kvar_per_load_kw(homes[home]);
    for (int slot = 0; ratio > 0 && slot < kvar.columns(); ++slot)
      kvar(home, slot) = ratio * load_.peak_kw(home, slot, stretch_.clock_slot(slot)) / kAbovePeak;
  }
  return kvar;
}

void HomeSide::catch_up(Meters& meters, const Forecaster& own) const {
  const int homes = count(meters.homes);
  parallel_chunks(homes, kHomesInLightTask, [&](int first, int end) {
    for (int home = first; home < end; ++home) meters.readings.catch_up(home, moment_.now);
  });
  if (!own) return;
  meters.own_kw = Matrix(homes, moment_.slots, kMissing);
  for (int home = 0; home < homes; ++home) {
    if (const Series& given = meters.given(home); !given.empty())
      std::copy_n(&given[moment_.first_slot], moment_.slots, meters.own_kw.row(home).begin());
  }
  own({stretch_, moment_, meters.readings}, meters.own_kw);
}

void HomeSide::begin(const Moment& moment, std::span<const double> stored_kwh) {
  moment_ = moment;
  stored_kwh_.assign(stored_kwh.begin(), stored_kwh.end());
  catch_up(load_, own_.load_kw);
  catch_up(sun_, own_.pv_kw);
  orders_.controls.resize(stored_kwh.size());
  if (orders_.load_kw.columns() != moment.slots)
    orders_.load_kw = orders_.pv_kw = Matrix(count(stored_kwh), moment.slots);
}

bool HomeSide::forecast(const Meters& meters, int home, std::vector<MeterForecast>& result) const {
  std::span<const double> own_kw = meters.given(home);
  if (!own_kw.empty()) own_kw = own_kw.subspan(moment_.first_slot, moment_.slots);
  if (!meters.own_kw.empty()) own_kw = meters.own_kw.row(home);
  result.resize(moment_.slots);
  return meters.models[home].forecast(meters.readings.before(home, moment_.first_slot),
                                      stretch_.clock_slots(moment_), own_kw, result);
}

void HomeSide::look_ahead(int index, Scratch& scratch) {
  const Homes& homes = live_.problem.homes;
  const Home& home = homes.list[index];
  const bool has_load = forecast(load_, index, scratch.load);
  const bool has_sun = forecast(sun_, index, scratch.sun) || !sun_.tracks[index];
  const bool has_state = !std::isnan(stored_kwh_[index]);

  HomeOutlook& outlook = scratch.outlook;
  describe_equipment(home, homes.inverter, outlook);
  outlook.is_known = has_load && has_sun && has_state;
  outlook.stored_kwh = has_state ? stored_kwh_[index] : home.battery.min_kwh;
  outlook.solar_margin = margins_[index];
  outlook.slot_hours = live_.problem.horizon.slot_hours();
  outlook.first_slot_hours =
      static_cast<double>(stretch_.slot_start(moment_.first_slot + 1) - moment_.now) / kHourSeconds;
  outlook.slots.resize(moment_.slots);

  const Tariff& tariff = homes.tariffs[home.tariff];
  const PassedOn& passed_on = live_.histories.tariffs[home.tariff];
  const double factor = live_.histories.price_factor;
  for (int ahead = 0; ahead < moment_.slots; ++ahead) {
    const int slot = moment_.first_slot + ahead;
    const MeterForecast& load = scratch.load[ahead];
    const MeterForecast& sun = scratch.sun[ahead];
    SlotOutlook& then = outlook.slots[ahead];
    then = {{load.high_kw, load.middle_kw, load.low_kw},
            {sun.low_kw, sun.middle_kw, sun.high_kw},
            meter_price(tariff.import_per_kwh, passed_on.import_share, factor, slot),
            meter_price(tariff.export_per_kwh, passed_on.export_share, factor, slot),
            lower_limit_kw(home.import_limit_kw, home.import_envelope_kw, slot),
            lower_limit_kw(home.export_limit_kw, home.export_envelope_kw, slot),
            home.battery.reserve_kwh.empty() ? 0 : home.battery.reserve_kwh[slot]};
    if (!feeder_limits_.export_kw.empty()) {
      then.import_limit_kw = std::min(then.import_limit_kw, feeder_limits_.import_kw(index, slot));
      then.export_limit_kw = std::min(then.export_limit_kw, feeder_limits_.export_kw(index, slot));
    }
    orders_.load_kw(index, ahead) = has_load ? load.mean_kw : kMissing;
    orders_.pv_kw(index, ahead) = has_sun ? sun.mean_kw : kMissing;
  }
}

Series HomeSide::respond(const PriceOutlook& prices, bool makes_controls) {
  const int homes = count(stored_kwh_);
  scratch_.resize(worker_count());
  Matrix task_kw((homes + kHomesInTask - 1) / kHomesInTask, count(prices.bands));
  parallel_for(task_kw.rows(), [&](int task) {
    Scratch& scratch = scratch_[worker_index()];
    for (int home = task * kHomesInTask; home < std::min(homes, (task + 1) * kHomesInTask);
         ++home) {
      look_ahead(home, scratch);
      scratch.controller.control(scratch.outlook, prices, task_kw.row(task),
                                 makes_controls ? &scratch.controls : nullptr);
      if (makes_controls) orders_.controls[home] = scratch.controls;
    }
  });
  Series grid_kw(task_kw.columns());
  for (int task = 0; task < task_kw.rows(); ++task)
    std::ranges::transform(grid_kw, task_kw.row(task), grid_kw.begin(), std::plus());
  return grid_kw;
}

}  // namespace sunflock::internal
