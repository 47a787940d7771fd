#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <sunflock/sunflock.hpp>
#include <thread>

#include "support/scratch_folder.hpp"

namespace sunflock {
namespace {

class Library : public ::testing::Test {
 protected:
  Library() { write_example(folder.path()); }

  Case short_case() const { return Case(folder.path(), {"horizon.slots=6"}); }

  testing::ScratchFolder folder;
};

TEST_F(Library, PlansWritesAndVerifies) {
  const Case problem = short_case();
  const Plan result = plan(problem, {.threads = 1});
  EXPECT_EQ(result.summary().status, Status::optimal);
  EXPECT_EQ(result.table("rounds").rows(), static_cast<std::size_t>(result.summary().rounds));

  result.write(folder.path() / "plan");
  EXPECT_EQ(folder.read("plan/summary.json"), result.summary_json());
  EXPECT_EQ(verify(problem, folder.path() / "plan"), std::vector<std::string>());
}

TEST_F(Library, ATableOutlivesItsPlanAndCase) {
  const Table schedules = plan(short_case()).table("schedules");
  EXPECT_EQ(schedules.rows(), 32U * 6);
  EXPECT_EQ(schedules.columns().front(), "home");
  EXPECT_EQ(schedules.text("home", 7), "home2");
  EXPECT_EQ(schedules.text("time", 7), "2025-01-15T00:30:00+10:00");
  EXPECT_EQ(schedules.numbers("pv_kw")[7], 0);
  EXPECT_GT(schedules.numbers("grid_kw")[7], 0);

  EXPECT_THROW(schedules.text("home", schedules.rows()), Error);
  EXPECT_THROW(schedules.text("grid_kw", 0), Error);
  EXPECT_THROW(schedules.numbers("home"), Error);
}

TEST_F(Library, ErrorsKeepTheirTypeAcrossTheLibrarysEdge) {
  EXPECT_THROW(Case(folder.path(), {"market.risk_tail=2"}), InputError);
  EXPECT_THROW(write_example(folder.path()), InputError);
  EXPECT_THROW(plan(short_case(), {.on_round = [](const Round&) { throw Interrupted(); }}),
               Interrupted);
}

TEST_F(Library, TwoPlannersAtOnceGiveWhatEachGivesAlone) {
  const Case problem(folder.path(), {"horizon.slots=12"});
  const auto follow = [&](int threads, double price_per_kwh) {
    Planner planner(problem);
    std::vector<double> objectives;
    for (int turn = 0; turn < 4; ++turn) {
      objectives.push_back(planner.solve({.threads = threads}).summary().objective);
      planner.move_to(planner.start() + std::chrono::minutes(30));
      planner.set_prices(std::vector<double>(12, price_per_kwh));
    }
    return objectives;
  };
  std::vector<double> other;
  std::thread beside([&] { other = follow(1, 0.1); });
  const std::vector<double> own = follow(0, 0.4);
  beside.join();
  EXPECT_EQ(other, follow(0, 0.1));
  EXPECT_EQ(own, follow(1, 0.4));
  EXPECT_NE(own, other);
}

TEST_F(Library, APlannerGoesOnAfterItIsInterrupted) {
  Planner planner(short_case());
  EXPECT_THROW(planner.solve({.on_round = [](const Round&) { throw Interrupted(); }}), Interrupted);
  EXPECT_EQ(planner.solve().summary().objective, plan(short_case()).summary().objective);
}

// Lossless, empty, 2 kWh, 2 kW; hours at 0.10 then 0.30; load 0 then 2 kW. It buys early, for a
// bill of 2 * 0.10 and a market cost of 2 * 0.05.
TEST(CaseBuilder, MakesACaseWorkedByHand) {
  using Numbers = std::vector<double>;
  const std::string id = "=Zoë, \"1\"";
  const std::chrono::sys_seconds start{std::chrono::days(20'000)};
  std::vector<std::chrono::sys_seconds> past;
  for (int hour = -24; hour < 0; ++hour) past.push_back(start + std::chrono::hours(hour));
  CaseBuilder builder;
  builder.set("horizon.start", "2024-10-04T00:00:00Z")
      .set("horizon.slots", 2)
      .set("horizon.slot_minutes", 60)
      .set_table("market.history", {{"time", past}, {"price_per_kwh", Numbers(24, 0.05)}})
      .set_table("homes.table", {{"id", std::vector{id}},
                                 {"battery_kwh", Numbers{2}},
                                 {"charge_kw", Numbers{2}},
                                 {"start_kwh", Numbers{NAN}},
                                 {"charge_efficiency", Numbers{1}},
                                 {"discharge_efficiency", Numbers{1}}})
      .set_series("homes.load_kw", {0, 2})
      .set_series("tariffs.day.import_per_kwh", {0.1, 0.3});
  const Plan result = plan(builder.build());
  EXPECT_NEAR(result.summary().objective, 0.3, 1e-4);
  EXPECT_EQ(result.table("homes").text("home", 0), id);

  EXPECT_THROW(CaseBuilder(builder).set("market.risk_tail", 2).build(), InputError);
  EXPECT_THROW(builder.set_table("homes.table", {{"id", Numbers{1}}, {"bus", Numbers{}}}),
               InputError);
  EXPECT_NO_THROW(builder.build());
}

}  // namespace
}  // namespace sunflock
