#include <gmock/gmock.h>

#include "io/plan/read_plan.hpp"
#include "io/plan/result_folder.hpp"
#include "io/plan/tables.hpp"
#include "sunflock/errors.hpp"
#include "support/hand_plan.hpp"
#include "support/scratch_folder.hpp"

namespace sunflock::internal {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class PlanFiles : public ::testing::Test, protected testing::HandPlan {
 protected:
  void write() const {
    const ResultFile summary{"summary.json", [&] { return summary_json(problem, plan); }};
    write_result_folder(folder.path() / "plan", "plan", {&summary, 1}, plan_tables(problem, plan));
  }
  Plan read() const { return read_plan(folder.path() / "plan", problem); }
  bool has(const char* file) const { return exists(folder.path() / "plan" / file); }

  // The message for a plan in which some text has been replaced.
  std::string refusal(const std::string& file, const std::string& from, const std::string& to) {
    write();
    std::string text = folder.read("plan/" + file);
    folder.write("plan/" + file, text.replace(text.find(from), from.size(), to));
    try {
      read();
    } catch (const InputError& error) {
      return error.what();
    }
    return "it was read";
  }

  testing::ScratchFolder folder;
};

TEST_F(PlanFiles, HoldThePlanAsText) {
  plan.rounds = {{.number = 1, .primal_residual = 2.5e-9, .penalty = 0.5, .lower_bound = -3}};
  write();
  EXPECT_EQ(folder.read("plan/schedules.csv"),
            "home,time,grid_kw,pv_kw,charge_kw,discharge_kw,stored_kwh\n"
            "\"a,b\",1970-01-01T00:00:00+00:00,1,1,2,0,2\n"
            "\"a,b\",1970-01-01T01:00:00+00:00,0,0,0,2,0\n"
            "'=1+1,1970-01-01T00:00:00+00:00,1,0,0,0,0\n"
            "'=1+1,1970-01-01T01:00:00+00:00,1,0,0,0,0\n");
  EXPECT_EQ(folder.read("plan/homes.csv"),
            "home,bill,bill_alone,payment,wear,wear_alone\n"
            "\"a,b\",0.1,0.1,0,0.02,0.02\n"
            "'=1+1,0.4,0.4,0,0,0\n");
  EXPECT_THAT(folder.read("plan/rounds.csv"), HasSubstr("\n1,0,2.5e-09,0,0.5,,,-3,0\n"));
  EXPECT_THAT(folder.read("plan/summary.json"), HasSubstr("\"lower_bound\": null"));
}

TEST_F(PlanFiles, AreReadBackInTheOrderOfTheCase) {
  plan.summary.lower_bound = 0.8;
  plan.summary.warnings = {"Zoë's \"battery\""};
  plan.envelopes = {matrix({{-1, -2}, {-3, -4}}), matrix({{1, 2}, {3, 4}})};
  write();
  std::swap(problem.homes.list[0], problem.homes.list[1]);

  const Plan back = read();
  EXPECT_EQ(back.summary.status, Status::feasible);
  EXPECT_EQ(back.summary.objective, 0.82);
  EXPECT_EQ(back.summary.lower_bound, 0.8);
  EXPECT_EQ(back.summary.gap, std::nullopt);
  EXPECT_EQ(back.summary.warnings, plan.summary.warnings);
  EXPECT_EQ(back.settlement.value_or(Settlement{}).bills_alone, 0.52);
  EXPECT_EQ(back.bid.port_kw, plan.bid.port_kw);
  EXPECT_EQ(back.terminal_price_per_kwh, plan.terminal_price_per_kwh);
  EXPECT_EQ(back.schedules.grid_kw, matrix({{1, 1}, {1, 0}}));
  EXPECT_EQ(back.accounts[1].wear, 0.02);
  EXPECT_EQ(back.envelopes.value_or(Envelopes{}).max_grid_kw, matrix({{3, 4}, {1, 2}}));
}

TEST_F(PlanFiles, NamePhasesAndRatedBranches) {
  problem.grid.phases = 3;
  problem.grid.feeder.buses.push_back({"far", 0.4});
  problem.grid.feeder.branches = {{.name = "cable", .from = 0, .to = 1}};
  plan.flow = {.terminals = {{0, Phases::a, true}, {1, Phases::c}},
               .voltage_pu = matrix({{1, 1}, {0.97, 0.98}}),
               .rated_branches = {0},
               .loading = matrix({{0.5, 0.25}})};
  plan.flow.parent_bus = {-1, 0};
  plan.terminal_price_per_kwh = matrix({{1, 2}, {3, 4}});
  write();
  EXPECT_THAT(folder.read("plan/buses.csv"), StartsWith("bus,phase,time,voltage_pu,price_per_kwh"));
  EXPECT_THAT(folder.read("plan/buses.csv"), HasSubstr("far,c,1970-01-01T01:00:00+00:00,0.98,4\n"));
  EXPECT_THAT(folder.read("plan/branches.csv"),
              HasSubstr("cable,port,far,1970-01-01T01:00:00+00:00,0.25\n"));
  EXPECT_EQ(read().flow.terminals[1].phases, Phases::c);
  EXPECT_EQ(read().flow.voltage_pu, plan.flow.voltage_pu);
}

TEST_F(PlanFiles, OfACoordinatorHaveNothingOfTheHomes) {
  write();
  problem.homes = {};
  plan.schedules = {};
  plan.accounts = {};
  write();
  EXPECT_TRUE(has("bid.csv"));
  EXPECT_FALSE(has("schedules.csv"));
  EXPECT_FALSE(has("homes.csv"));
  EXPECT_TRUE(read().schedules.grid_kw.empty());
}

TEST_F(PlanFiles, ThatDoNotFitAreRefusedWithTheReason) {
  const std::string last_row = "'=1+1,1970-01-01T01:00:00+00:00,1,0,0,0,0\n";
  EXPECT_THAT(refusal("schedules.csv", last_row, ""),
              HasSubstr("has no row for home \"=1+1\" at 1970-01-01T01:00"));
  EXPECT_THAT(refusal("schedules.csv", last_row, last_row + last_row),
              HasSubstr("schedules.csv:6: a second row"));
  EXPECT_THAT(refusal("schedules.csv", "a,b", "c"), HasSubstr("no such home"));
  EXPECT_THAT(refusal("bid.csv", "T01:00", "T02:00"), HasSubstr("one of the case's 2 slots"));
  EXPECT_THAT(refusal("bid.csv", ",2,", ",,"), HasSubstr("bid.csv:2"));
  EXPECT_THAT(refusal("summary.json", "\"format\": 1", "\"format\": 2"), HasSubstr("format is 2"));
  EXPECT_THAT(refusal("summary.json", "0.82", "\"x\""), HasSubstr("objective is \"x\""));
  EXPECT_THAT(refusal("summary.json", "{", ""), HasSubstr("not valid JSON"));
  EXPECT_EQ(refusal("bid.csv", "T01:00:00+00:00", " 11:00+10:00"), "it was read");
}

}  // namespace
}  // namespace sunflock::internal
