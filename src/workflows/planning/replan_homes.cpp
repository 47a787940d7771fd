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
  LocalFleet fleet(homes, margins, horizon, {.start = &whole});
  const bool can_plan_alone = fleet.outline().impossible.empty();
  WholeAccounts result{fleet.outline()};
  if (can_plan_alone) {
    fleet.keep();
    result.alone = fleet.plan_alone();
    result.alone.losses = 0;
  } else {
    result.alone.grid_kw = sum_by_site(homes, result.outline.sites, whole.grid_kw);
  }
  result.accounts = fleet.accounts();
  result.shifted_kwh = fleet.shifted_kwh();
  for (int home = 0; home < count(homes.list); ++home) {
    const Account planned = account_of(homes, horizon.slot_hours(), whole, home, horizon.slots);
    Account& account = result.accounts[home];
    account.bill = planned.bill;
    account.wear = planned.wear;
    if (!can_plan_alone) {
      account.bill_alone = planned.bill;
      account.wear_alone = planned.wear;
      result.alone.cost += planned.bill + planned.wear;
    }
    result.alone.losses += account.loss();
  }
  return result;
}

}  // namespace sunflock::internal
