#include "workflows/simulate/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sunflock/errors.hpp"
#include "workflows/dispatch/given_forecasts.hpp"
#include "workflows/simulate/day_run.hpp"

namespace sunflock::internal {
namespace {

// Some home's readings must reach over the days. A home that joins or leaves is only a gap.
void check_covers(std::string_view key, std::span<const SharedTrack> tracks, UnixSeconds from,
                  UnixSeconds until, const Zone& zone) {
  UnixSeconds start = until;
  UnixSeconds end = from;
  const Track* example = nullptr;
  for (const SharedTrack& track : tracks) {
    if (!track || track->empty()) continue;
    start = std::min(start, track->start());
    end = std::max(end, track->end());
    example = track.get();
  }
  if (example == nullptr || (start <= from && end >= until)) return;
  throw InputError(fmt::format("{} does not cover the days to simulate, {} to {}; it has {}", key,
                               zone.format(from), zone.format(until),
                               describe_span(*example, zone)));
}

void check_histories(const LiveCase& day) {
  for (int index = 0; const Home& home : day.problem.homes.list) {
    if (!home.load_kw.empty() && !day.histories.load[index]) {
      throw InputError(
          "a simulation needs the homes' real load: give their readings as homes.load_history, in "
          "place of the forecast homes.load_kw");
    }
    if (!home.pv_forecast_kw.empty() && !day.histories.pv[index]) {
      throw InputError(
          "a simulation needs the homes' real solar output: give their readings as "
          "homes.pv_history, in place of the forecast homes.pv_forecast_kw");
    }
    ++index;
  }
}

void warn_of_given_forecasts(const Histories& histories, UnixSeconds from, UnixSeconds until,
                             std::vector<std::string>& warnings) {
  if (std::string idle = idle_forecasts(histories, until, from, until); !idle.empty())
    warnings.push_back(std::move(idle));
  const bool has_undated_prices =
      histories.price_forecast && histories.price_forecast->runs().front().made == kAlwaysKnown;
  if (has_undated_prices || !histories.load_forecast.empty() || !histories.pv_forecast.empty()) {
    warnings.emplace_back(
        "a given forecast does not say when it was made, so it is taken as known a whole horizon "
        "ahead. If it was not, the gain is overstated");
  }
}

}  // namespace

Simulation::Simulation(const CaseReader& reader, Overrides overrides, int first_day, int last_day)
    : reader_(reader),
      overrides_(std::move(overrides)),
      horizon_(reader.horizon({.overrides = overrides_})),
      zone_(Zone::named(horizon_.time_zone)),
      first_day_(first_day),
      last_day_(last_day) {}

UnixSeconds Simulation::day_start(int index) const {
  const UnixSeconds midnight = zone_.to_unix(midnight_of(first_day_ + index));
  return slot_start_before(horizon_, midnight + 60 * horizon_.slot_minutes - 1);
}

LiveCase Simulation::read(int index, int more_slots) const {
  const UnixSeconds start = day_start(index);
  const int slots = static_cast<int>((day_start(index + 1) - start) / 60 / horizon_.slot_minutes);
  return reader_.live(
      {.overrides = overrides_, .start = start, .known_until = start, .slots = slots + more_slots});
}

LiveCase Simulation::read_day(int index) const { return read(index, 0); }

RunState Simulation::start() const {
  const LiveCase day = read_day(0);
  const Stretch checked(day.problem.horizon);
  check_histories(day);
  const UnixSeconds from = day_start(0);
  const UnixSeconds until = day_start(days());
  check_covers("market.history", {&day.histories.price, 1}, from, until, zone_);
  check_covers("homes.load_history", day.histories.load, from, until, zone_);
  check_covers("homes.pv_history", day.histories.pv, from, until, zone_);

  RunState state{.warnings = day.problem.warnings};
  warn_of_given_forecasts(day.histories, from, until, state.warnings);
  const std::size_t strategies = kFirstTrigger + day.simulate.triggers_per_kwh.size();
  for (const Home& home : day.problem.homes.list) {
    state.homes.push_back({std::vector(strategies, home.battery.start_kwh),
                           std::vector(strategies, 0.0), Foresight::starting(home.battery)});
  }
  return state;
}

void Simulation::run_day(RunState& state, const SimulationHooks& hooks) const {
  const int index = count(state.days);
  const LiveCase day = read_day(index);
  DayRun run(day, state, hooks);
  run.run_sunflock(read(index, horizon_.slots - 1), horizon_.slots);
  run.run_baselines();
  run.finish(format_day(first_day_ + index));
}

}  // namespace sunflock::internal
