#include "io/series/price_formats/price_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/series/question.hpp"
#include "io/series/tables/columns.hpp"
#include "io/series/tables/interval_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

bool names_price(std::string_view title) {
  return contains_any(name_key(title),
                      {"price", "preis", "rrp", "lmp", "lbmp", "perkwh", "permwh"});
}

bool names_money(std::string_view title) {
  return contains_any(lower_case(title), {"€", "$", "£", "/mwh", "/kwh"}) ||
         has_word(title, {"precio", "prix", "prezzo", "prijs", "pris", "cena", "hinta", "tariff",
                          "rate", "spot", "eur", "usd", "aud", "gbp"});
}

// "Price Version" and "Price Area" are about a price, but are none.
bool names_label(std::string_view title) {
  const std::vector<std::string> words = words_of(title.substr(0, title.find_first_of("([")));
  return has_word(title, {"version", "revision"}) ||
         (!words.empty() &&
          is_one_of(words.back(), {"id", "ptid", "flag", "type", "status", "code", "count", "run",
                                   "rank", "nbr", "number", "sequence", "quality"}));
}

bool names_part_of_price(std::string_view title) {
  return has_word(title, {"congestion", "loss", "losses", "component", "adder", "cap", "floor",
                          "low", "high", "min", "max", "change"});
}

bool names_other_goods(std::string_view title) {
  return has_word(title, {"gas", "coal", "oil", "carbon", "eua"});
}

bool names_amount(std::string_view title) {
  return has_word(title, {"volume", "load", "demand", "quantity", "generation", "consumption",
                          "menge", "volumen"}) &&
         !names_price(title) && !names_money(title);
}

// Keeps the columns that fit, if any does.
void prefer(const Table& table, std::vector<int>& columns, const auto& fits) {
  const auto lacks = [&](int column) { return !fits(table.header()[column]); };
  if (columns.size() > 1 && !std::ranges::all_of(columns, lacks)) std::erase_if(columns, lacks);
}

void prefer_words(const Table& table, std::vector<int>& columns, Words parts) {
  prefer(table, columns,
         [&](std::string_view title) { return contains_any(name_key(title), parts); });
}

// What is left of the columns by the evidence of their names and cells.
std::vector<int> likely_prices(const Table& table, std::vector<int> columns,
                               const PriceFormat& format, std::optional<PriceUse> use) {
  prefer(table, columns, [](std::string_view title) { return !names_label(title); });
  prefer(table, columns, [](std::string_view title) { return !names_other_goods(title); });
  prefer_words(table, columns, {format.price_key});
  prefer(table, columns, names_price);
  prefer(table, columns, [](std::string_view title) { return !names_part_of_price(title); });
  prefer_words(table, columns, {"dayahead", "valueincvat"});
  if (use)
    prefer_words(table, columns,
                 use == PriceUse::feed_in ? Words{"export", "feedin"} : Words{"import"});
  if (columns.size() > 1) take_out_text_columns(table, columns);
  prefer(table, columns, names_money);
  return columns;
}

bool holds_region(const Table& table, int column, const std::string& region) {
  RegionFilter filter(region);
  Row row;
  for (int index = 0; index < table.rows(); ++index) {
    table.read_start(index, column + 1, row);
    if (filter.accepts(row.text(column))) return true;
  }
  return false;
}

// A stated region is looked for in the usual column, then in the header, then in any column.
void find_region(const Table& table, const std::vector<int>& columns, const SeriesSource& source,
                 PriceColumns& found) {
  found.region = table.find_column(
      {"region", "regionid", "area", "price area", "bidding zone", "zone", "mapcode"});
  found.has_found_region = found.region != Table::kAbsent;
  if (source.region.empty() ||
      (found.has_found_region && holds_region(table, found.region, source.region)))
    return;
  std::vector<int> numbers = columns;
  const std::vector<int> words = take_out_text_columns(table, numbers);
  if (!found.has_found_region && source.column.empty()) {
    found.prices = columns_named(table, numbers, source.region);
    found.has_found_region = !found.prices.empty();
    if (found.has_found_region) return;
  }
  const auto names_place = [&](int column) {
    return has_word(table.header()[column], {"point", "node", "pnode", "zone", "location", "hub",
                                             "area", "region", "country", "ptid"}) &&
           !names_price(table.header()[column]);
  };
  for (const int column : columns) {
    const bool may_hold =
        std::ranges::count(words, column) > 0 || names_label(table.header()[column]);
    if (may_hold && holds_region(table, column, source.region)) {
      found.region = column;
      break;
    }
    if (found.region == Table::kAbsent && may_hold && names_place(column)) found.region = column;
  }
  found.has_found_region = found.region != Table::kAbsent;
}

[[noreturn]] void ask_for_price_column(const Table& table, const std::vector<int>& columns,
                                       const std::vector<int>& likely, const SeriesSource& source,
                                       const PriceColumns& found, const TitleRank& rank) {
  SeriesSource answer = source.with(&SeriesSource::column,
                                    column_reference(table, likeliest_column(table, likely, rank)));
  std::string cause =
      likely.size() > 1 ? "several columns could be the price" : "no column is named as a price";
  if (!source.region.empty() && found.region == Table::kAbsent) {
    cause = fmt::format("no one column is named {}", in_quotes(source.region));
    answer.region_is_markets = true;
  }
  const bool is_market = source.key.starts_with("market.") && found.region == Table::kAbsent;
  throw Question(fmt::format("{}: {}; there are {}; choose one{}", table.header_place(), cause,
                             column_names(table, columns),
                             is_market ? " with market.region, or like this" : ""),
                 answer);
}

}  // namespace

int rank_as_price(std::string_view title, PriceUse use) {
  const bool is_export = contains_any(name_key(title), {"export", "feedin"});
  if (names_label(title) || names_amount(title) || names_other_goods(title)) return -1;
  return (names_price(title) || names_money(title) ? 4 : 0) +
         (names_wholesale_price(title) ? 2 : 0) +
         (is_export ? (use == PriceUse::feed_in ? 1 : -1) : 0) -
         (names_part_of_price(title) ? 3 : 0);
}

PriceColumns find_price_columns(const Table& table, std::vector<int> columns,
                                const SeriesSource& source, const PriceFormat& format,
                                PriceUse use) {
  const TitleRank rank = [&](std::string_view title) { return rank_as_price(title, use); };
  PriceColumns found;
  std::erase_if(columns, [&](int column) { return table.header()[column].empty(); });
  found.others = columns;
  if (!columns.empty() && !lower_case(table.header().back()).starts_with("bzn|"))
    find_region(table, columns, source, found);
  std::erase(columns, found.region);
  if (columns.empty()) {
    throw InputError(
        fmt::format("{}: there is no column of prices beside the times", table.header_place()));
  }
  if (!source.column.empty() || has_interval_values(table)) {
    found.prices = stated_value_columns(table, columns, source, rank);
  } else if (found.prices.size() != 1) {
    const bool lacks_region = !source.region.empty() && !found.has_found_region;
    const bool may_ignore_region = !lacks_region || !format.columns_are_regions;
    const std::vector<int> likely =
        likely_prices(table, found.prices.empty() ? columns : found.prices, format,
                      lacks_region ? std::nullopt : std::optional(use));
    if (likely.size() > 1 || names_label(table.header()[likely.front()]) ||
        names_amount(table.header()[likely.front()]) || !may_ignore_region)
      ask_for_price_column(table, columns, likely, source, found, rank);
    found.prices = likely;
  }
  std::erase_if(found.others, [&](int column) { return std::ranges::count(found.prices, column); });
  return found;
}

int rival_price_column(const Table& table, const PriceColumns& columns) {
  const auto is_rival = [&](int column) {
    const std::string_view title = table.header()[column];
    return contains_any(lower_case(title), {"/kwh", "/mwh"}) && !names_price(title) &&
           !names_part_of_price(title) && !names_other_goods(title) && !has_word(title, {"cost"});
  };
  const auto rival = std::ranges::find_if(columns.others, is_rival);
  return rival == columns.others.end() ? Table::kAbsent : *rival;
}

std::optional<PriceUnit> price_unit_in(std::string_view text) {
  const std::string key = name_key(text);
  if (contains_any(key, {"mwh", "megawatthour"})) return PriceUnit{1000, "per MWh"};
  if (!contains_any(key, {"kwh", "cents", "pence", "kilowatthour"})) return std::nullopt;
  const bool is_cents =
      has_word(text, {"c", "p", "ct", "cts", "snt", "øre", "öre", "ore", "rp", "rappen"}) ||
      contains_any(lower_case(text) + ' ', {"cent ", "cent/", "cent_", "cents", "pence", "¢"});
  return is_cents ? PriceUnit{100, "cents or pence per kWh"} : PriceUnit{1, "per kWh"};
}

std::optional<PriceUnit> stated_price_unit(const SeriesSource& source) {
  if (source.unit.empty()) return std::nullopt;
  if (const auto unit = price_unit_in(source.unit)) return unit;
  throw InputError(fmt::format("{}.unit is {}: it must be per_kwh, per_mwh or cents_per_kwh",
                               source.key, in_quotes(source.unit)));
}

std::optional<PriceUnit> find_price_unit(const Table& table, const PriceColumns& columns,
                                         const SeriesSource& source, const PriceFormat& format) {
  if (const auto unit = stated_price_unit(source)) return unit;
  if (const auto unit = price_unit_in(table.header()[columns.prices.front()])) {
    for (const int column : columns.prices) {
      if (price_unit_in(table.header()[column]).value_or(*unit).divisor == unit->divisor) continue;
      throw InputError(fmt::format("{}: the columns to be added ({}) need one unit",
                                   table.header_place(), column_names(table, columns.prices)));
    }
    return unit;
  }
  Row row;
  for (const int column : columns.others) {
    table.read(0, row);
    const bool is_of_units = is_one_of(name_key(table.header()[column]), {"unit", "units"});
    const auto unit = price_unit_in(row.text(column));
    if (!unit || !(is_of_units || contains_any(lower_case(row.text(column)), {"/", "per"})))
      continue;
    for (const std::string& cell : distinct_cells(table, column, 16)) {
      if (!is_of_units || price_unit_in(cell).value_or(*unit).divisor == unit->divisor) continue;
      throw Question(
          fmt::format("{}: the rows are in several units; pick those of one", table.header_place()),
          source.with(&SeriesSource::where,
                      std::vector<RowChoice>{
                          {column_reference(table, column), {std::string(row.text(column))}}}));
    }
    return unit;
  }
  const auto in_titles = price_unit_in(title_text(table));
  return in_titles ? in_titles : price_unit_in(format.unit);
}

bool names_wholesale_price(std::string_view title) {
  return has_word(title, {"lmp", "lbmp", "rrp", "spp", "hoep", "pun", "smp", "mcp"}) ||
         contains_any(name_key(title), {"settlementpointprice", "poolprice", "clearingprice"});
}

}  // namespace sunflock::internal
