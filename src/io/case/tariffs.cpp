#include <fmt/core.h>

#include <algorithm>

#include "io/case/sections.hpp"
#include "io/case/slot_values.hpp"
#include "io/series/prices.hpp"

namespace sunflock::internal {
namespace {

// The factor or the addition of a tariff that follows a file of prices.
Series term_of(const Setting& setting, std::string_view name, double otherwise,
               const CaseContext& context) {
  const Setting* stated = setting.find(name);
  return stated ? slot_values(*stated, context, kAnyValue)
                : Series(context.horizon.slots, otherwise);
}

// Whether a tariff's prices are the wholesale market's own.
bool follows_market(const Setting& setting, const Setting& root, const CaseContext& context) {
  const Setting* market = root.find("market");
  const Setting* history = market ? market->find("history") : nullptr;
  if (history == nullptr || !names_files(setting)) return false;
  const auto source_of = [&](const Setting& files) {
    SeriesSource source =
        series_source(files, context, {"unit", "column", "region", "sequence", "factor", "add"});
    for (std::filesystem::path& path : source.paths) path = path.lexically_normal();
    return std::pair(source.paths, source.column);
  };
  return source_of(setting) == source_of(*history);
}

// factor * price + add, where both may change by slot: a wholesale price and a network charge.
Series dynamic_prices(const Setting& setting, const CaseContext& context, PriceUse use,
                      Notes& notes) {
  const SeriesSource source =
      series_source(setting, context, {"unit", "column", "region", "sequence", "factor", "add"});
  const auto prices = context.parsed<Prices>(
      source.fingerprint(), [&] { return read_prices(context.files, source, use); });
  notes.files("", prices->understanding);
  notes.first_day("the price per kWh", prices->per_kwh, context.clock.zone());
  Series values;
  if (fill_horizon(prices->per_kwh, prices->understanding, setting.key, context, values)) {
    notes.warnings.push_back(reuse_warning(setting.key, prices->understanding));
  } else if (context.reuse_series) {
    notes.warnings.push_back(fmt::format(
        "{}: each day is planned knowing this tariff's prices for it; if they are published only "
        "{} looks ahead",
        setting.key, context.histories ? "later, a simulation" : "after the bid, the backtest"));
  }
  const Series factor = term_of(setting, "factor", 1, context);
  const Series added = term_of(setting, "add", 0, context);
  for (int slot = 0; slot < count(values); ++slot) {
    values[slot] = factor[slot] * values[slot] + added[slot];
    if (!kAnyValue.holds(values[slot]))
      setting.fail(
          fmt::format("at {}, {}", context.horizon.slot_name(slot), kAnyValue.rule(values[slot])));
  }
  return values;
}

Series tariff_prices(const Setting& setting, const CaseContext& context, PriceUse use,
                     Notes& notes) {
  Series prices = names_files(setting) ? dynamic_prices(setting, context, use, notes)
                                       : slot_values(setting, context, kAnyValue);
  if (const std::string doubt = price_unit_doubt(prices); !doubt.empty()) {
    notes.warnings.push_back(fmt::format("{}: {}: {}", setting.origin, setting.key, doubt));
  }
  return prices;
}

std::string price_range(const Series& prices) {
  const auto [least, most] = std::minmax_element(prices.begin(), prices.end());
  return *least == *most ? fmt::format("{:g}", *least) : fmt::format("{:g} to {:g}", *least, *most);
}

}  // namespace

std::vector<Tariff> read_tariffs(const Setting& root, const CaseContext& context, Notes& notes) {
  const Series free(context.horizon.slots);
  const Setting* all = root.find("tariffs");
  if (context.histories != nullptr)
    context.histories->tariffs.resize(all ? std::max(count(all->items), 1) : 1);
  if (all != nullptr && all->kind != Setting::Kind::table)
    all->fail("it must hold tables, [tariffs.NAME]");
  if (all == nullptr || all->items.empty()) {
    notes.warnings.emplace_back("the case has no [tariffs.NAME], so every home's bill is zero");
    return {{"none", free, free}};
  }
  std::vector<Tariff> tariffs;
  for (const Setting& table : all->items) {
    const CaseSection section(table, {"import_per_kwh", "export_per_kwh"});
    const Setting* feed_in = section.find("export_per_kwh");
    Notes files;
    const auto prices = [&](const Setting& setting, PriceUse use, Series PassedOn::*share) {
      if (context.histories == nullptr || !follows_market(setting, root, context))
        return tariff_prices(setting, context, use, files);
      context.histories->tariffs[tariffs.size()].*share = term_of(setting, "factor", 1, context);
      return term_of(setting, "add", 0, context);
    };
    const Tariff& tariff = tariffs.emplace_back(
        Tariff{table.name,
               prices(section.require("import_per_kwh", "the price of a kWh drawn"),
                      PriceUse::forecast, &PassedOn::import_share),
               feed_in ? prices(*feed_in, PriceUse::feed_in, &PassedOn::export_share) : free});
    notes.heading("tariff", fmt::format("{}: imports at {}, exports at {} per kWh",
                                        in_quotes(tariff.name), price_range(tariff.import_per_kwh),
                                        price_range(tariff.export_per_kwh)));
    notes.append(files);
  }
  return tariffs;
}

}  // namespace sunflock::internal
