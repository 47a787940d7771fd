// The worth of stored energy and the controls, by hand and against the plant.
#include <gtest/gtest.h>

#include "engine/control/curves.hpp"
#include "loop/outlooks.hpp"
#include "support/instruction_sets.hpp"
#include "workflows/simulate/plant.hpp"

namespace sunflock::internal {
namespace {

Conditions conditions_of(const SlotOutlook& slot, double price_per_kwh) {
  return {1,
          slot.mean_load_kw(),
          slot.mean_sun_kw(),
          slot.buy.at(price_per_kwh),
          slot.sell.at(price_per_kwh),
          slot.import_limit_kw,
          slot.export_limit_kw};
}

HomeControls controls_of(const HomeOutlook& home, const PriceOutlook& prices) {
  HomeControls controls;
  Series grid_kw(prices.bands.size());
  HomeController().control(home, prices, grid_kw, &controls);
  return controls;
}

// Lossless, 12 kWh and 3 kW, holding 3 kWh. Next hour pays 0.10 or 0.50 with even chances, for up
// to 3 kWh, and after that nothing for a long time. The tariff adds 0.20 to imports.
TEST(Controls, SellNowOnlyAboveWhatWaitingIsExpectedToEarn) {
  const Home home{
      .battery = {.capacity_kwh = 12, .start_kwh = 3, .charge_kw = 3, .discharge_kw = 3}};
  HomeOutlook outlook = outlook_of(home, 200);
  for (int slot = 0; slot < 2; ++slot) outlook.slots[slot].buy.fixed_per_kwh = 0.2;
  ByState unsure;
  for (int state = 0; state < kPriceStates; ++state) unsure[state] = state < 8 ? 0.1F : 0.5F;
  PriceOutlook prices{std::vector(200, certain(0)), {even_bands(-0.4, 0.05)}};
  prices.slots[1] = even_chances(unsure);

  // The 3 kWh are worth 0.30 each, and any more nothing.
  const HomeControls controls = controls_of(outlook, prices);
  const auto at = [&](double price) { return control_at(controls, 0, price); };
  EXPECT_EQ(at(0.32).max_battery_kw, -3);         // Sells.
  EXPECT_EQ(at(0.27).min_battery_kw, -3);         // Spares an import at 0.47,
  EXPECT_NEAR(at(0.27).max_battery_kw, 0, 0.25);  // but does not sell, to within half a level.
  EXPECT_NEAR(at(0.07).min_battery_kw, 0, 0.25);  // An import at 0.27 is cheaper than the battery.
  EXPECT_EQ(at(0.07).export_limit_kw, kNoLimit);
  EXPECT_EQ(at(-0.01).export_limit_kw, 0);
  EXPECT_FALSE(at(-0.19).is_solar_off);
  EXPECT_TRUE(at(-0.21).is_solar_off);  // Importing pays.
  EXPECT_EQ(at(-0.21).min_battery_kw, 3);
}

TEST(Controls, ChargeInTimeForAReserve) {
  const Home home{.battery = {.capacity_kwh = 12, .charge_kw = 3, .discharge_kw = 3}};
  HomeOutlook outlook = outlook_of(home, 4);
  outlook.slots[1].reserve_kwh = 5;
  const PriceOutlook prices{std::vector(4, certain(0.1)), {even_bands(0.2, 0.01)}};
  // The second hour can charge 3 kWh, so the first must charge 2, though it is dearer.
  EXPECT_NEAR(control_at(controls_of(outlook, prices), 0, 0.3).min_battery_kw, 2, 0.25);
}

TEST(Controls, AHomeThatIsNotKnownSelfConsumesWithinItsLimits) {
  const Home home{.battery = {.capacity_kwh = 12, .charge_kw = 3, .discharge_kw = 4}};
  HomeOutlook outlook = outlook_of(home, 2);
  outlook.is_known = false;
  outlook.slots[0].export_limit_kw = 1.5;
  const HomeControls controls =
      controls_of(outlook, {std::vector(2, certain(1)), {even_bands(0, 1)}});
  ASSERT_EQ(controls.size(), 1U);
  EXPECT_EQ(controls[0].min_battery_kw, -4);
  EXPECT_EQ(controls[0].max_battery_kw, 3);
  EXPECT_EQ(controls[0].export_limit_kw, 1.5);
}

// The cost of going on from each of many stored energies, by trying every pair of them on the
// plant.
constexpr int kFine = 4 * kLevels;
using Costs = std::array<double, kFine + 1>;

Costs try_every_move(const Home& home, const Conditions& now, const Costs& after) {
  const Battery& battery = home.battery;
  const Plant plant(home, Inverter::two_way);
  const double step_kwh = (battery.capacity_kwh - battery.min_kwh) / kFine;
  Costs before;
  before.fill(kNoLimit);
  for (int from = 0; from <= kFine; ++from) {
    for (int to = 0; to <= kFine; ++to) {
      const double gain = (to - from) * step_kwh;
      const double kw =
          gain > 0 ? gain / battery.charge_efficiency : gain * battery.discharge_efficiency;
      const double grid_kw = std::max({plant.grid_kw(now.load_kw, now.sun_kw, kw),
                                       -now.export_limit_kw, now.load_kw - home.inverter_kw});
      const bool is_possible =
          kw <= battery.charge_kw && -kw <= battery.discharge_kw &&
          grid_kw <= plant.grid_kw(now.load_kw, 0, kw) + 1e-9 &&
          grid_kw <= std::min(now.import_limit_kw, now.load_kw + home.inverter_kw);
      if (!is_possible) continue;
      const double cost = grid_kw * (grid_kw > 0 ? now.buy_per_kwh : now.sell_per_kwh) +
                          battery.wear_per_kwh * std::max(-kw, 0.0);
      before[from] = std::min(before[from], cost + after[to]);
    }
  }
  return before;
}

TEST(Worth, MatchesTryingEveryMove) {
  constexpr int kSlots = 4;
  for (unsigned seed = 0; seed < 12; ++seed) {
    RandomHomes random(seed);
    const Home home = random.home();
    HomeOutlook outlook = outlook_of(home, kSlots);
    std::vector<PriceStates> prices;
    std::vector<std::array<double, 2>> low_and_high;
    for (SlotOutlook& slot : outlook.slots) {
      slot = random.slot();
      const auto& pair =
          low_and_high.emplace_back(std::array{random.between(0, 0.1), random.between(0.1, 0.6)});
      ByState states;
      for (int state = 0; state < kPriceStates; ++state) states[state] = pair[state / 8];
      prices.push_back(even_chances(states));
    }
    testing::with_each_instruction_set([&] {
      std::vector<Worth> worths(kSlots);
      find_worths(outlook, prices, worths);
      const double level_kwh = (home.battery.capacity_kwh - home.battery.min_kwh) / kLevels;
      Costs costs{};
      for (int point = 1; point <= kFine; ++point)
        costs[point] = costs[point - 1] - worths.back()[(point - 1) / 4][0] * level_kwh / 4;
      std::array<Costs, 2> by_price{};
      for (int slot = kSlots - 1; slot > 0; --slot) {
        for (const int side : {0, 1})
          by_price[side] = try_every_move(
              home, conditions_of(outlook.slots[slot], low_and_high[slot][side]), costs);
        for (int point = 0; point <= kFine; ++point)
          costs[point] = (by_price[0][point] + by_price[1][point]) / 2;
      }
      // Both are on grids, so they are compared as the worth of the first so many kWh.
      for (const int side : {0, 1}) {
        double total = 0;
        for (int level = 0; level < kLevels; ++level) {
          total += level_kwh * worths[0][level][8 * side];
          EXPECT_NEAR(total, by_price[side][0] - by_price[side][4 * level + 4], 0.1 * level_kwh)
              << "seed " << seed << ", level " << level;
        }
      }
    });
  }
}

TEST(Curves, AreWhatThePlantDoesAndNeverRiseWithThePrice) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    RandomHomes random(seed);
    PriceOutlook prices{.bands = {even_bands(-0.6, 0.1)}};
    prices.bands[0].likely = 7;
    for (int slot = 0; slot < 6; ++slot) prices.slots.push_back(certain(random.between(-0.2, 0.5)));
    std::vector<Home> homes;
    std::vector<HomeOutlook> outlooks;
    std::vector<HomeControls> controls;
    for (int home = 0; home < 3; ++home) {
      HomeOutlook& outlook =
          outlooks.emplace_back(outlook_of(homes.emplace_back(random.home()), 6));
      for (SlotOutlook& slot : outlook.slots) {
        slot = random.slot();
        if (home == 2) slot.sell.fixed_per_kwh += 0.3;  // A premium feed-in tariff.
      }
      controls.push_back(controls_of(outlook, prices));
    }
    double last_kw = kNoLimit;
    for (const PowerCurves curves = sum_curves(controls, 1);
         const PowerAtPrice& point : curves[0]) {
      double kw = 0;
      for (int home = 0; home < 3; ++home) {
        kw += Plant(homes[home], Inverter::two_way)
                  .follow(control_at(controls[home], 0, point.from_price_per_kwh),
                          conditions_of(outlooks[home].slots[0], 0), outlooks[home].stored_kwh)
                  .grid_kw;
      }
      EXPECT_NEAR(point.power_kw, kw, 1e-9) << "seed " << seed;
      EXPECT_LT(point.power_kw, last_kw) << "seed " << seed << " at " << point.from_price_per_kwh;
      last_kw = point.power_kw;
    }
  }
}

}  // namespace
}  // namespace sunflock::internal
