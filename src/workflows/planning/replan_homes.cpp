#include "workflows/planning/replan_homes.hpp"

#include <algorithm>
#include <cmath>

#include "engine/home/local_fleet.hpp"
#include "engine/home/meter.hpp"
#include "engine/solar/margin.hpp"
#include "model/sum_by_site.hpp"
#include "workflows/planning/open_slots.hpp"

namespace sunflock::internal {
namespace {

// A home's bill and wear over the first slots of its schedule.
Account account_of(const Homes& homes, double slot_hours, const Schedules& schedules, int index,
                   int slots) {
  const Home& home = homes.list[index];
  Account account{.bill = true_bill(homes.tariffs[home.tariff],
                                    schedules.grid_kw.row(index).first(slots), slot_hours)};
  for (const double kw : schedules.discharge_kw.row(index).first(slots)) {
    account.wear += slot_hours * home.battery.wear_per_kwh * kw;
  }
  return account;
}

// Today's homes, but in the past slots with the load that the schedules served, and no less sun
// than they used. Otherwise a forecast that was corrected since would pass for a gain.
Homes with_planned_past(Homes homes, std::span<const double> margins, const Schedules& whole,
                        int past_slots) {
  constexpr double kRoundingKw = 1e-5;
  for (int index = 0; index < count(homes.list); ++index) {
    Home& home = homes.list[index];
    for (int slot = 0; slot < past_slots; ++slot) {
      const double pv_kw = whole.pv_kw(index, slot);
      const double direct_kw =
          pv_kw + whole.discharge_kw(index, slot) - whole.charge_kw(index, slot);
      const bool rectifies = direct_kw < 0 && homes.inverter == Inverter::two_way;
      const double load_kw =
          whole.grid_kw(index, slot) +
          (rectifies ? direct_kw / home.inverter_efficiency : direct_kw * home.inverter_efficiency);
      if (std::abs(load_kw - home.load_kw[slot]) > kRoundingKw) home.load_kw[slot] = load_kw;
      const double share = 1 - margins[index];
      if (home.pv_forecast_kw.empty() || share == 0) continue;
      if (pv_kw > share * home.pv_forecast_kw[slot] + kRoundingKw)
        home.pv_forecast_kw[slot] = pv_kw / share;
    }
  }
  return homes;
}

// What a reading at the end of a slot found in a battery, less what its schedule put there.
double surprise_kwh(const Battery& battery, const Schedules& whole, int home, int slot,
                    double slot_hours) {
  constexpr double kRoundingKwh = 1e-4;
  const double before = slot == 0 ? battery.start_kwh : whole.stored_kwh(home, slot - 1);
  const double gain_kw = battery.charge_efficiency * whole.charge_kw(home, slot) -
                         whole.discharge_kw(home, slot) / battery.discharge_efficiency;
  const double surprise = whole.stored_kwh(home, slot) - before - slot_hours * gain_kw;
  return std::abs(surprise) > kRoundingKwh ? surprise : 0;
}

// A battery that was found emptier or fuller than planned would have been so alone too. Each such
// reading moves the lone battery by as much, as far as it has room, and the home plans on from it.
// Where some home then has no schedule, `impossible` says why.
Schedules alone_through_readings(const Homes& homes, std::span<const double> margins,
                                 const Horizon& horizon, const Schedules& whole, int past_slots,
                                 Schedules alone, std::string& impossible) {
  for (int slot = 0; slot < past_slots; ++slot) {
    std::vector<double> stored_kwh = stored_after(homes, alone, slot + 1);
    bool is_surprised = false;
    for (int home = 0; home < count(homes.list); ++home) {
      const Battery& battery = homes.list[home].battery;
      const double surprise = surprise_kwh(battery, whole, home, slot, horizon.slot_hours());
      if (surprise == 0) continue;
      is_surprised = true;
      const double found = whole.stored_kwh(home, slot);
      stored_kwh[home] = std::clamp(stored_kwh[home] + surprise, std::min(found, battery.min_kwh),
                                    std::max(found, battery.capacity_kwh));
    }
    if (!is_surprised) continue;
    const Homes later = open_part(homes, slot + 1, stored_kwh);
    const LocalFleet fleet(later, margins, open_part(horizon, slot + 1));
    impossible = fleet.outline().impossible;
    if (!impossible.empty()) break;
    alone = join(alone, fleet.schedules_alone());
  }
  return alone;
}

}  // namespace

PastCost past_cost(const Homes& homes, const Horizon& horizon, const Replan& replan) {
  PastCost past;
  for (int home = 0; home < count(homes.list); ++home) {
    const Account account =
        account_of(homes, horizon.slot_hours(), replan.earlier.schedules, home, replan.past_slots);
    past.bills += account.bill;
    past.wear += account.wear;
  }
  return past;
}

bool is_stored_as_planned(const Homes& homes, const Replan& replan) {
  constexpr double kRoundingKwh = 1e-5;
  return std::ranges::equal(
      replan.stored_kwh, stored_after(homes, replan.earlier.schedules, replan.past_slots),
      [](double held, double planned) { return std::abs(held - planned) <= kRoundingKwh; });
}

Schedules whole_schedules(const Replan& replan, const Schedules& open) {
  Schedules whole = join(replan.earlier.schedules, open);
  for (int home = 0; replan.past_slots > 0 && home < count(replan.stored_kwh); ++home) {
    whole.stored_kwh(home, replan.past_slots - 1) = replan.stored_kwh[home];
  }
  return whole;
}

Envelopes whole_envelopes(const Replan& replan, const Envelopes& open) {
  const Matrix& grid_kw = replan.earlier.schedules.grid_kw;
  return {join(grid_kw, open.min_grid_kw), join(grid_kw, open.max_grid_kw)};
}

WholeAccounts whole_accounts(const Homes& todays_homes, const Solar& solar, const Horizon& horizon,
                             const Schedules& whole, int past_slots) {
  const std::vector<double> margins = home_margins(solar, todays_homes);
  const Homes homes = with_planned_past(todays_homes, margins, whole, past_slots);
  const LocalFleet fleet(homes, margins, horizon);
  WholeAccounts result{fleet.outline()};
  std::string& impossible = result.outline.impossible;
  Schedules alone;
  if (impossible.empty()) {
    alone = alone_through_readings(homes, margins, horizon, whole, past_slots,
                                   fleet.schedules_alone(), impossible);
  }
  if (!impossible.empty()) alone = whole;

  const double hours = horizon.slot_hours();
  result.alone.grid_kw = sum_by_site(homes, result.outline.sites, alone.grid_kw);
  for (int home = 0; home < count(homes.list); ++home) {
    Account& account =
        result.accounts.emplace_back(account_of(homes, hours, whole, home, horizon.slots));
    const Account lone = account_of(homes, hours, alone, home, horizon.slots);
    account.bill_alone = lone.bill;
    account.wear_alone = lone.wear;
    double& shifted_kwh = result.shifted_kwh.emplace_back();
    for (int slot = 0; slot < horizon.slots; ++slot) {
      shifted_kwh += hours * std::abs(whole.grid_kw(home, slot) - alone.grid_kw(home, slot));
    }
    result.alone.cost += lone.bill + lone.wear;
    result.alone.losses += account.loss();
    result.alone.shifted_kwh += shifted_kwh;
  }
  return result;
}

}  // namespace sunflock::internal
