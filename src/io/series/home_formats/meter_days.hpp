// Rows that each hold one day of one channel of a meter, from any number of files.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/series/home_series.hpp"

namespace sunflock::internal {

class MeterDays {
 public:
  struct Day {
    std::vector<double> kw;  // Equal parts of the day.
    int line = 0;
    int file = 0;
    std::pair<double, double> revision;  // When the day, and then its file, was written.
    std::string listed;                  // The channels that the meter had then: "e1e2b1".
    bool is_estimate = false;            // Wholly.
  };

  // `zone` must outlive this.
  void add(std::string_view meter, std::string_view zone, std::string_view channel, int day,
           Day values);
  void add(MeterDays other);
  bool empty() const { return meters_.empty(); }

  // Sums each meter's channels. Of a day that comes again, the later revision counts. A day is
  // missing from the sum where a channel that should have it lacks it.
  HomeSeries finish(const SeriesSource& source, const Understanding& all) &&;

 private:
  using Channel = std::multimap<int, Day>;
  struct Meter {
    std::string_view zone;
    std::map<std::string, Channel> channels;
  };

  static Day sum_of_channels(const Meter& meter, int day);
  static std::vector<std::pair<int, Day>> sum_each_day(const Meter& meter);

  std::map<std::string, Meter> meters_;
};

}  // namespace sunflock::internal
