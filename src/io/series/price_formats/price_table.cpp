// Every price format but MMS is a table with one header. They differ in their clock and unit.
#include <fmt/core.h>

#include <algorithm>

#include "io/series/price_formats/price_columns.hpp"
#include "io/series/price_formats/price_rows.hpp"
#include "io/series/tables/mixed_rows.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr std::string_view kAemoDashboard = "AEMO dashboard";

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
  if (has({"|resolutioncode|"}) && has({"|mapcode|", "|areacode|"}))
    return {"ENTSO-E", european("UTC"), "per_mwh"};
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

// ENTSO-E names the bidding zone in the header of a column that has no cells.
std::string_view bidding_zone(const Table& table) {
  const std::string_view last = table.header().back();
  return lower_case(last).starts_with("bzn|") ? last : std::string_view();
}

}  // namespace

PriceFile read_price_table(const Table& table, const SeriesSource& source, PriceUse use, int file) {
  const PriceFormat format = recognise_price_format(table, title_text(table));
  PriceLayout layout{TimeColumns::require(table, source, format.clock)};
  const PriceColumns columns =
      find_price_columns(table, layout.time.other_columns(), source, format, use);
  layout.prices = columns.prices;
  layout.flags = QualityFlags(table, columns.prices, columns.others, source);
  layout.region = columns.region;
  layout.zone = bidding_zone(table);
  layout.period_type = table.find_column(format.name == kAemoDashboard ? "type" : "periodtype");
  const bool is_entsoe = format.name == "ENTSO-E" || table.find_column("mapcode") != Table::kAbsent;
  layout.sequence = is_entsoe ? table.find_column("sequence") : Table::kAbsent;
  if (!source.sequence && is_column_of_choice(table, layout.sequence, source))
    layout.sequence = Table::kAbsent;
  layout.intervention = table.find_column("intervention");
  if (use == PriceUse::forecast) layout.made = layout.time.column_of_writing();
  const PriceUnit unit =
      find_price_unit(table, columns, source, format).value_or(PriceUnit{1, kAssumedPriceUnit});
  layout.divisor = unit.divisor;

  PriceFile result{
      .has_found_region = columns.has_found_region,
      .is_named_wholesale = names_wholesale_price(table.header()[layout.prices.front()]),
      .understanding = {table, format.name}};
  PriceRows rows = read_price_rows(table, layout, source, use, result);
  FileClock clock(source, layout.time.habits(), file);
  if (rows.made.empty()) {
    result.parts.emplace_back(clock.place(rows.times), std::move(rows.per_kwh));
  } else {
    add_forecast_runs(rows.times, rows.per_kwh, rows.made, clock, result);
  }
  if (rows.times.empty()) return result;
  ask_about_clashing_rows(
      table, rows.made.empty() ? result.parts.front() : result.runs.front().values, columns.others,
      source, [&](std::string_view cell) { return rank_as_price(cell, use); });
  result.understanding.rows = rows.times.size();
  result.understanding.units = {
      fmt::format("{}, in the column {}", unit.name, column_names(table, layout.prices))};
  const bool is_guess = source.column.empty() && source.region.empty() && format.clock.zone.empty();
  if (const int rival = is_guess ? rival_price_column(table, columns) : -1; rival >= 0) {
    result.understanding.warnings.push_back(fmt::format(
        "{}: {} is taken as the price, but {} could be it too; name the one to read: {}",
        table.header_place(), column_names(table, layout.prices), column_names(table, {rival}),
        source.with(&SeriesSource::column, column_reference(table, rival)).line()));
  }
  layout.flags.report(result.understanding);
  layout.time.report(source, result.understanding);
  clock.report(result.understanding);
  return result;
}

}  // namespace sunflock::internal
