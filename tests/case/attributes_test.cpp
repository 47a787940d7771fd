// What follows from the one declaration of each attribute of a home.
#include <fmt/core.h>

#include <cmath>
#include <fstream>
#include <set>
#include <sstream>

#include "case/small_case.hpp"
#include "model/case_digest.hpp"

namespace sunflock::internal {
namespace {

std::string range_cell(const HomeAttribute& attribute) {
  const Range& range = attribute.range;
  const std::string least =
      fmt::format("{}{:g}", range.excludes_least ? "above " : "", range.least);
  if (attribute.most_of_capacity == 1) return least + " to `battery_kwh`";
  if (attribute.most_of_capacity != kNoLimit) {
    return fmt::format("{} to {:g} × `battery_kwh`", least, attribute.most_of_capacity);
  }
  if (range.most < kLargestValue) return fmt::format("{} to {:g}", least, range.most);
  return least + (range.most == kNoLimit ? " or more, or `inf`" : " or more");
}

std::string default_cell(const HomeAttribute& attribute) {
  const AttributeDefault& otherwise = attribute.otherwise;
  if (!otherwise.same_as.empty()) {
    return fmt::format("`{}`{}{}", otherwise.same_as, otherwise.text.empty() ? "" : ", or else ",
                       otherwise.text);
  }
  if (!otherwise.text.empty()) return std::string(otherwise.text);
  const double value = default_value(attribute, Home());
  return value == kNoLimit ? "none" : fmt::format("{:g}", value);
}

TEST(HomeAttributes, AreAllInTheDocs) {
  std::string table = "| Column | Unit | Range | Default | Meaning |\n|---|---|---|---|---|\n";
  for (const HomeAttribute& attribute : kHomeAttributes) {
    table += fmt::format("| `{}` | {} | {} | {} | {} |\n", attribute.name,
                         attribute.unit.empty() ? "fraction" : attribute.unit,
                         range_cell(attribute), default_cell(attribute), attribute.meaning);
  }
  std::ostringstream page;
  page << std::ifstream(SUNFLOCK_DOCS "/case-format.md").rdbuf();
  EXPECT_TRUE(page.str().find(table + '\n') != std::string::npos)
      << "docs/case-format.md must have this table:\n\n"
      << table;
  for (const HomeSeriesAttribute& series : kHomeSeries) {
    EXPECT_NE(page.str().find(fmt::format("`{}`", series.name)), std::string::npos) << series.name;
  }
}

Case with_column(std::string_view name, std::string_view value) {
  const bool is_capacity = name == "battery_kwh";
  return SmallCase()
      .with("homes.csv",
            fmt::format("id,{}{}\na,{}{}\nb,,{}\n", name, is_capacity ? ",min_kwh" : ",battery_kwh",
                        value, is_capacity ? "," : ",8", is_capacity ? "" : "8"))
      .read();
}

TEST(HomeAttributes, EachIsReadCheckedAndDigested) {
  for (const HomeAttribute& attribute : kHomeAttributes) {
    Case read = with_column(attribute.name, "0.625");
    EXPECT_EQ(attribute.field.get(read.homes.list[0]), 0.625) << attribute.name;
    const std::string before = case_digest(read);
    attribute.field.set(read.homes.list[0], 0.5);
    EXPECT_NE(case_digest(read), before) << attribute.name;
    EXPECT_REFUSED(with_column(attribute.name, "-1e13"), "homes.csv:2", attribute.name);
  }
}

TEST(HomeAttributes, EachSeriesIsReadAndDigested) {
  std::set<std::string> digests;
  for (const HomeSeriesAttribute& series : kHomeSeries) {
    const Case read = SmallCase()
                          .with("homes.csv", "id,battery_kwh\na,8\nb,8\n")
                          .read({fmt::format("homes.{}=0.625", series.name)});
    EXPECT_EQ(series.field.of(read.homes.list[1]), Series(read.horizon.slots, 0.625));
    EXPECT_TRUE(digests.insert(case_digest(read)).second) << series.name;
  }
}

TEST(HomeAttributes, EitherPowerStandsForTheOther) {
  EXPECT_EQ(with_column("discharge_kw", "3").homes.list[0].battery.charge_kw, 3);
  EXPECT_EQ(with_column("charge_kw", "3").homes.list[0].battery.discharge_kw, 3);
  EXPECT_EQ(with_column("charge_kw", "3").homes.list[1].battery.discharge_kw, 4);
}

}  // namespace
}  // namespace sunflock::internal
