#include "workflows/simulate/day_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "io/text/in_order.hpp"
#include "model/parallel.hpp"
#include "sunflock/errors.hpp"
#include "workflows/simulate/baselines.hpp"
#include "workflows/simulate/forecast_scores.hpp"

namespace sunflock::internal {
namespace {

constexpr int kStepsInTask = 1024;  // Of a home each, which take tens of nanoseconds.

}  // namespace

DayRun::DayRun(const LiveCase& day, RunState& state, const SimulationHooks& hooks)
    : day_(day),
      state_(state),
      hooks_(hooks),
      truth_(day),
      delay_seconds_(day.simulate.delay_intervals * truth_.interval_seconds()),
      heard_per_kwh_(truth_.late_prices_per_kwh(delay_seconds_)),
      conditions_(state.homes.size() * truth_.steps()),
      fleet_(count(state.homes), truth_.steps()),
      homes_(state.homes),
      forecasts_(state.forecasts) {
  for (const Home& home : day.problem.homes.list)
    plants_.emplace_back(home, day.problem.homes.inverter);
  parallel_for(count(homes_), [&](int home) {
    for (int step = 0; step < truth_.steps(); ++step)
      conditions_[home * truth_.steps() + step] = truth_.conditions(home, step);
  });
  if (!day.problem.grid.inverters.empty()) curves_.emplace(day.problem, truth_);
  result_.strategies.resize(kFirstTrigger + day.simulate.triggers_per_kwh.size());
}

std::vector<double> DayRun::stored_kwh(int strategy) const {
  std::vector<double> kwh;
  kwh.reserve(homes_.size());
  for (const HomeState& home : homes_) kwh.push_back(home.stored_kwh[strategy]);
  return kwh;
}

int DayRun::steps_per_turn() const {
  if (!day_.simulate.every_minutes) return truth_.steps_per_slot();
  const int seconds = 60 * *day_.simulate.every_minutes;
  if (seconds % truth_.step_seconds() != 0) {
    throw InputError(fmt::format(
        "simulate.every_minutes is {}: it must be a multiple of the market's step of {:g} minutes",
        seconds / 60, truth_.step_seconds() / 60.0));
  }
  return seconds / truth_.step_seconds();
}

template <class Follow>
void DayRun::run_steps(int first, int end, std::vector<double>& stored_kwh, const Follow& follow) {
  const auto run_homes = [&](int from, int until) {
    const int homes_in_task = 1 + kStepsInTask / (until - from);
    parallel_chunks(count(homes_), homes_in_task, [&](int first_home, int end_home) {
      for (int home = first_home; home < end_home; ++home) {
        double stored = stored_kwh[home];
        for (int step = from; step < until; ++step) {
          const PlantStep done =
              follow(home, step, conditions_[home * truth_.steps() + step], stored);
          fleet_.record(home, step, done);
          stored = done.stored_kwh;
        }
      }
    });
  };
  // The curves tie the homes together, so with them all homes take each step before the next.
  const int stride = curves_ ? 1 : end - first;
  for (int step = first; step < end; step += stride) {
    run_homes(step, step + stride);
    if (curves_) {
      for (const auto [home, export_limit_kw] : curves_->at(step, fleet_.steps.grid_kw)) {
        Conditions now = conditions_[home * truth_.steps() + step];
        now.export_limit_kw = export_limit_kw;
        fleet_.record(home, step, follow(home, step, now, stored_kwh[home]));
      }
    }
    for (int home = 0; home < count(homes_); ++home)
      stored_kwh[home] = fleet_.steps.stored_kwh(home, step + stride - 1);
  }
}

void DayRun::run_sunflock(const LiveCase& stretch, int horizon_slots) {
  Dispatcher dispatcher(stretch,
                        hooks_.own_forecasts ? hooks_.own_forecasts(stretch) : OwnForecasts());
  ForecastScores scores(stretch, horizon_slots, forecasts_);
  std::vector<double> stored = stored_kwh(kSunflock);
  const int per_slot = truth_.steps_per_slot();
  for (int first = 0; first < truth_.steps(); first += steps_per_turn()) {
    if (hooks_.check_stop) hooks_.check_stop();
    const int end = std::min(first + steps_per_turn(), truth_.steps());
    Moment moment = dispatcher.stretch().moment(truth_.start(first), horizon_slots);
    moment.prices_until -= delay_seconds_;
    // Past the horizon, a home keeps to its last slot.
    const int slots = std::min((end - 1) / per_slot - moment.first_slot + 1, horizon_slots);
    dispatcher.turn(moment, stored, slots);
    if (first % per_slot == 0) scores.add(moment, dispatcher);

    run_steps(first, end, stored, [&](int home, int step, const Conditions& now, double kwh) {
      const Control& control = control_at(dispatcher.orders().controls[home],
                                          std::min(step / per_slot - moment.first_slot, slots - 1),
                                          heard_per_kwh_[step]);
      return plants_[home].follow(control, now, kwh);
    });
  }
  close(kSunflock);
  if (hooks_.on_steps) sunflock_steps_ = fleet_.steps;
}

void DayRun::close(int strategy) {
  result_.strategies[strategy] = fleet_.close(day_.problem, truth_, strategy, homes_);
  if (strategy != kSunflock && strategy != kSelfConsumption) return;
  const int drawn = strategy == kSunflock ? 0 : 1;
  result_.grid_kw[drawn] = fleet_means(fleet_.steps.grid_kw, truth_.steps_per_slot());
  result_.stored_kwh[drawn] = fleet_ends(fleet_.steps.stored_kwh, truth_.steps_per_slot());
}

template <class Rule>
void DayRun::run_rule(int strategy, const Rule& control) {
  std::vector<Plant> plants = plants_;
  if (strategy == kNoBattery)
    std::ranges::transform(plants, plants.begin(), &Plant::without_battery);
  std::vector<double> stored = stored_kwh(strategy);
  run_steps(0, truth_.steps(), stored, [&](int home, int step, const Conditions& now, double kwh) {
    return plants[home].follow(control(home, step, now), now, kwh);
  });
  close(strategy);
}

Control DayRun::curtailed(double battery_kw, int home, int step) const {
  const Conditions& now = conditions_[home * truth_.steps() + step];
  const double unheard = truth_.price_per_kwh(step) - heard_per_kwh_[step];
  return curtailing(battery_kw, now.buy_per_kwh - unheard, now.sell_per_kwh - unheard);
}

void DayRun::run_daily_plan() {
  Matrix battery_kw;
  try {
    battery_kw = daily_plan_kw(day_, stored_kwh(kDailyPlan));
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& error) {
    why_no_plan_ = error.what();
  }
  run_rule(kDailyPlan, [&](int home, int step, const Conditions& now) {
    const double kw =
        battery_kw.empty() ? kMissing : battery_kw(home, step / truth_.steps_per_slot());
    return curtailed(std::isnan(kw) ? self_consuming_kw(plants_[home], now) : kw, home, step);
  });
}

void DayRun::run_foresight() {
  std::vector<double> costs(homes_.size());
  parallel_for(count(homes_), [&](int index) {
    HomeState& home = homes_[index];
    for (int step = 0; step < truth_.steps(); ++step)
      home.foresight.step(plants_[index], conditions_[index * truth_.steps() + step]);
    const double before = std::exchange(home.cost[kPerfectForesight], home.foresight.least_cost());
    costs[index] = home.cost[kPerfectForesight] - before;
  });
  result_.strategies[kPerfectForesight].cost = std::accumulate(costs.begin(), costs.end(), 0.0);
}

void DayRun::run_baselines() {
  run_rule(kNoBattery, [](int, int, const Conditions&) { return fixed_power(0); });
  run_rule(kSelfConsumption, [&](int home, int, const Conditions& now) {
    return fixed_power(self_consuming_kw(plants_[home], now));
  });
  for (int strategy = kFirstTrigger; const double trigger : day_.simulate.triggers_per_kwh) {
    run_rule(strategy++, [&](int home, int step, const Conditions& now) {
      const bool sells = heard_per_kwh_[step] > trigger;
      return curtailed(sells ? -kNoLimit : self_consuming_kw(plants_[home], now), home, step);
    });
  }
  run_daily_plan();
  run_foresight();
}

void DayRun::finish(std::string date) {
  if (sunflock_steps_) {
    const Zone zone = Zone::named(day_.problem.horizon.time_zone);
    std::vector<std::string> times(truth_.steps());
    for (int step = 0; step < truth_.steps(); ++step) times[step] = zone.format(truth_.start(step));
    hooks_.on_steps(day_.problem.homes, times, *sunflock_steps_);
  }

  const int per_slot = truth_.steps_per_slot();
  result_.date = std::move(date);
  result_.start = truth_.start(0);
  result_.step_seconds = truth_.step_seconds();
  result_.steps = truth_.steps();
  result_.load_kw = fleet_means(truth_.load_kw(), per_slot);
  result_.sun_kw = fleet_means(truth_.sun_kw(), per_slot);
  result_.price_per_kwh.assign(day_.problem.horizon.slots, 0);
  result_.top_price_per_kwh.assign(day_.problem.horizon.slots, -kNoLimit);
  for (int step = 0; step < truth_.steps(); ++step) {
    double& top = result_.top_price_per_kwh[step / per_slot];
    top = std::max(top, truth_.price_per_kwh(step));
    result_.price_per_kwh[step / per_slot] += truth_.price_per_kwh(step) / per_slot;
  }

  state_.days.push_back(std::move(result_));
  state_.homes = std::move(homes_);
  state_.forecasts = std::move(forecasts_);
  state_.missing_prices += truth_.missing_prices();
  state_.missing_readings += truth_.missing_readings();
  if (why_no_plan_ && state_.days_without_plan++ == 0) state_.why_no_plan = *why_no_plan_;
}

}  // namespace sunflock::internal
