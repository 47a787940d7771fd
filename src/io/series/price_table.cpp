// Every price format but MMS is a table with one header. They differ in their clock and unit.
#include <fmt/core.h>

#include <algorithm>

#include "io/series/price_rows.hpp"
#include "io/series/text_columns.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::string_view kAemoDashboard = "AEMO dashboard";

struct PriceFormat {
  std::string_view name;
  ClockHabits clock;
  std::string_view unit;       // Where the header gives none.
  std::string_view price_key;  // A part of the name_key of the usual column of prices.
  bool columns_are_regions = false;
};

PriceFormat recognise_price_format(const Table& table, const std::string& titles) {
  std::string keys = "|";
  for (int column = 0; column < std::min(table.columns(), 32); ++column)
    keys += name_key(table.header()[column]) + '|';
  const auto has = [&](Words parts) { return contains_any(keys, parts); };
  const auto european = [](std::string_view zone) {
    return ClockHabits{zone, StampSide::start, DateOrder::day_first};
  };
  if (has({"|settlementdate|"}) && has({"|rrp|"}))
    return {"AEMO price and demand", kAemoClock, "per_mwh"};
  if (has({"|settlementdate|spotprice"})) return {kAemoDashboard, kAemoClock, "per_mwh"};
  if (has({"|mtu"})) return {"ENTSO-E", european("Europe/Brussels"), "per_mwh", "dayahead"};
  if (has({"|datumvon|datumbis|", "|datum|anfang|ende|", "auflösungen|"}) ||
      (has({"|datum|uhrzeit|"}) && has({"|deutschland"})))
    return {.name = "SMARD", .clock = european("Europe/Berlin"), .columns_are_regions = true};
  if (has({"originalresolutions|", "calculatedresolutions|"}) ||
      (has({"|date|timeofday|", "|date|start|end|", "|startdate|enddate|"}) && has({"|germany"})))
    return {.name = "SMARD", .clock = {"Europe/Berlin"}, .columns_are_regions = true};
  if (contains_any(name_key(titles), {"elspot", "nordpool"}) ||
      has({"|hours|sys|", "|deliverystartcet|"})) {
    return {"Nord Pool", european("Europe/Oslo"), "per_mwh", "", true};
  }
  if (has({"|agile", "|valueincvat|"}))
    return {"Octopus Agile", european("Europe/London"), "cents_per_kwh"};
  return {"table of time and price"};
}

struct PriceUnit {
  double divisor = 1;
  std::string_view name;
};

std::optional<PriceUnit> price_unit_in(std::string_view text) {
  const std::string key = name_key(text);
  if (contains_any(key, {"mwh"})) return PriceUnit{1000, "per MWh"};
  if (!contains_any(key, {"kwh", "cents", "pence"})) return std::nullopt;
  std::string words = ' ' + lower_case(text) + ' ';
  std::replace_if(
      words.begin(), words.end(),
      [](char letter) { return std::string_view("_/()[]").find(letter) != std::string_view::npos; },
      ' ');
  const bool is_cents = contains_any(
      words, {" c ", " p ", " ct ", "cent ", "cents", "pence", "¢", "øre", "öre", " ore ", " rp "});
  return is_cents ? PriceUnit{100, "cents or pence per kWh"} : PriceUnit{1, "per kWh"};
}

// From the case, the column's name, a column of units, the titles or the format, in that order.
PriceUnit find_price_unit(const Table& table, int column, const SeriesSource& source,
                          const std::string& titles, const PriceFormat& format) {
  if (!source.unit.empty()) {
    if (const auto unit = price_unit_in(source.unit)) return *unit;
    throw InputError(fmt::format("{}.unit is {}: it must be per_kwh, per_mwh or cents_per_kwh",
                                 source.key, in_quotes(source.unit)));
  }
  Row first;
  table.read(0, first);
  for (const std::string_view text :
       {table.header()[column], first.text(table.find_column({"unit", "units"})),
        std::string_view(titles), format.unit}) {
    if (const auto unit = price_unit_in(text)) return *unit;
  }
  return {1, "per kWh (assumed)"};
}

// Keeps the columns whose name holds one of the words, if there are any.
void prefer_columns(const Table& table, std::vector<int>& columns, Words words) {
  const auto lacks = [&](int column) {
    return !contains_any(name_key(table.header()[column]), words);
  };
  if (!std::all_of(columns.begin(), columns.end(), lacks)) std::erase_if(columns, lacks);
}

int choose_price_column(const Table& table, std::vector<int> columns, const SeriesSource& source,
                        const PriceFormat& format, PriceUse use, bool has_region_column) {
  if (columns.empty())
    throw InputError(
        fmt::format("{}: there is no column of prices beside the times", table.header_place()));
  const std::string& wanted =
      !source.column.empty() || has_region_column ? source.column : source.region;
  const int named = wanted.empty() ? Table::kAbsent : find_named_column(table, columns, wanted);
  if (named != Table::kAbsent) return named;

  const std::string choices = column_names(table, columns);
  prefer_columns(table, columns, {format.price_key});
  prefer_columns(table, columns, {"price", "preis", "rrp", "lmp", "perkwh", "permwh"});
  prefer_columns(table, columns, {"dayahead", "valueincvat"});
  if (wanted.empty())
    prefer_columns(table, columns,
                   use == PriceUse::feed_in ? Words{"export", "feedin"} : Words{"import"});
  take_out_text_columns(table, columns);
  const bool must_be_named =
      !wanted.empty() && (format.columns_are_regions || !source.column.empty());
  if (columns.size() == 1 && !must_be_named) return columns.front();
  if (!wanted.empty()) {
    throw InputError(fmt::format("{}: no one column is named {}; there are {}",
                                 table.header_place(), in_quotes(wanted), choices));
  }
  const bool is_market = source.key.starts_with("market.") && !has_region_column;
  throw InputError(fmt::format("{}: several columns could be the price ({}); choose one with {}",
                               table.header_place(), choices,
                               is_market ? "market.region" : source.advice("column", "...")));
}

// ENTSO-E names the bidding zone in the header of a column that has no cells.
std::string_view bidding_zone(const Table& table) {
  const std::string_view last = table.header().back();
  return lower_case(last).starts_with("bzn|") ? last : std::string_view();
}

}  // namespace

PriceFile read_price_table(const Table& table, const SeriesSource& source, PriceUse use, int file) {
  const std::string titles = title_text(table);
  const PriceFormat format = recognise_price_format(table, titles);
  PriceLayout layout{TimeColumns::require(table, source, format.clock)};
  layout.region = table.find_column(
      {"region", "regionid", "area", "price area", "bidding zone", "zone", "mapcode"});
  layout.zone = bidding_zone(table);
  layout.period_type = table.find_column(format.name == kAemoDashboard ? "type" : "periodtype");
  const bool is_entsoe = format.name == "ENTSO-E" || table.find_column("mapcode") != Table::kAbsent;
  layout.sequence = is_entsoe ? table.find_column("sequence") : Table::kAbsent;
  layout.intervention = table.find_column("intervention");
  std::vector<int> others = layout.time.other_columns();
  std::erase_if(others, [&](int column) {
    return column == layout.region || table.header()[column].empty();
  });
  layout.price = choose_price_column(table, others, source, format, use, layout.has_regions());
  const PriceUnit unit = find_price_unit(table, layout.price, source, titles, format);
  layout.divisor = unit.divisor;

  PriceFile result{.understanding = {table, format.name}};
  PriceRows rows = read_price_rows(table, layout, source.region, use, result);
  FileClock clock(source, layout.time.habits(), file);
  result.parts.emplace_back(clock.place(rows.times), std::move(rows.per_kwh));
  if (rows.times.empty()) return result;
  result.understanding.rows = rows.times.size();
  result.understanding.units = {
      fmt::format("{}, in the column {}", unit.name, in_quotes(table.header()[layout.price]))};
  clock.report(result.understanding);
  return result;
}

}  // namespace sunflock::internal
