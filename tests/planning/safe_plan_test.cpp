// Properties of a search that is cut short, on seeded synthetic feeders whose limits are drawn
// tightly around what idle batteries and some curtailment give.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "engine/network/power_flow.hpp"
#include "solver/street.hpp"
#include "workflows/planning/planner.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSlots = 12;
#ifdef __SANITIZE_ADDRESS__
constexpr int kSeeds = 30;  // Each takes twenty times as long, and the same code runs.
#else
constexpr int kSeeds = 300;
#endif

class RandomCase {
 public:
  explicit RandomCase(int seed) : random_(seed), problem_(bare_case(series(-0.1, 0.3))) {
    problem_.horizon.slot_minutes = 120;
    problem_.solver.gap = 1e-4;
    problem_.market.radius_per_kwh = chance(0.5) ? 0.02 : 0;
    problem_.homes.tariffs = {{"usual", series(0.15, 0.45), Series(kSlots, 0.06)}};
    if (chance(0.4))
      problem_.homes.tariffs.push_back({"premium", series(0.1, 0.3), series(0.3, 0.5)});
    if (chance(0.3))
      problem_.homes.tariffs.push_back({"spot", series(-0.1, 0.3), series(-0.2, 0.1)});
    const int buses = 2 + below(20);
    problem_.grid = testing::bare_grid(buses, 0.4, between(1, 1.05));
    problem_.grid.keep_ratings = true;
    problem_.grid.phases = chance(0.5) ? 3 : 1;
    for (int bus = 1; bus < buses; ++bus) {
      const Complex ohm =
          between(0.1, 1) / buses / problem_.grid.phases * Complex(1, between(0.1, 1));
      testing::add_line(problem_.grid, bus - 1 - below(std::min(bus, 4)), bus, ohm).rating_a = 100;
      if (bus == 1 || chance(0.8)) add_random_home(bus);
    }
    draw_limits_around(idle_flow());
  }

  const Case& problem() const { return problem_; }

 private:
  // The standard's distributions differ from one library to another.
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / (std::mt19937::max() + 1.0);
  }
  int below(int end) { return static_cast<int>(between(0, end)); }
  bool chance(double of) { return between(0, 1) < of; }
  Series series(double low, double high) {
    Series values(kSlots);
    for (double& value : values) value = between(low, high);
    return values;
  }

  void add_random_home(int bus) {
    Home& home = add_home(problem_, std::to_string(bus), series(0.1, 2));
    home.tariff = below(count(problem_.homes.tariffs));
    home.inverter_efficiency = 0.97;
    if (problem_.grid.phases == 3)
      home.site.phases = std::array{Phases::a, Phases::b, Phases::c, Phases::abc}[below(4)];
    if (chance(0.8)) {
      home.pv_forecast_kw = series(4, 8);
      for (int slot = 0; slot < kSlots; ++slot) {
        home.pv_forecast_kw[slot] *= std::max(std::sin((slot - 2.5) / 2), 0.0);
      }
    }
    if (chance(0.7)) {
      home.battery = ideal_battery(between(4, 14), between(2, 5));
      home.battery.start_kwh = home.battery.end_kwh = between(0, 4);
      home.battery.charge_efficiency = home.battery.discharge_efficiency = between(0.9, 1);
    }
  }

  // All homes use the same share of their solar, which may be none.
  Flow idle_flow() {
    const double share = chance(0.4) ? 0 : between(0, 1);
    std::vector<Site> sites;
    Matrix grid_kw(count(problem_.homes.list), kSlots);
    for (const Home& home : problem_.homes.list) {
      for (int slot = 0; slot < kSlots; ++slot) {
        const double solar_kw = home.pv_forecast_kw.empty() ? 0 : home.pv_forecast_kw[slot];
        grid_kw(count(sites), slot) =
            home.load_kw[slot] - share * home.inverter_efficiency * solar_kw;
      }
      sites.push_back(home.site);
    }
    return power_flow(problem_.grid, sites, grid_kw, Matrix(count(sites), kSlots));
  }

  void draw_limits_around(const Flow& flow) {
    Grid& grid = problem_.grid;
    const double room = chance(0.3) ? 0 : between(0, 0.1);
    const auto [lowest_pu, highest_pu] = std::ranges::minmax(flow.voltage_pu.values());
    const auto [lowest_kw, highest_kw] = std::ranges::minmax(flow.port_kw);
    if (chance(0.6)) grid.voltage_min_pu = lowest_pu - room / 10;
    if (chance(0.7)) grid.voltage_max_pu = highest_pu + room / 10;
    if (chance(0.3)) grid.import_limit_kw = Series(kSlots, (1 + room) * std::max(highest_kw, 0.0));
    if (chance(0.4)) grid.export_limit_kw = Series(kSlots, (1 + room) * std::max(-lowest_kw, 0.0));
    grid.keep_ratings = chance(0.4);
    for (int row = 0; row < flow.loading.rows(); ++row) {
      const double largest = std::ranges::max(flow.loading.row(row));
      grid.feeder.branches[flow.rated_branches[row]].rating_a *=
          (1 + room) * std::max(largest, 1e-3);
    }
  }

  std::mt19937 random_;
  Case problem_;
};

bool meets_limits(const Summary& summary) {
  return summary.status == Status::optimal || summary.status == Status::feasible;
}

TEST(SafePlan, IsFoundAtEveryCutOffAndNeverWorsensWithMoreRounds) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    Case problem = RandomCase(seed).problem();
    double earlier_objective = kNoLimit;
    for (const int rounds :
         {1, 2 + seed % 20, 24 + seed % 8, 40 + seed % 40, 100 + seed % 100, 10000}) {
      SCOPED_TRACE("seed " + std::to_string(seed) + ", rounds " + std::to_string(rounds));
      problem.solver.max_rounds = rounds;
      const Plan plan = plan_case(problem, {.settle = false});
      EXPECT_TRUE(meets_limits(plan.summary)) << plan.summary.cause;
      // The rounds' power flow is a little rougher than the replay.
      EXPECT_LE(plan.summary.objective, earlier_objective + 1e-5);
      earlier_objective = plan.summary.objective;
    }
  }
}

TEST(SafePlan, IsFoundWithNoTimeAtAll) {
  for (int seed = 0; seed < kSeeds; ++seed) {
    Case problem = RandomCase(seed).problem();
    problem.solver.time_limit_s = 0;
    const Summary summary = plan_case(problem, {.settle = false}).summary;
    EXPECT_TRUE(meets_limits(summary)) << "seed " << seed << ": " << summary.cause;
    EXPECT_EQ(summary.rounds, 0);
  }
}

}  // namespace
}  // namespace sunflock::internal
