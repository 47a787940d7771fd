#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

#include "io/output/csv_writer.hpp"
#include "sunflock/errors.hpp"
#include "support/scratch_folder.hpp"

namespace sunflock::internal {
namespace {

std::string number_text(double value, int decimals) {
  CsvRows rows;
  const std::string_view cell = rows.number(value, decimals).bytes();
  return std::string(cell.substr(0, cell.size() - 1));
}

TEST(CsvNumbers, AreRoundedAndTrimmed) {
  EXPECT_EQ(number_text(0, 6), "0");
  EXPECT_EQ(number_text(-1e-9, 6), "0");
  EXPECT_EQ(number_text(-0.25, 6), "-0.25");
  EXPECT_EQ(number_text(1.000001, 6), "1.000001");
  EXPECT_EQ(number_text(9.9999996, 6), "10");
  EXPECT_EQ(number_text(-1200, 6), "-1200");
  EXPECT_EQ(number_text(0.123456789, 8), "0.12345679");
  EXPECT_EQ(number_text(2.6, 0), "3");
  EXPECT_EQ(number_text(-9999999999.5, 6), "-9999999999.5");
  EXPECT_EQ(number_text(1e300, 6), "1e+300");
  EXPECT_EQ(number_text(1.25e-12, kAllDigits), "1.25e-12");
}

TEST(CsvNumbers, AreNeverNanOrInfinite) {
  for (const int decimals : {kPowerDecimals, kAllDigits}) {
    EXPECT_EQ(number_text(std::numeric_limits<double>::quiet_NaN(), decimals), "");
    EXPECT_EQ(number_text(-std::numeric_limits<double>::infinity(), decimals), "");
  }
}

TEST(CsvNumbers, AgreeWithAGeneralFormatter) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 50'000; ++trial) {
    const double value = unit(random) * std::pow(10, 4 * unit(random));
    const int decimals = trial % (kPriceDecimals + 1);
    ASSERT_EQ(std::stod(number_text(value, decimals)),
              std::stod(fmt::format("{:.{}f}", value, decimals)));
  }
}

TEST(CsvText, StaysTextInASpreadsheet) {
  EXPECT_EQ(csv_cell("Zoë a.b *"), "Zoë a.b *");
  EXPECT_EQ(csv_cell("a,b"), "\"a,b\"");
  EXPECT_EQ(csv_cell("a;=1"), "\"a;=1\"");
  EXPECT_EQ(csv_cell("5\" pipe"), "\"5\"\" pipe\"");
  EXPECT_EQ(csv_cell("=1+1"), "'=1+1");
  EXPECT_EQ(csv_cell("@SUM(1,2)"), "\"'@SUM(1,2)\"");
}

TEST(CsvText, ItsGuardCanBeUndone) {
  for (const std::string name : {"=1+1", "'=1+1", "''-x", "'t Hooft", "'", "+44", "plain", ""}) {
    EXPECT_EQ(without_formula_guard(csv_cell(name)), name);
  }
}

TEST(CsvWriter, KeepsTheOrderOfRowsMadeInParallel) {
  const testing::ScratchFolder folder;
  for (const int items : {0, 3, 2049, 20'001}) {
    std::string expected = "n\nfirst\n";
    for (int item = 0; item < items; ++item) expected += std::to_string(item) + '\n';

    CsvWriter file(folder.path() / "rows.csv", {"n"});
    file.row().text("first").end_row();
    file.add_in_parallel(items, 1, [](int item, CsvRows& rows) { rows.number(item).end_row(); });
    file.row().text("last").end_row();
    file.close();
    EXPECT_TRUE(folder.read("rows.csv") == expected + "last\n") << items;
  }
}

TEST(OutputFile, NamesTheFileAndTheCauseOfAFailure) {
  const testing::ScratchFolder folder;
  const std::string path = folder.path() / "absent" / "a.csv";
  try {
    write_file(path, "text");
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.what(), "cannot write " + path + ": No such file or directory");
  }
}

TEST(OutputFile, KeepsASecretToItsOwner) {
  using std::filesystem::perms;
  const testing::ScratchFolder folder;
  write_file(folder.path() / "secret", "text", Access::owner_only);
  EXPECT_EQ(std::filesystem::status(folder.path() / "secret").permissions(),
            perms::owner_read | perms::owner_write);
}

}  // namespace
}  // namespace sunflock::internal
