#include "workflows/verify/verify.hpp"

#include <gmock/gmock.h>

#include "support/hand_plan.hpp"

namespace sunflock::internal {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class Verify : public ::testing::Test, protected testing::HandPlan {
 protected:
  std::vector<std::string> faults() const { return verify_plan(problem, plan).faults; }

  Home& home = problem.homes.list[0];
  Schedules& schedules = plan.schedules;
};

TEST_F(Verify, PassesAPlanWorkedByHand) {
  EXPECT_THAT(faults(), IsEmpty());
  EXPECT_NEAR(verify_plan(problem, plan).objective.value_or(0), 0.82, 1e-12);
}

TEST_F(Verify, NamesTheHomeTheSlotTheLimitAndTheExcess) {
  home.battery.discharge_kw = 1.5;
  EXPECT_THAT(faults(), ElementsAre("home a,b at 1970-01-01T01:00:00+00:00: discharge_kw is 0.5 kW "
                                    "above the battery's power"));
}

TEST_F(Verify, FindsEachLimitOfAHome) {
  const std::vector<std::pair<const char*, void (*)(Home&)>> changes{
      {"1 kW above the battery's power", [](Home& h) { h.battery.charge_kw = 1; }},
      {"0.5 kWh above battery_kwh", [](Home& h) { h.battery.capacity_kwh = 1.5; }},
      {"1 kWh below end_kwh", [](Home& h) { h.battery.end_kwh = 1; }},
      {"0.5 kWh below the reserve",
       [](Home& h) {
         h.battery.reserve_kwh = {0, 0.5};
       }},
      {"0.2 kWh off the energy balance", [](Home& h) { h.battery.charge_efficiency = 0.9; }},
      {"0.2 kW off the power balance", [](Home& h) { h.inverter_efficiency = 0.9; }},
      {"0.5 kW above its rating", [](Home& h) { h.inverter_kw = 1.5; }},
      {"0.75 kW above import_limit_kw", [](Home& h) { h.import_limit_kw = 0.25; }},
      {"0.5 kW above the case's envelope",
       [](Home& h) {
         h.import_envelope_kw = {0.5, 9};
       }},
      {"0.4 kW above the forecast", [](Home& h) { h.pv_forecast_kw[0] = 0.6; }}};
  const Home original = home;
  for (const auto& [fault, change] : changes) {
    change(home);
    EXPECT_THAT(faults(), ElementsAre(HasSubstr(fault)));
    home = original;
  }
}

TEST_F(Verify, FindsWhatNoEquipmentCanDo) {
  schedules.charge_kw(0, 1) = 0.5;
  schedules.pv_kw(1, 0) = -0.25;
  schedules.grid_kw(1, 1) = -1;
  schedules.stored_kwh(1, 1) = -2;
  problem.homes.list[1].export_limit_kw = 0;
  EXPECT_THAT(faults(), Contains(HasSubstr("charges and discharges 0.5 kW at once")));
  EXPECT_THAT(faults(), Contains(HasSubstr("0.25 kW below zero")));
  EXPECT_THAT(faults(), Contains(HasSubstr("1 kW above export_limit_kw")));
  EXPECT_THAT(faults(), Contains(HasSubstr("2 kWh below min_kwh")));
}

TEST_F(Verify, AsksOnlyForTheFinalEnergyThatCanBeReached) {
  // At 1 kW of import the battery fills in the first hour, and must give 1 kWh in the second.
  home.import_limit_kw = 1;
  home.battery.end_kwh = 2;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("1 kWh below end_kwh")));
}

TEST_F(Verify, HoldsBackTheSolarMargin) {
  problem.solar.margin = 0.25;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("0.25 kW above the forecast less the margin")));
}

TEST_F(Verify, FindsWrongFigures) {
  plan.accounts[1].payment = -0.1;
  plan.accounts[0].bill = 0.05;
  plan.bid.port_kw[1] = 1.01;
  plan.flow.voltage_pu(0, 1) = 0.99;
  plan.summary.objective = 0.8;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("0.1 worse off than alone"),
                                    HasSubstr("bill in homes.csv is off by 0.05"),
                                    HasSubstr("port_kw 1.0100"), HasSubstr("0.99000 pu"),
                                    HasSubstr("objective 0.8000, but the replay gives 0.8200")));
}

TEST_F(Verify, HoldsThePlanAndItsEnvelopesToTheFeedersLimits) {
  problem.grid.import_limit_kw = {1.5, 1.5};
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("1970-01-01T00:00")));

  problem.grid.import_limit_kw = {2, 2};
  plan.envelopes = {matrix({{0, 0}, {0, 1.5}}), matrix({{1, 1}, {1, 2}})};
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("0.5 kW outside its range"),
                                    HasSubstr("with every home at its max_grid_kw")));
}

}  // namespace
}  // namespace sunflock::internal
