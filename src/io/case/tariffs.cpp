#include <fmt/core.h>

#include <algorithm>

#include "io/case/price_checks.hpp"
#include "io/case/sections.hpp"
#include "io/case/slot_values.hpp"
#include "io/series/prices.hpp"

namespace sunflock::internal {
namespace {

// factor * price + add, where both may change by slot: a wholesale price and a network charge.
Series dynamic_prices(const Setting& setting, const CaseContext& context, PriceUse use,
                      Notes& notes) {
  const SeriesSource source =
      series_source(setting, context, {"unit", "column", "region", "factor", "add"});
  const auto prices = context.parsed<Prices>(
      source.fingerprint(), [&] { return read_prices(context.files, source, use); });
  notes.files("", prices->understanding);
  Series values;
  if (fill_horizon(prices->per_kwh, prices->understanding, setting.key, context, values)) {
    notes.warnings.push_back(reuse_warning(setting.key, prices->understanding));
  } else if (context.reuse_series) {
    notes.warnings.push_back(fmt::format(
        "{}: each day is planned knowing this tariff's prices for it; if they are published only "
        "after the bid, the backtest looks ahead",
        setting.key));
  }
  const auto term = [&](std::string_view name, double otherwise) {
    const Setting* stated = setting.find(name);
    return stated ? slot_values(*stated, context, kAnyValue) : Series(values.size(), otherwise);
  };
  const Series factor = term("factor", 1);
  const Series added = term("add", 0);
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
    const Tariff& tariff = tariffs.emplace_back(
        Tariff{table.name,
               tariff_prices(section.require("import_per_kwh", "the price of a kWh drawn"), context,
                             PriceUse::forecast, files),
               feed_in ? tariff_prices(*feed_in, context, PriceUse::feed_in, files) : free});
    notes.heading("tariff", fmt::format("{}: imports at {}, exports at {} per kWh",
                                        in_quotes(tariff.name), price_range(tariff.import_per_kwh),
                                        price_range(tariff.export_per_kwh)));
    notes.append(files);
  }
  return tariffs;
}

}  // namespace sunflock::internal
