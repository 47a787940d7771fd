#include "io/report/page_data.hpp"

#include <gtest/gtest.h>

#include <vector>

#include "model/units.hpp"

namespace sunflock::internal {
namespace {

std::string packed(const std::vector<double>& values) {
  PageData data;
  data.series("s", values);
  return std::move(data).finish();
}

std::string as_name(std::string_view text) {
  PageData data;
  data.name("n", text);
  return std::move(data).finish();
}

// A range of 3 fits in 64^3 steps of 0.0001. Above -1, 0 is 10000 = 2 * 4096 + 28 * 64 + 16, and
// 2 is 30000 = 7 * 4096 + 20 * 64 + 48.
TEST(PageData, PacksASeriesInStepsOfAPowerOfTen) {
  EXPECT_EQ(packed({-1, 0, kNoLimit, 2}),
            R"({"s":{"exponent":-4,"least":-10000,"packed":"AAACcQ///HUw"}})");
}

TEST(PageData, PacksFlatEmptyAndHugeSeries) {
  EXPECT_EQ(packed({}), "{}");
  EXPECT_EQ(packed({0, 0}), R"({"s":{"exponent":-9,"least":0,"packed":"AAAAAA"}})");
  EXPECT_EQ(packed({kNoLimit}), R"({"s":{"exponent":0,"least":0,"packed":"///"}})");
  EXPECT_EQ(packed({-1.5e308, 1.5e308}).find("///"), std::string::npos);
}

TEST(PageData, TextCannotLeaveItsStringOrItsElement) {
  EXPECT_EQ(as_name("</script>\"\\\n"), R"({"n":"\u003c/script>\u0022\u005c\u000a"})");
}

TEST(PageData, ALongNameIsCutBetweenLetters) {
  const std::string start(PageData::kNameBytes - 1, 'a');
  EXPECT_EQ(as_name(start + "ë"), R"({"n":")" + start + R"(ë"})");
  EXPECT_EQ(as_name(start + "ëë"), R"({"n":")" + start + R"(ë…"})");
}

}  // namespace
}  // namespace sunflock::internal
