// The readers of one file of homes' series. Their tracks are not yet merged.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/series/home_formats/csip_aus.hpp"
#include "io/series/home_formats/meter_days.hpp"
#include "io/series/home_formats/power_unit.hpp"
#include "io/series/home_series.hpp"

namespace sunflock::internal {

class XmlTree;

// What a file's numbers are. In the tracks they are kW, but those of a cumulative source are kWh.
enum class Measure : std::uint8_t { power, unshown, energy };

// Two formats make their tracks only once all the files are known.
struct HomeFile : HomeSeries {
  Measure measure = Measure::power;
  MeterDays days;
  std::optional<LimitControls> controls;
};

bool is_nem12_file(const Table& table);
HomeFile read_nem12(const Table& table, const SeriesSource& source, Quantity quantity, int file);

bool is_ausgrid_file(const Table& table);
HomeFile read_ausgrid(const Table& table, const SeriesSource& source, Quantity quantity, int file);

bool is_green_button(const XmlTree& tree);
HomeFile read_green_button(const XmlTree& tree, const SeriesSource& source, Quantity quantity,
                           int file);

HomeFile read_home_table(const Table& table, const SeriesSource& source, Quantity quantity,
                         int file);

// Whether a meter's channel is among those of the option `column`, or else is `is_usual`.
bool is_channel_wanted(const SeriesSource& source, std::string_view channel, bool is_usual);

// "the meter's import (...) is taken as the load; ...".
std::string net_meter_warning(const SeriesSource& source, Quantity quantity, std::string_view part);

}  // namespace sunflock::internal
