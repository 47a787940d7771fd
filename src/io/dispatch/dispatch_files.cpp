#include "io/dispatch/dispatch_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>

#include "io/dispatch/host_tables.hpp"
#include "io/plan/summary_text.hpp"
#include "io/text/clock.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

const char* mode_of(const Control& control) {
  if (control.min_battery_kw > 0) return "charge";
  if (control.max_battery_kw < 0) return "discharge";
  if (control.min_battery_kw < 0) return control.max_battery_kw > 0 ? "self_consume" : "cover_load";
  return control.max_battery_kw > 0 ? "store_surplus" : "hold";
}

double limit_or_missing(double kw) { return kw == kNoLimit ? kMissing : kw; }

struct ControlColumn {
  const char* name;
  int decimals;
  double (*of)(const Control&);
};

constexpr std::array<ControlColumn, 6> kControlColumns{{
    {"from_price_per_kwh", kPriceDecimals,
     [](const Control& row) { return row.from_price_per_kwh; }},
    {"min_battery_kw", kPowerDecimals, [](const Control& row) { return row.min_battery_kw; }},
    {"max_battery_kw", kPowerDecimals, [](const Control& row) { return row.max_battery_kw; }},
    {"export_limit_kw", kPowerDecimals,
     [](const Control& row) { return limit_or_missing(row.export_limit_kw); }},
    {"import_limit_kw", kPowerDecimals,
     [](const Control& row) { return limit_or_missing(row.import_limit_kw); }},
    {"solar_limit_kw", kPowerDecimals,
     [](const Control& row) { return row.is_solar_off ? 0 : kMissing; }},
}};

std::string zoned(const Dispatch& dispatch) {
  return Zone::named(dispatch.horizon.time_zone).format(dispatch.at);
}

double power_at(const std::vector<PowerAtPrice>& curve, double price_per_kwh) {
  const auto above =
      std::ranges::upper_bound(curve, price_per_kwh, {}, &PowerAtPrice::from_price_per_kwh);
  return (above == curve.begin() ? *above : above[-1]).power_kw;
}

struct HostCounts {
  std::int64_t homes = 0;
  std::int64_t homes_on_default = 0;
  std::vector<std::string> missing;
};

HostCounts count_hosts(const Dispatch& dispatch) {
  HostCounts counts;
  for (const DispatchedHost& host : dispatch.hosts) {
    counts.homes += host.homes;
    counts.homes_on_default += host.homes_on_default;
    if (!host.absence.empty()) counts.missing.push_back(host.name);
  }
  return counts;
}

}  // namespace

ResultTable controls_table(const Dispatch& dispatch) {
  struct Place {
    int home;
    int index;
  };
  const auto rows = std::make_shared<std::vector<Place>>();
  for (int home = 0; home < count(dispatch.controls); ++home) {
    for (int index = 0; index < count(dispatch.controls[home]); ++index)
      rows->push_back({home, index});
  }
  const auto control = [&dispatch, rows](int row) -> const Control& {
    return dispatch.controls[(*rows)[row].home][(*rows)[row].index];
  };
  ResultTable table{
      .name = "controls",
      .items = count(*rows),
      .labels = {{"home", [&dispatch, rows](int row) { return dispatch.homes[(*rows)[row].home]; }},
                 {"time", [&dispatch, control](
                              int row) { return dispatch.horizon.stamps[control(row).slot]; }},
                 {"mode", [control](int row) { return mode_of(control(row)); }}},
      .numbers = std::vector<NumberColumn>(kControlColumns.size())};
  parallel_for(count(kControlColumns), [&](int index) {
    const ControlColumn& column = kControlColumns[index];
    std::vector<double> values;
    values.reserve(rows->size());
    for (const HomeControls& home : dispatch.controls)
      std::ranges::transform(home, std::back_inserter(values), column.of);
    table.numbers[index] = {column.name, std::move(values), column.decimals};
  });
  return table;
}

ResultTable curve_table(const Dispatch& dispatch) {
  std::vector<int> slots;
  std::vector<double> prices;
  std::vector<double> powers_kw;
  for (int slot = 0; slot < count(dispatch.curves); ++slot) {
    for (const PowerAtPrice& point : dispatch.curves[slot]) {
      slots.push_back(slot);
      prices.push_back(point.from_price_per_kwh);
      powers_kw.push_back(point.power_kw);
    }
  }
  return {.name = "curve",
          .items = count(slots),
          .labels = {{"time",
                      [&dispatch, slots](int row) { return dispatch.horizon.stamps[slots[row]]; }}},
          .numbers = {{"from_price_per_kwh", std::move(prices), kPriceDecimals},
                      {"power_kw", std::move(powers_kw)}}};
}

ResultTable forecast_table(const Dispatch& dispatch) {
  return {.name = "forecast",
          .times = dispatch.horizon.stamps,
          .numbers = {{"price_per_kwh", std::span(dispatch.price_per_kwh), kPriceDecimals},
                      {"load_kw", std::span(dispatch.load_kw)},
                      {"pv_kw", std::span(dispatch.pv_kw)}}};
}

std::vector<ResultTable> dispatch_tables(const Dispatch& dispatch) {
  std::vector<ResultTable> tables;
  if (dispatch.hosts.empty()) tables.push_back(controls_table(dispatch));
  tables.push_back(curve_table(dispatch));
  tables.push_back(forecast_table(dispatch));
  if (!dispatch.hosts.empty()) tables.push_back(hosts_table(dispatch));
  if (!dispatch.held.empty()) tables.push_back(limits_table(dispatch));
  return tables;
}

std::string dispatch_json(const Dispatch& dispatch) {
  nlohmann::ordered_json summary{{"kind", "dispatch"},
                                 {"at", zoned(dispatch)},
                                 {"start", dispatch.horizon.stamps.front()},
                                 {"slots", dispatch.horizon.slots},
                                 {"slot_minutes", dispatch.horizon.slot_minutes},
                                 {"homes", dispatch.homes.size()},
                                 {"homes_on_default", dispatch.homes_on_default},
                                 {"seconds", dispatch.seconds},
                                 {"warnings", dispatch.warnings}};
  if (dispatch.run != 0) summary["run"] = dispatch.run;
  if (!dispatch.hosts.empty()) {
    const HostCounts counts = count_hosts(dispatch);
    summary["homes"] = counts.homes;
    summary.erase("homes_on_default");
    summary["hosts"] = dispatch.hosts.size();
    summary["hosts_missing"] = counts.missing;
  }
  return summary.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string dispatch_text(const Dispatch& dispatch) {
  std::string text =
      summary_line("Dispatch", fmt::format("at {}, for {} of {} minutes, in {:.2g} s",
                                           zoned(dispatch), counted(dispatch.horizon.slots, "slot"),
                                           dispatch.horizon.slot_minutes, dispatch.seconds));
  if (!dispatch.homes.empty()) {
    text +=
        summary_line("Homes", fmt::format("{}, with {} on the safe default", dispatch.homes.size(),
                                          dispatch.homes_on_default.size()));
  }
  if (!dispatch.hosts.empty()) {
    const HostCounts counts = count_hosts(dispatch);
    text += summary_line("Hosts", fmt::format("{}, with {} missing", dispatch.hosts.size(),
                                              counts.missing.size())) +
            summary_line("Homes", fmt::format("{}, with {} on the safe default", counts.homes,
                                              counts.homes_on_default));
  }
  if (dispatch.curves.empty() || dispatch.curves.front().empty()) return text;
  const std::vector<PowerAtPrice>& now = dispatch.curves.front();
  const double price = dispatch.price_per_kwh.front();
  return text +
         summary_line("This slot",
                      fmt::format("the homes draw {:.1f} kW at the forecast price of {:.4f}",
                                  power_at(now, price), price)) +
         summary_line(
             "", fmt::format("and from {:.1f} kW at the lowest prices to {:.1f} kW at the highest",
                             now.front().power_kw, now.back().power_kw));
}

}  // namespace sunflock::internal
