#include "workflows/simulate/limit_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/network/power_flow.hpp"
#include "io/text/words.hpp"
#include "model/limit_names.hpp"
#include "workflows/dispatch/feeder_limits.hpp"

namespace sunflock::internal {
namespace {

constexpr double kMeterToleranceKw = 1e-6;

// Gathers each kind of limit's broken steps, and the worst of them.
class Breaches {
 public:
  void add(std::string_view limit, int steps, double excess, const auto& describe_worst) {
    auto& [worst_excess, broken] = by_limit_[limit];
    broken.limit = limit;
    broken.steps += steps;
    if (excess <= worst_excess) return;
    worst_excess = excess;
    broken.worst = describe_worst();
  }

  std::vector<BrokenLimit> list() const {
    std::vector<BrokenLimit> broken;
    broken.reserve(by_limit_.size());
    for (const auto& [name, entry] : by_limit_) broken.push_back(entry.second);
    return broken;
  }

 private:
  std::map<std::string_view, std::pair<double, BrokenLimit>> by_limit_;
};

// A load may be more than its battery can make up for.
void check_homes(const Case& day, const Truth& truth, const Matrix& grid_kw, Breaches& breaches) {
  std::vector<bool> is_counted(truth.steps());
  for (int index = 0; index < grid_kw.rows(); ++index) {
    const Home& home = day.homes.list[index];
    if (home.import_limit_kw == kNoLimit && home.import_envelope_kw.empty()) continue;
    for (int step = 0; step < truth.steps(); ++step) {
      const double limit_kw = truth.conditions(index, step).import_limit_kw;
      if (grid_kw(index, step) <= limit_kw + kMeterToleranceKw) continue;
      breaches.add("home_import", is_counted[step] ? 0 : 1, grid_kw(index, step) - limit_kw, [&] {
        return fmt::format("the home {} imports {:.3f} kW at {}, above its limit of {:g}",
                           in_quotes(home.id), grid_kw(index, step),
                           Zone::named(day.horizon.time_zone).format(truth.start(step)), limit_kw);
      });
      is_counted[step] = true;
    }
  }
}

// The feeder's own series are by slot, so each flow takes the same step of every slot.
void check_feeder(const Case& day, const Truth& truth, const Matrix& grid_kw, Breaches& breaches) {
  std::vector<Site> sites;
  sites.reserve(day.homes.list.size());
  for (const Home& home : day.homes.list) sites.push_back(home.site);
  Matrix active_kw(grid_kw.rows(), day.horizon.slots);
  Matrix reactive_kvar = active_kw;
  for (int part = 0; part < truth.steps_per_slot(); ++part) {
    for (int home = 0; home < grid_kw.rows(); ++home) {
      const double kvar_per_kw = std::tan(std::acos(day.homes.list[home].power_factor));
      for (int slot = 0; slot < day.horizon.slots; ++slot) {
        const int step = slot * truth.steps_per_slot() + part;
        active_kw(home, slot) = grid_kw(home, step);
        reactive_kvar(home, slot) = kvar_per_kw * truth.load_kw()(home, step);
      }
    }
    const Flow flow = power_flow(day.grid, sites, active_kw, reactive_kvar);
    for (const LimitReading& reading : read_limits(day.grid, flow)) {
      if (reading.slots_broken == 0) continue;
      breaches.add(limit_name(reading.limit), reading.slots_broken, reading.excess, [&] {
        return describe(reading, day.grid, flow,
                        make_horizon(truth.start(part), day.horizon.slots, day.horizon.slot_minutes,
                                     Zone::named(day.horizon.time_zone)));
      });
    }
  }
}

}  // namespace

std::vector<BrokenLimit> find_broken_limits(const Case& day, const Truth& truth,
                                            const Matrix& grid_kw) {
  Breaches breaches;
  check_homes(day, truth, grid_kw, breaches);
  if (has_shared_limits(day.grid)) check_feeder(day, truth, grid_kw, breaches);
  return breaches.list();
}

}  // namespace sunflock::internal
