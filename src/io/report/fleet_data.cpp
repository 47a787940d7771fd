#include "io/report/fleet_data.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "engine/numerics/dot.hpp"
#include "engine/solar/margin.hpp"
#include "io/report/sampling.hpp"

namespace sunflock::internal {
namespace {

// Budgets in homes times slots. A home has up to 13 series.
constexpr int kSampledHomeSlots = 200 * 48;
constexpr int kNamedHomeSlots = 400 * 48;

// What the page draws alike for one home and for many: sums over the homes that were added.
class HomeSums {
 public:
  explicit HomeSums(int slots) : rows_(kRows, slots) {}

  void add(const Home& home, double margin, const Plan& plan, int index) {
    const Schedules& schedules = plan.schedules;
    add_scaled(rows_.row(load), 1, home.load_kw);
    add_scaled(rows_.row(grid), 1, schedules.grid_kw.row(index));
    if (std::ranges::any_of(home.pv_forecast_kw, [](double kw) { return kw > 0; })) {
      add_scaled(rows_.row(forecast), 1, home.pv_forecast_kw);
      add_scaled(rows_.row(available), 1 - margin, home.pv_forecast_kw);
      add_scaled(rows_.row(solar), 1, schedules.pv_kw.row(index));
      ++with_solar_;
    }
    if (home.battery.capacity_kwh > 0) {
      add_scaled(rows_.row(battery), 1, schedules.charge_kw.row(index));
      add_scaled(rows_.row(battery), -1, schedules.discharge_kw.row(index));
      add_scaled(rows_.row(stored), 1, schedules.stored_kwh.row(index));
      add_reserve(home.battery);
      capacity_kwh_ += home.battery.capacity_kwh;
      start_kwh_ += home.battery.start_kwh;
      ++with_battery_;
    }
    if (plan.envelopes) {
      add_scaled(rows_.row(envelope_min), 1, plan.envelopes->min_grid_kw.row(index));
      add_scaled(rows_.row(envelope_max), 1, plan.envelopes->max_grid_kw.row(index));
      has_envelope_ = true;
    }
  }

  void write(PageData& data) const {
    data.integer("withSolar", with_solar_);
    data.integer("withBattery", with_battery_);
    data.series("loadKw", rows_.row(load));
    data.series("gridKw", rows_.row(grid));
    if (with_solar_ > 0) {
      data.series("forecastKw", rows_.row(forecast));
      data.series("availableKw", rows_.row(available));
      data.series("solarKw", rows_.row(solar));
    }
    if (with_battery_ > 0) {
      data.series("batteryKw", rows_.row(battery));
      data.series("storedKwh", rows_.row(stored));
      data.series("reserveKwh", rows_.row(reserve));
      data.number("capacityKwh", capacity_kwh_);
      data.number("startKwh", start_kwh_);
    }
    if (has_envelope_) {
      data.series("envelopeMinKw", rows_.row(envelope_min));
      data.series("envelopeMaxKw", rows_.row(envelope_max));
    }
  }

 private:
  enum Row {
    load,
    grid,
    forecast,
    available,
    solar,
    battery,
    stored,
    reserve,
    envelope_min,
    envelope_max
  };
  static constexpr int kRows = envelope_max + 1;

  void add_reserve(const Battery& limits) {
    for (int slot = 0; slot < rows_.columns(); ++slot) {
      const double by_slot = limits.reserve_kwh.empty() ? 0 : limits.reserve_kwh[slot];
      rows_(reserve, slot) += std::max(limits.min_kwh, by_slot);
    }
  }

  Matrix rows_;
  int with_solar_ = 0;
  int with_battery_ = 0;
  double capacity_kwh_ = 0;
  double start_kwh_ = 0;
  bool has_envelope_ = false;
};

// For each home that is listed, why: empty for one of the sample.
using HomeList = std::map<int, std::string>;

void add_reason(HomeList& list, int home, std::string_view reason) {
  std::string& reasons = list[home];
  reasons.append(reasons.empty() ? "" : ", ").append(reason);
}

void list_extremes(HomeList& list, const Homes& homes, const Plan& plan,
                   std::span<const double> margins) {
  const auto list_highest = [&](std::string_view reason, double above, const auto& score) {
    int best = -1;
    for (int home = 0; home < count(homes.list); ++home) {
      const double value = score(home);
      if (value <= above) continue;
      above = value;
      best = home;
    }
    if (best >= 0) add_reason(list, best, reason);
  };
  constexpr double kNoise = 1e-4;
  const Matrix& grid_kw = plan.schedules.grid_kw;
  const auto sum = [](const auto& values) { return std::reduce(values.begin(), values.end()); };
  list_highest("highest import", kNoise, [&](int at) { return std::ranges::max(grid_kw.row(at)); });
  list_highest("highest export", kNoise,
               [&](int at) { return -std::ranges::min(grid_kw.row(at)); });
  list_highest("most curtailed", kNoise, [&](int at) {
    return (1 - margins[at]) * sum(homes.list[at].pv_forecast_kw) -
           sum(plan.schedules.pv_kw.row(at));
  });
  list_highest("largest battery", 0, [&](int at) { return homes.list[at].battery.capacity_kwh; });
  if (plan.accounts.empty()) return;
  list_highest("highest bill", -kNoLimit, [&](int at) { return plan.accounts[at].bill; });
  list_highest("lowest bill", -kNoLimit, [&](int at) { return -plan.accounts[at].bill; });
  list_highest("largest payment", kNoise, [&](int at) { return plan.accounts[at].payment; });
  list_highest("most wear", kNoise, [&](int at) { return plan.accounts[at].wear; });
}

// Returns how many of the named homes are not listed.
int list_named(HomeList& list, const Case& problem) {
  std::set<std::string_view> names(problem.output.report_homes.begin(),
                                   problem.output.report_homes.end());
  int room = rows_within(kNamedHomeSlots, problem.horizon.slots, 1, 400);
  for (int home = 0; home < count(problem.homes.list) && !names.empty() && room > 0; ++home) {
    if (names.erase(problem.homes.list[home].id) == 0) continue;
    add_reason(list, home, "named in the case");
    --room;
  }
  return count(names);
}

// Finding the margin again would take longer than the rest of a small report.
std::vector<double> margins_of(const Case& problem, const Plan& plan) {
  const std::vector<Home>& homes = problem.homes.list;
  const auto has_own_risk = [](const Home& home) { return home.shortfall_risk.has_value(); };
  return std::ranges::any_of(homes, has_own_risk)
             ? home_margins(problem.solar, problem.homes)
             : std::vector<double>(homes.size(), plan.summary.solar_margin);
}

void add_home(PageData& data, const Case& problem, const Plan& plan, int index, double margin) {
  const Home& home = problem.homes.list[index];
  data.name("id", home.id);
  data.name("bus", home.site.bus);
  if (problem.grid.phases == 3) data.text("phases", phase_letters(home.site.phases));
  data.integer("tariff", home.tariff);
  data.series("importLimitKw", home.import_envelope_kw);
  data.series("exportLimitKw", home.export_envelope_kw);
  HomeSums day(problem.horizon.slots);
  day.add(home, margin, plan, index);
  day.write(data);
  if (plan.accounts.empty()) return;
  const Account& account = plan.accounts[index];
  data.number("bill", account.bill);
  data.number("wear", account.wear);
  data.number("billAlone", account.bill_alone);
  data.number("wearAlone", account.wear_alone);
  data.number("payment", account.payment);
}

void add_tariffs(PageData& data, const Homes& homes, const HomeList& list) {
  std::set<int> used;
  for (const auto& [home, reason] : list) used.insert(homes.list[home].tariff);
  data.objects("tariffs", used, [&](int index) {
    data.integer("index", index);
    data.name("name", homes.tariffs[index].name);
    data.series("importPrice", homes.tariffs[index].import_per_kwh);
    data.series("exportPrice", homes.tariffs[index].export_per_kwh);
  });
}

}  // namespace

void add_fleet(PageData& data, const Case& problem, const Plan& plan) {
  const std::vector<Home>& homes = problem.homes.list;
  const int slots = problem.horizon.slots;
  const std::vector<double> margins = margins_of(problem, plan);
  HomeSums fleet(slots);
  for (int home = 0; home < count(homes); ++home) fleet.add(homes[home], margins[home], plan, home);
  data.integer("count", count(homes));
  fleet.write(data);

  HomeList list;
  data.integer("namedButUnlisted", list_named(list, problem));
  list_extremes(list, problem.homes, plan, margins);
  const int sampled = rows_within(kSampledHomeSlots, slots, 2, 200);
  for (const int home : spread_indices(count(homes), sampled)) list.try_emplace(home);
  data.objects("homes", list, [&](const HomeList::value_type& entry) {
    data.text("reason", entry.second);
    add_home(data, problem, plan, entry.first, margins[entry.first]);
  });
  add_tariffs(data, problem.homes, list);
}

}  // namespace sunflock::internal
