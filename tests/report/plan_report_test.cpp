#include "io/report/plan_report.hpp"

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "io/report/feeder_sketch.hpp"
#include "io/report/page.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kMostPageBytes = 5'000'000;

// A made-up plan on a binary tree of buses, with every part that makes a page larger.
struct LargePlan {
  Case problem;
  Plan plan;

  LargePlan(int homes, int buses, int slots, const std::string& name_padding) {
    problem.horizon = {.slots = slots, .stamps = std::vector(slots, std::string(25, '0'))};
    problem.market = {Matrix(400, slots, 0.1), std::vector(400, std::string(10, '0'))};
    plan.summary = {.has_plan = true, .warnings = std::vector(1000, name_padding)};
    plan.bid = {Series(slots), Series(slots), Series(slots)};
    plan.rounds.resize(10'000, {.objective = 1.0 / 3});
    add_homes(homes, slots, name_padding);
    add_buses(buses, slots, name_padding);
  }

  void add_homes(int homes, int slots, const std::string& name_padding) {
    const Series flat(slots, 1);
    for (int index = 0; index < homes; ++index) {
      problem.homes.tariffs.push_back({name_padding, flat, flat});
      problem.homes.list.push_back({.id = std::to_string(index) + name_padding,
                                    .tariff = index,
                                    .battery = {.capacity_kwh = 10},
                                    .load_kw = flat,
                                    .pv_forecast_kw = flat,
                                    .import_envelope_kw = flat,
                                    .export_envelope_kw = flat});
    }
    const Matrix rows(homes, slots);
    plan.schedules = {rows, rows, rows, rows, rows};
    plan.envelopes = {rows, rows};
    plan.accounts.resize(homes);
  }

  void add_buses(int buses, int slots, const std::string& name_padding) {
    problem.grid = {.feeder = {.branches = {{}}, .sources = {{}}}, .phases = 3};
    for (int bus = 0; bus < buses; ++bus) {
      problem.grid.feeder.buses.push_back({std::to_string(bus) + name_padding});
      plan.flow.parent_bus.push_back((bus + 1) / 2 - 1);
      for (int phase = 0; phase < 3; ++phase) {
        plan.flow.terminals.push_back({bus, single_phase(phase), bus == 0});
      }
    }
    plan.flow.voltage_pu = Matrix(3 * buses, slots, 1);
  }
};

TEST(PlanReport, ALargeFleetKeepsItsExtremesAndTheNamedHomes) {
  LargePlan large(100'000, 5'000, 48, "");
  large.problem.output.report_homes = {"77777"};
  large.plan.schedules.grid_kw(12345, 7) = 9;
  large.plan.accounts[54321].payment = 2;
  large.plan.flow.voltage_pu(3 * 4321 + 1, 7) = 1.2;
  const std::string text = plan_report(large.problem, large.plan);
  EXPECT_LT(report_page(text).size(), kMostPageBytes);

  const nlohmann::json data = nlohmann::json::parse(text);
  std::map<std::string, std::string> reasons;
  for (const auto& home : data["fleet"]["homes"]) reasons[home["id"]] = home["reason"];
  EXPECT_EQ(reasons["77777"], "named in the case");
  EXPECT_EQ(reasons["12345"], "highest import");
  EXPECT_EQ(reasons["54321"], "largest payment");
  const std::vector<std::string> buses = data["feeder"]["names"];
  EXPECT_EQ(std::ranges::count(buses, "4321"), 1);
}

TEST(PlanReport, StaysSmallWithLongNamesALongHorizonAndEveryHomeNamed) {
  for (const int slots : {48, 2016}) {
    LargePlan large(700, slots == 48 ? 5'000 : 300, slots, std::string(2000, '<'));
    for (const Home& home : large.problem.homes.list) {
      large.problem.output.report_homes.push_back(home.id);
    }
    EXPECT_LT(report_page(plan_report(large.problem, large.plan)).size(), kMostPageBytes);
  }
}

// 0 - 1 - 2 - 3 - 4, and 2 - 5 - 6. The sample is the first and the last, depth first: 0 and 6.
// With 4 required, 2 must stay as the place where the ways part. 7 is an island.
TEST(FeederSketch, ThinningKeepsTheJunctions) {
  const std::vector parents{-1, 0, 1, 2, 3, 2, 5, -1};
  std::vector<std::array<int, 3>> found;
  for (const SketchedBus& at : sketch_feeder(parents, std::array{0}, std::array{4}, 4)) {
    found.push_back({at.bus, at.parent, at.depth});
  }
  EXPECT_EQ(found, (std::vector<std::array<int, 3>>{{0, -1, 0}, {2, 0, 2}, {4, 1, 4}, {6, 1, 4}}));
}

}  // namespace
}  // namespace sunflock::internal
