// AEMO's format for meter data. A 200 row opens a channel, each 300 row holds one day of it, and
// 400 rows give the quality of parts of that day.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/series/home_formats/home_file.hpp"
#include "io/series/question.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kDayMinutes = 1440;

class Nem12Reader {
 public:
  Nem12Reader(const SeriesSource& source, char usual, int file, HomeFile& result)
      : source_(source), usual_(usual), file_(file), result_(result) {}

  void read(const Row& row) {
    const std::string_view kind = row.text(0);
    if (kind == "400") return read_quality(row);
    end_day();
    if (kind == "200") return open_channel(row);
    if (kind == "300") return read_day(row);
    if (kind == "100") return open_file(row);
    if (kind != "500" && kind != "900")
      refuse(row, 0, "a NEM12 row starts with 100, 200, 300, 400, 500 or 900");
  }

  void finish() {
    end_day();
    Understanding& understanding = result_.understanding;
    const std::string& name = understanding.files.front();
    if (estimated_ > 0) {
      understanding.warnings.push_back(
          fmt::format("{}: {} of quality E are forward estimates, and are taken as missing", name,
                      counted(estimated_, "value")));
    }
    if (substituted_ > 0)
      understanding.assumptions.emplace_back("substituted readings (quality S and F) are used");
    if (source_.column.empty() || !result_.days.empty()) return;
    throw Question(fmt::format("{}: there is no channel {}, only {}; name one, or leave column out",
                               name, in_quotes(source_.column),
                               short_list(std::vector(suffixes_.begin(), suffixes_.end()))),
                   source_.with(&SeriesSource::column, ""));
  }

 private:
  [[noreturn]] static void refuse(const Row& row, int field, std::string_view rule) {
    throw InputError(fmt::format("{}: field {} is {}: {}", row.where(), field + 1,
                                 in_quotes(row.text(field)), rule));
  }

  static int whole_number(const Row& row, int field, int most) {
    const double value = parse_plain_number(row.text(field)).value_or(0);
    if (value < 1 || value > most || value != std::floor(value))
      refuse(row, field, fmt::format("it must be a whole number from 1 to {}", most));
    return static_cast<int>(value);
  }

  // 202401311230 or 20240131123000, as a number that orders them; 0 if there is none.
  static double moment_in(std::string_view field) {
    return parse_plain_number(field).value_or(0) * (field.size() == 12 ? 100 : 1);
  }

  void open_file(const Row& row) {
    written_ = moment_in(row.text(2));
    zone_ = row.text(3) == "WPNTKS" ? "+08:00" : "+10:00";  // Western Power.
  }

  void open_channel(const Row& row) {
    listed_ = lower_case(row.text(2).substr(0, 240));
    meter_ = row.text(1);
    suffix_ = row.text(4);
    if (meter_.empty()) refuse(row, 1, "the meter's NMI is needed");
    suffixes_.insert(suffix_);
    is_wanted_ = is_channel_wanted(source_, suffix_, lower_case(suffix_).starts_with(usual_));
    if (!is_wanted_) return;
    const auto unit = PowerUnit::parse(row.text(7));
    if (!unit) refuse(row, 7, "the unit must be Wh, kWh, MWh, W, kW or MW");
    unit_ = *unit;
    minutes_ = whole_number(row, 8, kDayMinutes);
    if (kDayMinutes % minutes_ != 0) refuse(row, 8, "the interval's minutes must divide a day");
    Understanding more;
    more.units = {fmt::format("{} in each interval", unit_.name)};
    if (!source_.unit.empty() && name_key(source_.unit) != name_key(unit_.name))
      more.warnings = {
          fmt::format("{}.unit is not used, since NEM12 gives each channel's own", source_.key)};
    result_.understanding.add(more);
  }

  void read_day(const Row& row) {
    if (meter_.empty()) refuse(row, 0, "a 200 row must come first");
    if (!is_wanted_) return;
    const auto date = parse_stamp(row.text(1));
    if (!date || date->has_clock) refuse(row, 1, "it must be a date such as 20240131");
    const int parts = kDayMinutes / minutes_;
    const std::string quality = lower_case(row.text(2 + parts));
    if (quality.empty() ||
        std::string_view("aefnsv").find(quality.front()) == std::string_view::npos) {
      refuse(
          row, 2 + parts,
          fmt::format("the quality flag must follow {} readings of {} minutes", parts, minutes_));
    }
    day_ = day_of(date->local);
    open_day_ = {{}, row.line(), file_, {moment_in(row.text(5 + parts)), written_}, listed_};
    for (int part = 0; part < parts; ++part) {
      const double value = quality.front() == 'n' ? kMissing : row.number_or_missing(2 + part);
      open_day_.kw.push_back(unit_.to_kw(value, 60 * minutes_));
    }
    heed_quality(quality, 0, parts);
    ++result_.understanding.rows;
  }

  void heed_quality(std::string_view quality, int first, int end) {
    if (quality.starts_with('s') || quality.starts_with('f')) substituted_ += end - first;
    if (quality.starts_with('e')) estimated_in_day_ += end - first;
    if (quality.starts_with('e') || quality.starts_with('n'))
      std::fill(open_day_.kw.begin() + first, open_day_.kw.begin() + end, kMissing);
  }

  void read_quality(const Row& row) {
    const std::string quality = lower_case(row.text(3));
    if (open_day_.kw.empty() || quality.empty() || quality.starts_with('a')) return;
    const int last = whole_number(row, 2, count(open_day_.kw));
    const int first = whole_number(row, 1, last);
    heed_quality(quality, first - 1, last);
  }

  void end_day() {
    if (open_day_.kw.empty()) return;
    open_day_.is_estimate = estimated_in_day_ >= open_day_.kw.size();
    estimated_ += std::exchange(estimated_in_day_, 0);
    result_.days.add(meter_, zone_, suffix_, day_, std::move(open_day_));
    open_day_ = {};
  }

  const SeriesSource& source_;
  char usual_;  // The first letter of the suffixes that are read unless others are stated.
  int file_;
  HomeFile& result_;
  std::string_view zone_ = "+10:00";
  double written_ = 0;
  std::set<std::string> suffixes_;
  std::size_t estimated_ = 0;
  std::size_t estimated_in_day_ = 0;
  std::size_t substituted_ = 0;
  std::string listed_;
  std::string meter_;
  std::string suffix_;
  bool is_wanted_ = false;
  PowerUnit unit_;
  int minutes_ = 30;
  int day_ = 0;
  MeterDays::Day open_day_;
};

// Some retailers' downloads lack the 100 row.
int first_nem12_record(const Table& table) {
  Row row;
  for (int record = 0; record < std::min(table.records(), 4) && table.columns() < 2000; ++record) {
    table.read_record(record, row);
    if (row.text(0) == "100" && lower_case(row.text(1)).starts_with("nem1")) return record;
    if (row.text(0) == "200" && PowerUnit::parse(row.text(7))) return record;
  }
  return -1;
}

}  // namespace

bool is_nem12_file(const Table& table) { return first_nem12_record(table) >= 0; }

HomeFile read_nem12(const Table& table, const SeriesSource& source, Quantity quantity, int file) {
  const int first = first_nem12_record(table);
  Row row;
  table.read_record(first, row);
  if (lower_case(row.text(1)) == "nem13") {
    throw InputError(fmt::format(
        "{}: NEM13 holds a meter's totals, not its intervals; ask for NEM12", row.where()));
  }
  refuse_table_options(source, table.name(), "NEM12");
  HomeFile result{{.is_metered = true, .understanding = {table, "NEM12"}}};
  Nem12Reader reader(source, quantity == Quantity::load ? 'e' : 'b', file, result);
  for (int record = first; record < table.records(); ++record) {
    table.read_record(record, row);
    reader.read(row);
  }
  reader.finish();
  result.understanding.warnings.push_back(net_meter_warning(
      source, quantity, quantity == Quantity::load ? "NEM12 channels E" : "NEM12 channels B"));
  return result;
}

}  // namespace sunflock::internal
