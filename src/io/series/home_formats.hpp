// The readers of one file of homes' series. Their tracks are not yet merged.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/series/file_clock.hpp"
#include "io/series/home_series.hpp"

namespace sunflock::internal {

bool is_nem12_file(const Table& table);
HomeSeries read_nem12(const Table& table, const SeriesSource& source, Quantity quantity, int file);

bool is_ausgrid_file(const Table& table);
HomeSeries read_ausgrid(const Table& table, const SeriesSource& source, Quantity quantity,
                        int file);

HomeSeries read_home_table(const Table& table, const SeriesSource& source, Quantity quantity,
                           int file);

// W, kW, MW, Wh, kWh or MWh.
struct PowerUnit {
  double kilos = 1;
  bool is_energy = false;
  std::string_view name = "kW";

  static std::optional<PowerUnit> parse(std::string_view text);

  double to_kw(double value, int seconds) const {
    return is_energy ? value * kilos * (static_cast<double>(kHourSeconds) / seconds)
                     : value * kilos;
  }
};

// Collects rows that each hold one day of one channel of a meter, and sums each meter's channels.
class MeterDays {
 public:
  struct Day {
    std::vector<double> kw;  // Equal parts of the day.
    int line = 0;
  };

  explicit MeterDays(std::string file_name) : file_name_(std::move(file_name)) {}

  // The same day may come again only with the same values.
  void add(std::string_view meter, std::string_view channel, int day, Day values);

  // A day that a channel lacks, between its first and its last, is missing from the sum.
  void finish(FileClock& clock, HomeSeries& series) const;

 private:
  using Channel = std::map<int, Day>;
  using Meter = std::map<std::string, Channel>;

  static Day sum_of_channels(const Meter& meter, int day);

  std::string file_name_;
  std::map<std::string, Meter> meters_;
};

}  // namespace sunflock::internal
