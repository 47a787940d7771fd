#include <gmock/gmock.h>

#include "io/output/atomic_folder.hpp"
#include "sunflock/errors.hpp"
#include "support/scratch_folder.hpp"
#include "tiny_case.hpp"
#include "workflows/studies/calibration.hpp"
#include "workflows/studies/journal.hpp"
#include "workflows/studies/sweep.hpp"

namespace sunflock::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::ScratchFolder;
using ::testing::ThrowsMessage;
using testing::tiny_case;

TEST(Sweep, KeepsCommasInsideQuotesAndBrackets) {
  const Axis axis =
      parse_axis(R"(market.history = ["a,b", "]"], { file = "c", unit = 'd,' },o'e,f)");
  EXPECT_EQ(axis.key, "market.history");
  EXPECT_THAT(axis.values,
              ElementsAre(R"(["a,b", "]"])", R"({ file = "c", unit = 'd,' })", "o'e", "f"));
}

// With one day of history the tail is the mean: 24 kWh at 0.1, times 1 + risk_weight, plus wear.
TEST(Sweep, TasksRunAnywhereInAnyOrder) {
  const CaseSource source = tiny_case({{0.1, 0.3}});
  const std::vector<Axis> axes{{"market.price_factor", {"1", "2"}},
                               {"market.risk_weight", {"0", "1", "2"}}};
  const Sweep sweep(source, axes);
  const std::vector<std::string> results = run_study(sweep);
  for (int task = 5; task >= 0; --task)
    EXPECT_EQ(Sweep(source, axes).run_task(task), results[task]);

  const SweepResult result = sweep.assemble(results);
  EXPECT_THAT(result.points.at(4).values, ElementsAre("2", "1"));
  EXPECT_NEAR(result.points.at(4).plan.objective, 2 * 2.4 * 2 + 0.12, 1e-3);
  EXPECT_THROW(sweep.assemble(std::span(results).first(5)), Error);
  EXPECT_THROW(sweep.assemble(std::vector<std::string>(6, "{}")), Error);
}

TEST(Sweep, FingerprintFollowsTheFilesAndTheOptions) {
  const auto print = [](const CaseSource& source, const std::string& value) {
    return Sweep(source, {{"market.risk_weight", {value}}}).check();
  };
  const Fingerprint first = print(tiny_case({{0.1, 0.3}}), "1");
  EXPECT_EQ(first, print(tiny_case({{0.1, 0.3}}), "1"));
  EXPECT_NE(first, print(tiny_case({{0.1, 0.3}}), "2"));
  EXPECT_NE(first, print(tiny_case({{0.1, 0.4}}), "1"));
  EXPECT_NE(first, print(tiny_case({{0.1, 0.3}}, {"market.risk_tail=1"}), "1"));
}

TEST(Journal, SparesTheTasksThatItHolds) {
  const ScratchFolder scratch;
  const Sweep sweep(tiny_case({{0.1, 0.3}}), {{"market.risk_weight", {"0", "1"}}});
  Journal(scratch.path(), sweep.check(), false).add(sweep.tasks()[1], "done\tearlier");

  Journal journal(scratch.path(), sweep.check(), false);
  EXPECT_THAT(run_study(sweep, {&journal}), ElementsAre(sweep.run_task(0), "done\tearlier"));
}

TEST(Journal, GoesOnFromOneWithLegacyDigests) {
  const ScratchFolder scratch;
  const Sweep sweep(tiny_case({{0.1, 0.3}}), {{"market.risk_weight", {"0", "1"}}});
  const Fingerprint now = sweep.check();
  const Fingerprint legacy = sweep.with_legacy_digests(now);
  ASSERT_NE(legacy, now);
  std::string text;
  const auto add = [&](const std::string& body) {
    text += '\n' + legacy_digest(body) + '\t' + body;
  };
  for (const std::string& part : legacy) add("input\t" + part);
  add("point 2\tdone");
  scratch.write(progress_file(scratch.path()).filename(), text);

  Journal(scratch.path(), now, false, legacy).add("point 1", "later");
  const Journal journal(scratch.path(), now, false, legacy);
  EXPECT_EQ(journal.earlier_result("point 1"), "later");
  EXPECT_EQ(journal.earlier_result("point 2"), "done");
}

TEST(Journal, LosesOnlyATornRecordWhereverItIsCut) {
  const ScratchFolder scratch;
  const std::filesystem::path file = progress_file(scratch.path());
  Journal(scratch.path(), {"input"}, false).add("first", "1");
  const std::size_t first_end = std::filesystem::file_size(file);
  Journal(scratch.path(), {"input"}, false).add("second", "2222");
  const std::string whole = scratch.read(file.filename());

  for (std::size_t size = 0; size < whole.size(); ++size) {
    scratch.write(file.filename(), whole.substr(0, size));
    Journal(scratch.path(), {"input"}, false).add("third", "3");
    const Journal journal(scratch.path(), {"input"}, false);
    EXPECT_EQ(journal.earlier_result("first"), size >= first_end ? "1" : "");
    EXPECT_EQ(journal.earlier_result("second"), "");
    EXPECT_EQ(journal.earlier_result("third"), "3");
  }
}

TEST(Journal, RefusesOtherInputsAndASecondWriter) {
  const ScratchFolder scratch;
  Journal(scratch.path(), {"same", "--seed 1"}, false).add("task", "1");
  const auto go_on = [&] { const Journal journal(scratch.path(), {"same", "--seed 2"}, false); };
  EXPECT_THAT(go_on, ThrowsMessage<InputError>(HasSubstr("--seed 1 where this one has --seed 2")));

  const Journal restarted(scratch.path(), {"same", "--seed 2"}, true);
  EXPECT_EQ(restarted.earlier_results(), 0);
  EXPECT_THAT(go_on, ThrowsMessage<Error>(HasSubstr("another study")));
}

// The radii that the search scores when reliability jumps from 0 to 1 at `needed`.
std::vector<RadiusScore> search_for(double needed) {
  std::vector<RadiusScore> scores;
  while (const std::optional<double> radius = next_radius(scores, 0.9, 0.001, 30)) {
    scores.push_back({*radius, *radius >= needed ? 1.0 : 0.0, 0, 1.0});
    std::ranges::sort(scores, {}, &RadiusScore::radius_per_kwh);
  }
  return scores;
}

TEST(Calibration, SearchFindsTheLeastRadiusToTwoDigits) {
  for (double needed = 1e-5; needed < 30; needed *= 1.07) {
    const std::vector<RadiusScore> scores = search_for(needed);
    const auto least = std::ranges::find(scores, 1.0, &RadiusScore::reliability);
    ASSERT_NE(least, scores.end());
    EXPECT_LE(least->radius_per_kwh, 1.1 * needed);
    EXPECT_LE(scores.size(), 20);
  }
  EXPECT_EQ(search_for(0).size(), 1);
  EXPECT_EQ(search_for(31).back().radius_per_kwh, 30);
}

// Each run draws one day and holds out the other. After the cheap day the plan buys 24 kWh in the
// morning, and its cost holds once the radius covers that price's rise of 0.033.
TEST(Calibration, FindsARadiusWorkedByHand) {
  Calibration calibration(tiny_case({{0.1, 0.5}, {0.133, 0.5}}),
                          {.reliability = 1, .runs = 12, .sample_days = 1});
  while (!calibration.tasks().empty()) calibration.advance(run_study(calibration));
  const CalibrationResult result = calibration.assemble();
  EXPECT_NEAR(result.least.value_or(RadiusScore()).radius_per_kwh, 0.0335, 0.0006);
  EXPECT_GT(result.radii.front().reliability, 0);
  EXPECT_LT(result.radii.front().reliability, 1);
}

}  // namespace
}  // namespace sunflock::internal
