// Real downloads, against the counts and statistics that are published with them.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/series/home_series.hpp"
#include "io/series/prices.hpp"
#include "io/series/solar_history.hpp"
#include "support/refusal.hpp"
#include "support/shared_data.hpp"

namespace sunflock::internal {
namespace {

SeriesSource published(const std::string& path, const std::string& region = "") {
  return {.key = "market.history",
          .paths = {testing::shared_folder() / "data" / path},
          .region = region};
}

// Sorted, without the missing ones.
std::vector<double> known_values(std::span<const Track> tracks, double scale = 1) {
  std::vector<double> values;
  for (const Track& track : tracks) {
    for (const double value : track.values()) {
      if (!std::isnan(value)) values.push_back(scale * value);
    }
  }
  std::sort(values.begin(), values.end());
  return values;
}

double mean_value(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double energy_kwh(const Track& track) {
  double total = 0;
  for (std::size_t index = 0; index < track.values().size(); ++index)
    total += track.values()[index] * track.intervals()[index].seconds / 3600;
  return total;
}

std::int64_t uncovered_hours(const Track& track) {
  std::int64_t seconds = track.end() - track.start();
  for (const Interval& interval : track.intervals()) seconds -= interval.seconds;
  return seconds / 3600;
}

HomeSeries published_homes(const std::string& path, Quantity quantity = Quantity::load) {
  return read_home_series({}, published(path), quantity);
}

TEST(PublishedPrices, HaveTheirCountsRangesAndFirstMoments) {
  REQUIRE_SHARED_DATA("data/prices");
  struct Expected {
    const char* path;
    const char* region;
    std::size_t prices;
    double least_per_mwh;
    double most_per_mwh;
    const char* start;
    int gap_hours;
    double mean_per_mwh = kMissing;
  };
  for (const Expected& expected : std::vector<Expected>{
           {"aemo-nsw1-30min-2016-2020", "", 84768, -19.41, 14700, "2016-01-01T00:00+10", 0, 76.61},
           {"aemo-nsw1-30min-2010-2013", "", 52608, -147.03, 12136.17, "2010-07-01T00:00+10", 0,
            40.50},
           {"aemo-sa1-30min", "SA1", 8784, -900.47, 1886.65, "2019-09-01T00:00+10", 244 * 24},
           {"aemo-nsw1-5min", "", 26496, -1000, 17500, "2024-10-01T00:00+10", 0, 143.12},
           {"aemo-vic1-5min", "", 26496, -1000, 768.52, "2024-10-01T00:00+10", 0},
           {"aemo-other/PRICE_AND_DEMAND_202011_NSW1.csv", "", 96, 7.17, 168.83,
            "2020-11-01T00:00+10", 0},
           {"entsoe/PL", "", 8760, 16.33, 771, "2022-01-01T00:00+01", 0, 166.72},
           {"entsoe/AT-resaved", "AT", 4943, 0, 700, "2022-01-01T00:00+01", 0},
           {"smard", "Deutschland/Luxemburg", 8784, -135.45, 936.28, "2024-01-01T00:00+01", 0,
            78.51},
           {"nordpool", "SYS", 8760, 2.31, 84.97, "2019-01-01T00:00+01", 0, 38.94},
           {"octopus", "", 19918, -199.4, 821.4, "2022-11-01T00:00Z", 1},
           {"octopus", "export", 19918, 0, 1818.3, "2022-11-01T00:00Z", 1}}) {
    SCOPED_TRACE(expected.path);
    const Prices prices = read_prices(
        {}, published(std::string("prices/") + expected.path, expected.region), PriceUse::history);
    const std::vector<double> values = known_values({&prices.per_kwh, 1}, 1000);
    EXPECT_EQ(values.size(), expected.prices);
    EXPECT_NEAR(values.front(), expected.least_per_mwh, 0.005);
    EXPECT_NEAR(values.back(), expected.most_per_mwh, 0.005);
    EXPECT_FALSE(std::abs(mean_value(values) - expected.mean_per_mwh) > 0.005)
        << mean_value(values);
    EXPECT_EQ(prices.per_kwh.start(), parse_time(expected.start, Zone(), "start"));
    EXPECT_EQ(uncovered_hours(prices.per_kwh), expected.gap_hours);
    EXPECT_EQ(prices.understanding.warnings, std::vector<std::string>());
  }
}

TEST(PublishedPrices, ForecastRowsAreReadOnlyForAForecast) {
  REQUIRE_SHARED_DATA("data/prices");
  const SeriesSource source = published("prices/aemo-other/GRAPH_30NSW1.csv");
  EXPECT_EQ(read_prices({}, source, PriceUse::history).per_kwh.values().size(), 48U);
  EXPECT_EQ(read_prices({}, source, PriceUse::forecast).per_kwh.values().size(), 121U);
}

TEST(PublishedPrices, FilesOfSeveralRegionsNeedOneChosen) {
  REQUIRE_SHARED_DATA("data/prices");
  EXPECT_REFUSED(read_prices({}, published("prices/aemo-mms"), PriceUse::history), "NSW1, SA1");
  EXPECT_REFUSED(read_prices({}, published("prices/smard"), PriceUse::history), "Belgien",
                 "market.region");
  EXPECT_REFUSED(read_prices({}, published("prices/nordpool", "SE9"), PriceUse::history), "SE9",
                 "Tromsø");
  const std::vector<Track> both = {
      read_prices({}, published("prices/aemo-mms", "NSW1"), PriceUse::history).per_kwh,
      read_prices({}, published("prices/aemo-mms", "SA1"), PriceUse::history).per_kwh};
  const std::vector<double> values = known_values(both, 1000);
  EXPECT_EQ(values.size(), 480U + 2880U);
  EXPECT_NEAR(values.front(), -205.79, 0.005);
  EXPECT_NEAR(values.back(), 13018.21, 0.005);
}

TEST(PublishedSolar, AmprionHasItsErrors) {
  REQUIRE_SHARED_DATA("data/solar/amprion");
  const SolarHistory history = read_solar_history({}, published("solar/amprion"));
  std::vector<double> errors;
  for (const SolarSample& sample : history.samples) {
    if (sample.forecast > 0 || sample.actual > 0) errors.push_back(sample.actual - sample.forecast);
  }
  EXPECT_EQ(history.samples.size(), 70168U);
  EXPECT_EQ(errors.size(), 37544U);
  EXPECT_NEAR(mean_value(errors), -2.4, 0.05);
  EXPECT_EQ(history.samples.front().end, parse_time("2015-01-01T00:15+01", Zone(), "end"));
}

TEST(PublishedHomes, AusgridsLayoutAgreesWithAnExtractOfIt) {
  REQUIRE_SHARED_DATA("data/homes");
  const HomeSeries original = published_homes("homes/ausgrid-wide-layout");
  ASSERT_EQ(original.names, std::vector<std::string>{"1"});
  EXPECT_EQ(original.tracks[0].start(), parse_time("2012-07-01T00:00+10", Zone(), "start"));
  EXPECT_EQ(original.tracks[0].values().size(), 3U * 48);
  EXPECT_NEAR(original.tracks[0].values()[0], 2 * (1.25 + 0.855), 1e-12);
  EXPECT_NEAR(published_homes("homes/ausgrid-wide-layout", Quantity::solar).tracks[0].values()[14],
              2 * 0.006, 1e-12);

  // The extract's 01:00 is the kWh of general consumption up to then; controlled load was 1.25.
  const HomeSeries extract = published_homes("homes/ausgrid-load-36-homes");
  EXPECT_NEAR(2 * (extract.tracks[0].values()[1] + 1.25), original.tracks[0].values()[1], 1e-12);
  EXPECT_EQ(extract.names.size(), 36U);
  EXPECT_NEAR(mean_value(known_values(extract.tracks)), 0.302, 0.0005);
  EXPECT_EQ(known_values(extract.tracks).back(), 4.941);
}

TEST(PublishedHomes, ReshapedTablesHaveTheirTotals) {
  REQUIRE_SHARED_DATA("data/homes");
  EXPECT_NEAR(energy_kwh(published_homes("homes/ausgrid-customer-12").tracks.at(0)), 5938, 0.5);
  EXPECT_NEAR(
      energy_kwh(published_homes("homes/ausgrid-customer-12", Quantity::solar).tracks.at(0)), 1296,
      0.5);
  const std::vector<double> total =
      known_values(published_homes("homes/ausgrid-300-homes-total").tracks);
  EXPECT_EQ(total.size(), 52608U);
  EXPECT_NEAR(mean_value(total), 126, 0.5);
  const std::vector<double> solar =
      known_values(published_homes("homes/ausgrid-pv-299-homes/pv.csv", Quantity::solar).tracks);
  EXPECT_EQ(solar.size(), 299'000U);
  EXPECT_NEAR(solar.back(), 0.968, 0.0005);
  EXPECT_REFUSED(published_homes("homes/ausgrid-pv-299-homes/stations.csv"), "stations.csv");
}

TEST(PublishedMeters, EachNem12ExampleIsRead) {
  REQUIRE_SHARED_DATA("data/meters/nem12");
  const auto meter = [](const std::string& name, Quantity quantity = Quantity::load) {
    return published_homes("meters/nem12/" + name + ".csv", quantity);
  };
  EXPECT_NEAR(energy_kwh(meter("Example_NEM12_month_solar").tracks.at(0)), 270.7, 0.05);
  EXPECT_NEAR(energy_kwh(meter("Example_NEM12_month_solar", Quantity::solar).tracks.at(0)), 589.2,
              0.05);
  EXPECT_NEAR(energy_kwh(meter("NEM12_000000000000002_CNRGYMDP_NEMMCO").tracks.at(0)), 358797, 0.5);
  EXPECT_EQ(meter("Example_NEM12_multiple_meters").names, std::vector<std::string>{"NCDE001111"});
  EXPECT_EQ(meter("Example_NEM12_multiple_quality").tracks.at(0).values()[0], 2 * 18.023);
  EXPECT_EQ(meter("Example_NEM12_different_interval_length").tracks.at(0).values()[0], 2 * (9 + 4));
  EXPECT_EQ(meter("Example_NEM12_actual_interval").tracks.at(0).values().size(), 48U);
  EXPECT_EQ(meter("Example_WesternPower").tracks.at(0).start(),
            parse_time("2023-03-18T00:00+08", Zone(), "start"));
}

}  // namespace
}  // namespace sunflock::internal
