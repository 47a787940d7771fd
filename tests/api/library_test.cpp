#include <gtest/gtest.h>

#include <algorithm>
#include <sunflock/sunflock.hpp>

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

}  // namespace
}  // namespace sunflock
