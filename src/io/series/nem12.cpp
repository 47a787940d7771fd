// AEMO's format for meter data. A 200 row opens a channel, each 300 row holds one day of it, and
// 400 rows give the quality of parts of that day.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/series/home_formats.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kDayMinutes = 1440;

class Nem12Reader {
 public:
  Nem12Reader(const Table& table, char wanted) : wanted_(wanted), days_(table.name()) {}

  void read(const Row& row) {
    const std::string_view kind = row.text(0);
    if (kind == "400") return read_quality(row);
    end_day();
    if (kind == "200") return open_channel(row);
    if (kind == "300") return read_day(row);
    if (kind != "100" && kind != "500" && kind != "900")
      refuse(row, 0, "a NEM12 row starts with 100, 200, 300, 400, 500 or 900");
  }

  void finish(FileClock& clock, HomeSeries& series) {
    end_day();
    days_.finish(clock, series);
    series.understanding.add(found_);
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

  void open_channel(const Row& row) {
    meter_ = row.text(1);
    suffix_ = row.text(4);
    if (meter_.empty()) refuse(row, 1, "the meter's NMI is needed");
    is_wanted_ = lower_case(suffix_).starts_with(wanted_);
    if (!is_wanted_) return;
    const auto unit = PowerUnit::parse(row.text(7));
    if (!unit) refuse(row, 7, "the unit must be Wh, kWh, MWh, W, kW or MW");
    unit_ = *unit;
    minutes_ = whole_number(row, 8, kDayMinutes);
    if (kDayMinutes % minutes_ != 0) refuse(row, 8, "the interval's minutes must divide a day");
    Understanding more;
    more.units = {fmt::format("{} in each interval", unit_.name)};
    found_.add(more);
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
    open_day_.line = row.line();
    for (int part = 0; part < parts; ++part) {
      const double value = quality.front() == 'n' ? kMissing : row.number_or_missing(2 + part);
      open_day_.kw.push_back(unit_.to_kw(value, 60 * minutes_));
    }
    ++found_.rows;
  }

  void read_quality(const Row& row) {
    if (open_day_.kw.empty() || !lower_case(row.text(3)).starts_with('n')) return;
    const int last = whole_number(row, 2, count(open_day_.kw));
    const int first = whole_number(row, 1, last);
    std::fill(open_day_.kw.begin() + first - 1, open_day_.kw.begin() + last, kMissing);
  }

  void end_day() {
    if (!open_day_.kw.empty()) days_.add(meter_, suffix_, day_, std::move(open_day_));
    open_day_ = {};
  }

  char wanted_;  // The first letter of the suffix.
  MeterDays days_;
  Understanding found_;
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

HomeSeries read_nem12(const Table& table, const SeriesSource& source, Quantity quantity, int file) {
  const int first = first_nem12_record(table);
  Row row;
  table.read_record(first, row);
  if (lower_case(row.text(1)) == "nem13") {
    throw InputError(fmt::format(
        "{}: NEM13 holds a meter's totals, not its intervals; ask for NEM12", row.where()));
  }
  const bool is_western_power = row.text(3) == "WPNTKS";
  FileClock clock(source, {is_western_power ? "+08:00" : "+10:00"}, file);
  Nem12Reader reader(table, quantity == Quantity::load ? 'e' : 'b');
  for (int record = first; record < table.records(); ++record) {
    table.read_record(record, row);
    reader.read(row);
  }
  HomeSeries series{.understanding = {table, "NEM12"}};
  reader.finish(clock, series);
  series.understanding.warnings.push_back(
      source.key + (quantity == Quantity::load
                        ? ": the meter's import (NEM12 channels E) is taken as the load; behind a "
                          "net meter the true load is higher by the solar power used at home"
                        : ": the meter's export (NEM12 channels B) is taken as the solar output; "
                          "behind a net meter the true output is higher by what is used at home"));
  return series;
}

}  // namespace sunflock::internal
