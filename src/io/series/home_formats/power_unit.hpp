// Units of power and energy, and where files name them.
#pragma once

#include <optional>
#include <string_view>

#include "io/text/clock.hpp"

namespace sunflock::internal {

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

struct TitleParts {
  std::string_view name;
  std::optional<PowerUnit> unit;
};

// "h1 (kWh)", "load_kw", "Load [W]" or just "kWh".
TitleParts split_unit(std::string_view title);

// "Load in W", "Energy (kWh per slot)", "loadKWh" or "kilowatt-hours". A bare W may be part of an
// address, so in any text it needs such a lead.
std::optional<PowerUnit> unit_mentioned_in(std::string_view text);

// In a column's name it may stand anywhere: "Active energy Wh (A)", "TotW".
std::optional<PowerUnit> unit_among_words(std::string_view title);

bool names_irradiance(std::string_view title);

// A unit of something else, such as (V), kvarh or therms. Empty if there is none.
std::string_view foreign_unit_in(std::string_view text);

}  // namespace sunflock::internal
