#include <fmt/core.h>

#include <algorithm>

#include "io/series/price_formats/price_columns.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// The columns of one of the file's tables, from its I row.
struct MmsLayout {
  int time = Table::kAbsent;
  int region = Table::kAbsent;
  int price = Table::kAbsent;
  int intervention = Table::kAbsent;
  int made = Table::kAbsent;  // Of a forecast.
  bool is_forecast = false;
  bool is_half_hourly = false;
  bool is_trading = false;

  MmsLayout() = default;
  MmsLayout(const Row& row, std::string_view price_key) {
    for (int column = 4; column < row.size(); ++column) {
      const std::string key = name_key(row.text(column));
      if (is_one_of(key, {"settlementdate", "datetime", "intervaldatetime"})) time = column;
      if (key == "regionid") region = column;
      if (key == price_key) price = column;
      if (key == "intervention") intervention = column;
      if (key == "lastchanged" || (key == "rundatetime" && made == Table::kAbsent)) made = column;
    }
    is_forecast =
        contains_any(name_key(row.text(1)), {"predispatch", "p5min", "pdregion", "pd7day"});
    is_half_hourly = is_forecast && name_key(row.text(1)) != "p5min";
    is_trading = name_key(row.text(1)) == "trading";
    if (!is_forecast) made = Table::kAbsent;
  }

  // A file may hold a single interval. Trading intervals were half hours until October 2021.
  int seconds_ending(LocalSeconds end) const {
    constexpr LocalSeconds kFiveMinuteSettlement = 1'633'046'400;
    return is_half_hourly || (is_trading && end <= kFiveMinuteSettlement) ? 1800 : 300;
  }

  bool has_prices() const { return std::min({time, region, price}) != Table::kAbsent; }
};

RowTime mms_time(const Row& row, int column, const SeriesSource& source) {
  const DateOrder order =
      source.date_order == DateOrder::unknown ? kAemoClock.date_order : source.date_order;
  if (const auto stamp = parse_stamp(row.text(column), order)) return {*stamp, row.line()};
  throw InputError(fmt::format("{}: the time {} must be like 2024/01/31 12:30:00", row.where(),
                               in_quotes(row.text(column))));
}

}  // namespace

bool is_mms_file(const Table& table) {
  Row row;
  for (int record = 0; record < std::min(table.records(), 8); ++record) {
    table.read_record(record, row);
    if (row.text(0) == "I" && row.size() > 4 && parse_plain_number(row.text(3))) return true;
  }
  return false;
}

PriceFile read_mms_prices(const Table& table, const SeriesSource& source, PriceUse use, int file) {
  PriceFile result{.understanding = {table, "AEMO MMS"}};
  refuse_table_options(source, table.name(), "AEMO's MMS format");
  if (!source.more_columns.empty())
    throw InputError(
        fmt::format("{}: {}.column must name one column of an MMS file", table.name(), source.key));
  const std::string price_name = source.column.empty() ? "RRP" : source.column;
  const PriceUnit unit = stated_price_unit(source).value_or(PriceUnit{1000, "per MWh"});
  FileClock clock(source, kAemoClock, file);
  RegionFilter regions(source.region);
  MmsLayout layout;
  std::vector<RowTime> times;
  std::vector<double> prices;
  std::vector<UnixSeconds> made;
  const auto end_table = [&] {
    result.understanding.rows += times.size();
    if (!made.empty() || (!times.empty() && times.front().local == times.back().local)) {
      for (RowTime& time : times) time.stated_seconds = layout.seconds_ending(time.local);
    }
    if (!made.empty()) {
      add_forecast_runs(times, prices, made, clock, result);
    } else if (!times.empty()) {
      result.parts.emplace_back(clock.place(times), prices);
    }
    made.clear();
    times.clear();
    prices.clear();
  };
  Row row;
  for (int record = 0; record < table.records(); ++record) {
    table.read_record(record, row);
    if (row.text(0) == "I") {
      end_table();
      layout = MmsLayout(row, name_key(price_name));
    }
    if (row.text(0) != "D" || !layout.has_prices() || !regions.accepts(row.text(layout.region)))
      continue;
    if (row.optional_number(layout.intervention).value_or(0) != 0) {
      ++result.intervention_rows;
    } else if (layout.is_forecast && use == PriceUse::history) {
      ++result.forecast_rows;
    } else {
      times.push_back(mms_time(row, layout.time, source));
      prices.push_back(row.number_or_missing(layout.price) / unit.divisor);
      if (use == PriceUse::forecast && layout.made != Table::kAbsent)
        made.push_back(time_made(row, layout.made, source, kAemoClock));
    }
  }
  end_table();
  if (regions.seen().empty()) {
    throw InputError(
        fmt::format("{}: this MMS file has no table with SETTLEMENTDATE, REGIONID and {}",
                    table.name(), price_name));
  }
  result.regions = regions.seen();
  result.understanding.units = {std::string(unit.name)};
  clock.report(result.understanding);
  return result;
}

}  // namespace sunflock::internal
