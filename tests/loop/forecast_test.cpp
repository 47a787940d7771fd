// The forecasts, and what they may see.
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "engine/forecast/meter_model.hpp"
#include "engine/forecast/price_model.hpp"
#include "workflows/dispatch/readings.hpp"

namespace sunflock::internal {
namespace {

constexpr DayClock kHourly{.slots_per_day = 24};

// So many days, and then so many hours of today.
Series hours_of(int days, int hours, const std::function<double(int day, int hour)>& value) {
  Series values;
  for (int slot = 0; slot < 24 * days + hours; ++slot)
    values.push_back(value(slot / 24 - days, slot % 24));
  return values;
}

std::vector<int> next_day_from(int hour) {
  std::vector<int> slots(24);
  std::iota(slots.begin(), slots.end(), hour);
  return slots;
}

double mean_price(const PriceStates& states) {
  return std::inner_product(states.chance.begin(), states.chance.end(),
                            states.price_per_kwh.begin(), 0.0);
}

TEST(PriceForecasts, RepeatADayThatAlwaysRepeats) {
  const auto price = [](int, int hour) { return 0.05 + 0.01 * (hour % 24); };
  const Series values = hours_of(10, 6, price);
  const PastValues past{values, -240};
  const PriceForecast forecast =
      PriceModel(kHourly, past, {}).forecast(past, next_day_from(6), {}, 1);
  for (int ahead = 0; ahead < 24; ++ahead) {
    EXPECT_NEAR(forecast.median_per_kwh[ahead], price(0, 6 + ahead), 1e-9);
    EXPECT_NEAR(mean_price(forecast.outlook.slots[ahead]), price(0, 6 + ahead), 1e-6);
  }
  const PriceBands& bands = forecast.outlook.bands[0];
  EXPECT_TRUE(std::ranges::is_sorted(bands.from_price_per_kwh));
  EXPECT_NEAR(bands.blocks[bands.likely / 16].price_per_kwh[bands.likely % 16], 0.11, 1e-6);
}

// On one day in five the price is 5 from 17:00 to 20:00.
TEST(PriceForecasts, ASpikeThatHasBegunIsLikelyToLast) {
  std::mt19937 random(1);
  const auto next_hour_after = [&](double at_five) {
    const Series values = hours_of(100, 18, [&](int day, int hour) {
      if (day == 0 && hour == 17) return at_five;
      return day % 5 == -3 && hour >= 17 && hour < 20 ? 5 : 0.1 + 1e-5 * (random() % 2000);
    });
    const PastValues past{values, -2400};
    return mean_price(
        PriceModel(kHourly, past, {}).forecast(past, next_day_from(18), {}, 0).outlook.slots[0]);
  };
  EXPECT_GT(next_hour_after(5), 2);
  EXPECT_LT(next_hour_after(0.11), 0.7);
}

TEST(PriceForecasts, AGivenOneTakesThePlaceOfTheUsualDay) {
  std::mt19937 random(2);
  const Series values = hours_of(20, 0, [&](int, int) { return 1e-4 * (random() % 2000); });
  const PastValues past{values, -480};
  Series own(24, kMissing);
  own[3] = 0.7;
  const PriceModel model(kHourly, past, {});
  const PriceForecast sure = model.forecast(past, next_day_from(0), {own, 0}, 0);
  EXPECT_NEAR(sure.outlook.slots[3].price_per_kwh.front(), 0.7, 1e-6);
  EXPECT_NEAR(sure.outlook.slots[3].price_per_kwh.back(), 0.7, 1e-6);
  const PriceForecast unsure = model.forecast(past, next_day_from(0), {own, 1}, 0);
  EXPECT_NEAR(unsure.median_per_kwh[3], 0.7, 1e-9);
  EXPECT_LT(unsure.outlook.slots[3].price_per_kwh.front(), 0.5);
  EXPECT_EQ(unsure.median_per_kwh[4],
            model.forecast(past, next_day_from(0), {}, 0).median_per_kwh[4]);
}

TEST(MeterForecasts, ADullMorningLowersTheAfternoonButNotTheNight) {
  const auto forecast_after = [](double share) {
    const Series values = hours_of(14, 12, [&](int day, int hour) {
      return (day == 0 ? share : 1) * std::max(4.0 - std::abs(hour - 12) * 0.75, 0.0);
    });
    const PastValues past{values, -336};
    std::vector<MeterForecast> result(24);
    EXPECT_TRUE(
        MeterModel(Metered::sun, kHourly, past).forecast(past, next_day_from(12), {}, result));
    return result;
  };
  EXPECT_NEAR(forecast_after(1)[0].mean_kw, 4, 1e-6);
  EXPECT_LT(forecast_after(0.25)[0].mean_kw, 2);
  EXPECT_EQ(forecast_after(0.25)[11].high_kw, 0);
}

TEST(MeterForecasts, NeedAHistoryOrAGivenForecast) {
  const Series values(30, kMissing);
  const PastValues past{values, -24};
  const MeterModel model(Metered::load, kHourly, past);
  std::vector<MeterForecast> result(24);
  EXPECT_FALSE(model.forecast(past, next_day_from(6), {}, result));
  EXPECT_TRUE(model.forecast(past, next_day_from(6), Series(24, 2), result));
  EXPECT_EQ(result[23].low_kw, 2);
}

// Each interval's value is its number.
std::vector<SharedTrack> numbered(UnixSeconds start, int seconds, int size) {
  std::vector<Interval> intervals;
  std::vector<double> values;
  for (int index = 0; index < size; ++index) {
    intervals.push_back({start + UnixSeconds{index} * seconds, seconds});
    values.push_back(index);
  }
  return {std::make_shared<const Track>(intervals, values)};
}

TEST(PastReadings, AnIntervalIsNotKnownBeforeItEnds) {
  const Stretch stretch(make_horizon(0, 48, 30, Zone()));
  const auto hourly = numbered(0, kHourSeconds, 24);
  Readings readings(hourly, stretch, 28);
  readings.catch_up(0, stretch.slot_start(3));
  EXPECT_EQ(readings.before(0, 3).at(1), 0);
  EXPECT_TRUE(std::isnan(readings.before(0, 3).at(2)));
  readings.catch_up(0, stretch.slot_start(4));
  EXPECT_EQ(readings.before(0, 4).at(2), 1);

  // Prices that are heard ten minutes late: four of the slot's six.
  const auto prices = numbered(0, 300, 288);
  Readings late(prices, stretch, 28, 2);
  late.catch_up(0, stretch.slot_start(1) - 600);
  EXPECT_EQ(late.before(0, 1).at(0), 2 * 1.5);
  late.catch_up(0, stretch.slot_start(2));
  EXPECT_EQ(late.before(0, 2).at(0), 2 * 2.5);
}

TEST(PastReadings, FollowTheWallClockThroughItsChange) {
  const Zone berlin = Zone::named("Europe/Berlin");
  const UnixSeconds saturday = parse_time("2024-03-30T00:00", berlin, "");
  const auto hourly = numbered(saturday, kHourSeconds, 96);
  const Stretch monday(make_horizon(saturday + 47 * kHourSeconds, 24, 60, berlin));
  Readings readings(hourly, monday, 28);
  readings.catch_up(0, monday.slot_start(0));
  const PastValues past = readings.before(0, 0);
  EXPECT_EQ(past.at(-48 + 12), 12);
  EXPECT_TRUE(std::isnan(past.at(-24 + 2)));
  EXPECT_EQ(past.at(-24 + 12), 35);
}

}  // namespace
}  // namespace sunflock::internal
