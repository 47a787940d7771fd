#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <utility>

#include "distributed/mock_cluster.hpp"
#include "engine/home/meter.hpp"
#include "engine/network/power_flow.hpp"

namespace sunflock::internal {
namespace {

using Packet = MockCluster::Packet;
using Packets = std::vector<Packet>;

constexpr int kVictim = 1;

// The bid must be the power flow of what the hosts saved, and nothing else.
void expect_one_whole_plan(const MockCluster& fleet, const Plan& plan) {
  ASSERT_EQ(count(fleet.saved), MockCluster::kHosts);
  std::vector<Site> sites;
  Matrix kvar = fleet.grid_kw();
  for (const Home& home : fleet.problem.homes.list) {
    std::ranges::copy(reactive_kvar(home), kvar.row(count(sites)).begin());
    sites.push_back(home.site);
  }
  const Flow flow = power_flow(fleet.problem.grid, sites, fleet.grid_kw(), kvar);
  for (int slot = 0; slot < kvar.columns(); ++slot) {
    EXPECT_NEAR(flow.port_kw[slot], plan.bid.port_kw[slot], 1e-6);
  }
  EXPECT_LE(read_limits(fleet.problem.grid, flow).front().excess, 1);
}

// Each of the two is proved to lie within solver.gap of the optimum.
void expect_the_optimum(const MockCluster& fleet, const Plan& plan) {
  static const Summary central = plan_case(simulated_case()).summary;
  expect_one_whole_plan(fleet, plan);
  EXPECT_EQ(central.status, Status::optimal);
  EXPECT_EQ(plan.summary.status, Status::optimal);
  EXPECT_NEAR(plan.summary.objective / central.objective, 1, 2 * fleet.problem.solver.gap);
}

// These two are not convex, so their plans are local optima, which depend on the way to them.
Case case_with_binaries() {
  Case problem = simulated_case();
  problem.homes.tariffs.front().export_per_kwh.assign(problem.horizon.slots, 0.3);
  return problem;
}

Case case_at_upper_voltage() {
  Case problem = simulated_case();
  problem.grid.voltage_max_pu = 1.025;
  return problem;
}

int steps_of_a_run(const Case& problem = simulated_case()) {
  MockCluster fleet(problem);
  std::uint32_t steps = 0;
  fleet.network = [&](const Packet& packet) {
    if (packet.host == kVictim) steps = wire::parse_frame(packet.frame).place.step;
    return Packets{packet};
  };
  fleet.run();
  return static_cast<int>(steps);
}

// Calls the action as the victim's request of that step is first sent.
void at_step(MockCluster& fleet, int step, const std::function<void()>& action) {
  fleet.network = [step, action, is_due = true](const Packet& packet) mutable {
    const bool is_now = packet.host == kVictim && packet.is_request &&
                        static_cast<int>(wire::parse_frame(packet.frame).place.step) == step;
    if (is_now && std::exchange(is_due, false)) action();
    return Packets{packet};
  };
}

// The first steps, which open and begin, and the last, which bound, keep and settle.
std::vector<int> telling_steps(const Case& problem = simulated_case()) {
  const int final = steps_of_a_run(problem);
  return {1, 2, 3, final / 2, final - 4, final - 3, final - 2, final - 1};
}

TEST(Run, MatchesThePlanOfOneProcess) {
  MockCluster fleet;
  const Plan plan = fleet.run().plan;
  const Plan central = plan_case(fleet.problem);
  expect_the_optimum(fleet, plan);
  for (int home = 0; home < count(central.accounts); ++home) {
    const Account& account = fleet.saved[home % MockCluster::kHosts].accounts[home / 3];
    EXPECT_NEAR(account.payment, central.accounts[home].payment, 1e-5);
  }
}

TEST(Run, IsUnchangedByLossRepeatsDisorderAndAnEarlierRun) {
  MockCluster fleet;
  fleet.roster.deadline_s = 1e5;
  const Plan undisturbed = fleet.run().plan;
  const Matrix schedules = fleet.grid_kw();
  std::mt19937 random(3);
  Packets past;
  fleet.network = [&](const Packet& packet) {
    past.push_back(packet);
    Packets sent(random() % 8 == 0 ? 0 : 1 + random() % 8 / 7, packet);
    if (random() % 3 == 0) sent.push_back(past[random() % past.size()]);
    for (Packet& each : sent) each.delay_s = static_cast<double>(random() % 100) / 100;
    return sent;
  };
  for (int run = 0; run < 3; ++run) {
    const Plan plan = fleet.run().plan;
    EXPECT_EQ(plan.bid.port_kw, undisturbed.bid.port_kw);
    EXPECT_EQ(plan.summary.status, undisturbed.summary.status);
    EXPECT_TRUE(fleet.grid_kw() == schedules);
  }
  EXPECT_EQ(fleet.warnings, std::vector<std::string>());
}

TEST(Run, EndsWithOneWholePlanWheneverAnAgentRestarts) {
  for (const int step : telling_steps()) {
    SCOPED_TRACE(step);
    MockCluster fleet;
    at_step(fleet, step, [&] { fleet.start_agent(kVictim); });
    const CoordinatedPlan result = fleet.run();
    EXPECT_EQ(result.hosts[kVictim].state, "planned");
    expect_the_optimum(fleet, result.plan);
  }
}

TEST(Run, EndsWithOneWholePlanAndATrueBoundOnCasesThatAreNotConvex) {
  ASSERT_GT(plan_case(case_with_binaries()).summary.aop_passes, 0);
  for (const Case& problem : {case_with_binaries(), case_at_upper_voltage()}) {
    const double attained = plan_case(problem).summary.objective;
    for (const int step : telling_steps(problem)) {
      SCOPED_TRACE(step);
      MockCluster fleet(problem);
      at_step(fleet, step, [&] { fleet.start_agent(kVictim); });
      const Plan plan = fleet.run().plan;
      expect_one_whole_plan(fleet, plan);
      if (!plan.summary.bound_is_global) continue;
      EXPECT_LE(plan.summary.lower_bound, attained + problem.solver.gap * std::abs(attained));
    }
  }
}

TEST(Run, IsNeverOptimalWheneverAnAgentDies) {
  for (const int step : telling_steps()) {
    SCOPED_TRACE(step);
    MockCluster fleet;
    at_step(fleet, step, [&] { fleet.kill_agent(kVictim); });
    const CoordinatedPlan result = fleet.run();
    EXPECT_EQ(result.hosts[kVictim].state, step == 1 ? "forecast" : "last_proposal");
    EXPECT_EQ(result.plan.summary.status, Status::feasible);
    EXPECT_FALSE(result.plan.summary.bound_is_global);
    EXPECT_EQ(count(fleet.saved), 2);
  }
}

TEST(Run, HasNoPlanToActOnWheneverEveryHostIsLost) {
  std::vector<int> steps = telling_steps();
  steps.push_back(steps_of_a_run());
  for (const int step : steps) {
    SCOPED_TRACE(step);
    MockCluster fleet;
    at_step(fleet, step, [&] {
      for (int host = 0; host < MockCluster::kHosts; ++host) fleet.kill_agent(host);
    });
    const Summary summary = fleet.run().plan.summary;
    EXPECT_TRUE(fleet.saved.empty());
    EXPECT_EQ(summary.status, Status::not_converged);
    EXPECT_EQ(summary.stop_reason, "hosts_lost");
    EXPECT_FALSE(summary.lower_bound.has_value());
  }
}

TEST(Run, AMissingHostProvesNoLimitImpossible) {
  MockCluster fleet;
  fleet.roster.hosts[kVictim].forecast_kw.assign(fleet.problem.horizon.slots, 60);
  fleet.kill_agent(kVictim);
  const Summary summary = fleet.run().plan.summary;
  EXPECT_EQ(summary.status, Status::not_converged);
  EXPECT_TRUE(summary.cause.starts_with("with the homes of host 1 missing")) << summary.cause;
  EXPECT_EQ(summary.cause.find("no schedules can"), std::string::npos);
  EXPECT_EQ(fleet.saved.at(0).status, Status::not_converged);
}

TEST(Run, WithEveryHostALimitCanBeProvedImpossible) {
  MockCluster fleet;
  fleet.problem.grid.import_limit_kw.assign(fleet.problem.horizon.slots, -100);
  EXPECT_EQ(fleet.run().plan.summary.status, Status::infeasible);
}

TEST(Run, NamesAnAgentThatRestartsTooLateToHoldThePlan) {
  MockCluster fleet;
  at_step(fleet, steps_of_a_run(), [&] { fleet.start_agent(kVictim); });
  const CoordinatedPlan result = fleet.run();
  EXPECT_EQ(result.hosts[kVictim].state, "unconfirmed");
  EXPECT_EQ(result.plan.summary.status, Status::feasible);
  EXPECT_FALSE(fleet.saved.contains(kVictim));
}

TEST(Run, TakesBackAHostThatWasOnlyLate) {
  MockCluster fleet;
  fleet.network = [](Packet packet) {
    const bool is_held = packet.host == kVictim && wire::parse_frame(packet.frame).place.step == 4;
    return is_held ? Packets() : Packets{std::move(packet)};
  };
  expect_the_optimum(fleet, fleet.run().plan);
}

TEST(Run, GivesUpAHostThatOpensButNeverProposes) {
  MockCluster fleet;
  fleet.network = [](const Packet& packet) {
    const bool is_lost =
        packet.host == kVictim && wire::parse_frame(packet.frame).kind == wire::kKind<wire::Sums>;
    return is_lost ? Packets() : Packets{packet};
  };
  const Instant began = fleet.now();
  EXPECT_EQ(fleet.run().hosts[kVictim].state, "last_proposal");
  EXPECT_LT(seconds_between(began, fleet.now()), 5 * fleet.roster.deadline_s);
  EXPECT_FALSE(fleet.saved.contains(kVictim));
}

TEST(Run, WaitsOnlyWithinTheTimeLimitHoweverManyHostsFail) {
  MockCluster fleet;
  fleet.problem.solver.time_limit_s = 3000;
  fleet.roster.deadline_s = 1e6;
  fleet.network = [](const Packet& packet) {
    const int step = static_cast<int>(wire::parse_frame(packet.frame).place.step);
    return step > 2 + 3 * packet.host ? Packets() : Packets{packet};
  };
  const Instant began = fleet.now();
  EXPECT_TRUE(fleet.run().plan.summary.has_plan);
  EXPECT_LT(seconds_between(began, fleet.now()), 3000);
}

TEST(Run, ARecordingCannotMakeAFreshAgentSaveAPlan) {
  MockCluster fleet;
  Packets recording;
  fleet.network = [&](const Packet& packet) {
    if (packet.is_request && packet.host == kVictim) recording.push_back(packet);
    return Packets{packet};
  };
  fleet.run();
  fleet.network = {};
  fleet.saved.clear();
  fleet.start_agent(kVictim);
  for (const Packet& packet : recording) fleet.publish("sunflock.to.1", packet.frame);
  fleet.flush(seconds_after(fleet.now(), 1));
  EXPECT_TRUE(fleet.saved.empty());
}

TEST(Run, RefusesAHostAtASiteThatIsNotItsOwn) {
  MockCluster fleet;
  fleet.roster.hosts[kVictim].sites.pop_back();
  EXPECT_EQ(fleet.run().hosts[kVictim].state, "forecast");
  ASSERT_FALSE(fleet.warnings.empty());
  EXPECT_NE(fleet.warnings.front().find("is not the host's"), std::string::npos);
}

}  // namespace
}  // namespace sunflock::internal
