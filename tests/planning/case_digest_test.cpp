#include "model/case_digest.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "model/digest.hpp"
#include "model/parallel.hpp"
#include "small_cases.hpp"

namespace sunflock::internal {
namespace {

Case fleet_of_several_tasks() {
  Case problem = bare_case({0.1, 0.2});
  for (int home = 0; home < 2100; ++home) add_home(problem, "bus", {1, 2});
  return problem;
}

TEST(CaseDigest, DiffersForEachChangeToTheProblem) {
  const std::vector<void (*)(Case&)> changes{
      [](Case& /*unchanged*/) {},
      [](Case& c) { c.horizon.start += 3600; },
      [](Case& c) { c.grid.voltage_max_pu = 1.1; },
      [](Case& c) {
        c.grid.import_limit_kw = {5, 5};
      },
      [](Case& c) {
        c.grid.export_limit_kw = {5, 5};
      },
      [](Case& c) { c.grid.feeder.branches.emplace_back(); },
      [](Case& c) {
        c.grid.feeder.branches.emplace_back().series_ohm.phases[2][1] = {0, 1};
      },
      [](Case& c) { c.market.prices_per_kwh(0, 1) = std::nextafter(0.2, 1); },
      [](Case& c) { c.solar.margin = 0; },
      [](Case& c) { c.solver.gap = 1e-7; },
      [](Case& c) { c.homes.tariffs[0].export_per_kwh[1] = 0.05; },
      [](Case& c) { c.homes.list.pop_back(); },
      [](Case& c) {
        c.homes.list.front().load_kw = {2, 1};
      },
      [](Case& c) {
        c.homes.list.back().load_kw = {2, 1};
      },
      [](Case& c) {
        c.homes.list[1024].pv_forecast_kw = {0, 0};
      },
      [](Case& c) { c.homes.list[1023].battery.end_kwh = 1; }};
  std::set<std::string> digests;
  for (const auto change : changes) {
    Case problem = fleet_of_several_tasks();
    change(problem);
    EXPECT_TRUE(digests.insert(case_digest(problem)).second) << "change " << digests.size();
  }
}

// xxHash's own test vector for XXH3 of no bytes.
TEST(Digest, IsXxHash) { EXPECT_EQ(digest_text(digest("")), "2d06800538d394c2"); }

TEST(CaseDigest, IgnoresThreadsDeadlinesAndOutput) {
  Case problem = fleet_of_several_tasks();
  const std::string before = case_digest(problem);
  problem.solver.max_rounds = 5;
  problem.solver.time_limit_s = 1;
  problem.output.envelopes = true;
  const ThreadLimit one_thread(1);
  EXPECT_EQ(case_digest(problem), before);
}

}  // namespace
}  // namespace sunflock::internal
