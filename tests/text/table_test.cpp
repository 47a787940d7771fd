#include "io/text/table.hpp"

#include <fmt/core.h>

#include <random>

#include "io/text/in_order.hpp"
#include "io/text/name_index.hpp"
#include "io/text/words.hpp"
#include "support/refusal.hpp"
#include "support/scratch_folder.hpp"

namespace sunflock::internal {
namespace {

using namespace std::string_literals;

Table table_of(const std::string& bytes, const TableOptions& options = {}) {
  return Table(decode_text("t.csv", bytes), options);
}

std::vector<double> numbers_of(const std::string& bytes, const TableOptions& options = {}) {
  const Table table = table_of(bytes, options);
  std::vector<double> values;
  for (const Row& row : table) values.push_back(row.number(table.column("x")));
  return values;
}

std::string as_utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 255);
    bytes += static_cast<char>(big_endian ? unit & 255 : unit >> 8);
  }
  return bytes;
}

TEST(Table, ReadsEveryWayOfSavingTheSameTable) {
  const std::vector<std::string> files = {
      "name,size_kw\nZoë,1234.5\nb,-0.25\n",
      "\xEF\xBB\xBFname,size_kw\r\nZoë,1234.5\r\nb,-0.25",
      "name,size_kw\rZo\xEB,1234.5\rb,-0.25\r\x1A",
      as_utf16(u"\uFEFFname\tsize_kw\r\nZoë\t1234.5\r\nb\t-0.25\r\n", false),
      as_utf16(u"name,size_kw\nZoë,1234.5\nb,-0.25\n", true),
      "name;size_kw\nZoë;1.234,5\nb;-0,25\n",
      "sep=|\nname|size_kw\nZoë|1'234.5\nb|\u22120.25\n",
      "name,size_kw\n\"Zoë\",\"1,234.50\"\n\"b\",\"-2.5E-1\"\n",
      "name,size_kw\nZoë,\"1\u00A0234,5\"\nb,\"-0,25\"\n",
      " NAME , Size (kW)\u00A0,,\n Zoë , +1234.5 ,,\n\n,,,\n b ,\t-.25,,\n",
      "Sizes, by name\nExported:;today\n\nname;size_kw\nZoë;1234,5\nb;-0,25\n",
      "Sizes,\nname,size_kw\nZoë,1234.5\n# joined here\nname,size_kw\nb,-0.25\n",
      "\"name,\"\"size_kw\"\"\"\n\"Zoë,\"\"1234.5\"\"\"\n\"b,\"\"-0.25\"\"\"\n"};
  for (const std::string& file : files) {
    const Table table = table_of(file);
    std::string seen;
    for (const Row& row : table)
      seen += fmt::format("{}={};", row.text(table.column("name")),
                          row.number(table.column("size_kw")));
    EXPECT_EQ(seen, "Zoë=1234.5;b=-0.25;") << file;
  }
}

TEST(Table, QuotedCellsComeBackAsTheyWereWritten) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<std::string> cells(12, "x");
    std::string file = "a,b,c\n";
    for (std::size_t index = 0; index < cells.size(); ++index) {
      std::string escaped;
      for (auto size = random() % 5; size > 0; --size) cells[index] += ",;\"\n\t =y"[random() % 8];
      cells[index] += 'z';
      for (const char letter : cells[index])
        escaped += letter == '"' ? "\"\"" : std::string(1, letter);
      file += '"' + escaped + (index % 3 == 2 ? "\"\n" : "\",");
    }
    const Table table = table_of(file);
    std::vector<std::string> seen;
    for (const Row& row : table) {
      for (int column = 0; column < row.size(); ++column) seen.emplace_back(row.text(column));
    }
    ASSERT_EQ(seen, cells) << file;
  }
}

TEST(Table, TheRestOfTheFileSettlesADoubtfulMark) {
  using Values = std::vector<double>;
  EXPECT_EQ(numbers_of("n;x\na;1.234\nb;0,5\n"), (Values{1234, 0.5}));
  EXPECT_EQ(numbers_of("n;x\na;1.234\nb;0.5\n"), (Values{1.234, 0.5}));
  EXPECT_EQ(numbers_of("n;x\n0,5;1.234\n"), Values{1234});
  EXPECT_EQ(numbers_of("n;x\n1.1;1,234\n1.2;0,5\n"), (Values{1.234, 0.5}));
  EXPECT_EQ(numbers_of("n,x\na,\"1,234\"\nb,0.5\n"), (Values{1234, 0.5}));
  EXPECT_REFUSED(numbers_of("n;x\na;439\nb;1.234\n"), "t.csv:3", "1.234", "thousands");
  EXPECT_REFUSED(numbers_of("n,x\na,\"1,234\"\n"), "t.csv:2", "thousands");
  EXPECT_EQ(numbers_of("n;x\na;439\nb;1.234\n", {.decimal = DecimalMark::comma}),
            (Values{439, 1234}));
}

TEST(Table, NeverReadsABadOrMissingValueAsANumber) {
  for (const char* cell : {"", "-", "NaN", "#N/A", "null", "Unavailable"}) {
    EXPECT_REFUSED(numbers_of("n;x\n\na;"s + cell), "t.csv:3", "a number is needed");
  }
  for (const char* cell : {"inf", "1e999", "1.2.3", "1,23,4", "12 kW", "0x10", "1 2", "+-1", "."}) {
    EXPECT_REFUSED(numbers_of("n;x\na;"s + cell), "t.csv:2", cell, "finite number");
  }
}

TEST(Table, NamesWhatIsWrongWithItsShape) {
  EXPECT_REFUSED(numbers_of("n,x\n\"a\nb\",1\nc,1,5\n"), "t.csv:4", "beyond the header");
  EXPECT_REFUSED(table_of("n,x\na,1\n\"b,2\n"), "t.csv:3", "never closed");
  EXPECT_REFUSED(numbers_of("x,X\n1,2\n"), "occurs twice");
  EXPECT_REFUSED(table_of(" \n,,\n"), "empty");
  EXPECT_REFUSED(table_of("PK\x03\x04..."), "spreadsheet");
  EXPECT_REFUSED(table_of("a,b\n1,\0\0\n"s), "t.csv:2", "UTF-8");
  const std::vector<std::string_view> known = {"id", "battery_kwh", "charge_kw"};
  EXPECT_REFUSED(table_of("id,batery_kwh\na,1\n").reject_unknown_columns(known), "batery_kwh",
                 "did you mean battery_kwh");
}

TEST(Table, ASeriesHeaderStandsAboveItsFirstDatedRow) {
  const auto shown = [](const std::string& head, const std::string& foot = "",
                        std::optional<int> line = {}) {
    const Table table = table_of(head + "2024-01-01 00:00,1\n2024-01-01 01:00,2\n" + foot,
                                 {.is_series = true, .header_line = line});
    return fmt::format("{}|{}|{}", table.header()[0], table.header()[1], table.rows());
  };
  EXPECT_EQ(shown("Meter,Kind,From,To\n7,curve,01/01/2024,02/01/2024\nAt,Use\n"), "At|Use|2");
  EXPECT_EQ(shown("Meter,7\nAt,Use\n", "Total,3\nUse: in W\n"), "At|Use|2");
  EXPECT_EQ(shown("At,Use\n[dd.MM.yyyy],[W]\n"), "At [dd.MM.yyyy]|Use [W]|2");
  EXPECT_EQ(shown("At,Use\n", "Meter,x\nAt,Use\n2024-01-01 02:00,3\n"), "At|Use|3");
  EXPECT_EQ(shown("At,Use\nsoon,0\n"), "At|Use|3");
  EXPECT_EQ(shown("At,Use\nWhen,What\n", "", 1), "At|Use|2");
  EXPECT_EQ(shown(""), "time|value|2");
  EXPECT_REFUSED(shown("At,Use\n\n", "", 2), "t.csv:2", "header_row");
}

TEST(Table, LeavesOutNotesButNotAMisspeltColumn) {
  const std::vector<std::string_view> known = {"id", "tariff", "battery_kwh"};
  std::vector<std::string> warnings;
  table_of("id,Street,Remarks\na,High St,2 cats\n").reject_unknown_columns(known, &warnings);
  EXPECT_TRUE(testing::says(warnings, {"t.csv:1", "Street", "Remarks"}));
  EXPECT_REFUSED(table_of("id,tarif\na,day\n").reject_unknown_columns(known, &warnings), "tariff");
  EXPECT_REFUSED(table_of("id,size\na,10\n").reject_unknown_columns(known, &warnings), "size");
}

TEST(Table, ALostValueDoesNotTakeTheDefault) {
  const Table table = table_of("n,x,y\na,-,#N/A\n");
  Row row;
  table.read(0, row);
  EXPECT_FALSE(row.optional_number(1));
  EXPECT_REFUSED(row.optional_number(2), "t.csv:2", "#N/A");
}

TEST(Table, RefusesInputPastTheLimitsWithoutReadingIt) {
  const testing::ScratchFolder folder;
  const auto path = folder.write("huge.csv", "");
  std::filesystem::resize_file(path, limits::kFileBytes + 1);
  EXPECT_REFUSED(FileSystem().text(path), "huge.csv", "2048 MiB");
  EXPECT_REFUSED(FileSystem().text(folder.path() / "absent.csv"), "absent.csv", "No such file");
}

TEST(Numbers, AreRoundedAsTheCLibraryRoundsThem) {
  std::mt19937_64 random(2);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string text = std::to_string(random()).substr(0, 1 + random() % 18);
    text.insert(random() % (text.size() + 1), ".");
    if (trial % 2 == 0) text.insert(0, "-");
    ASSERT_EQ(parse_plain_number(text), std::strtod(text.c_str(), nullptr)) << text;
  }
}

TEST(FileSystem, FilesInMemoryHideThoseOnDisk) {
  const testing::ScratchFolder folder;
  const auto path = folder.write("a.csv", "disk");
  folder.write("b.csv", "disk");
  folder.write(".hidden", "");
  const FileSystem files(FileSystem::MemoryFiles{{path.string(), "memory"}});
  EXPECT_EQ(files.bytes(folder.path() / "." / "a.csv"), "memory");
  EXPECT_EQ(files.bytes(folder.path() / "b.csv"), "disk");
  EXPECT_EQ(files.list(folder.path()), std::vector{path});
  EXPECT_EQ(FileSystem().list(folder.path()).size(), 2U);
}

TEST(NameIndex, PrefersTheExactNameAndNeverGuessesBetweenTwo) {
  const NameIndex index({"Ab", "aB", "Other", "aB"});
  EXPECT_EQ(index.find("aB"), 1);
  EXPECT_EQ(index.find("ab"), NameIndex::kAbsent);
  EXPECT_EQ(index.find("OTHER"), 2);
  EXPECT_EQ(index.first_repeat(), 3);
}

TEST(ParallelInOrder, ReportsTheFirstFault) {
  const auto fail_from_seven = [](int task) {
    if (task >= 7) throw InputError(fmt::format("task {}.", task));
  };
  EXPECT_REFUSED(parallel_in_order(100, fail_from_seven), "task 7.");
}

}  // namespace
}  // namespace sunflock::internal
