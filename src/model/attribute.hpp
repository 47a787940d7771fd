// How an attribute of a home is described. The attributes themselves are listed in home.hpp.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "model/matrix.hpp"
#include "model/range.hpp"

namespace sunflock::internal {

struct Battery;
struct Home;

// Where a number is kept: in a Home, or in its Battery. NaN stands for "not set".
class NumberField {
 public:
  constexpr NumberField(double Home::*field) : of_home_(field) {}
  constexpr NumberField(double Battery::*field) : of_battery_(field) {}
  constexpr NumberField(std::optional<double> Home::*field) : optional_(field) {}

  double get(const Home& home) const;
  void set(Home& home, double value) const;

  constexpr bool is_of_battery() const { return of_battery_ != nullptr; }
  constexpr bool is_optional() const { return optional_ != nullptr; }

 private:
  double Home::*of_home_ = nullptr;
  double Battery::*of_battery_ = nullptr;
  std::optional<double> Home::*optional_ = nullptr;
};

// The value of an attribute that was not given: the first of these that applies, or else the value
// that its field is declared with.
struct AttributeDefault {
  std::string_view same_as;               // Another attribute, if that has a value.
  double (*rule)(const Home&) = nullptr;  // It may read the attributes listed earlier.
  std::optional<double> value;
  std::string_view text;   // Describes the rule, or what an unset value means.
  bool is_listed = false;  // Whether `check` says that it was assumed.
};

// A column of the table of homes.
struct HomeAttribute {
  std::string_view name;
  NumberField field;
  std::string_view unit;  // Empty for a fraction.
  Range range;
  AttributeDefault otherwise;
  double most_of_capacity = kNoLimit;  // For stored energy: its limit, as a share of battery_kwh.
  std::string_view meaning;            // For the docs' table.
};

// Decides which headers and units a series' file may have, and how finer steps become a slot.
enum class SeriesKind : std::uint8_t { load, solar, import_limit, export_limit, reserve };

class SeriesField {
 public:
  constexpr SeriesField(Series Home::*field) : of_home_(field) {}
  constexpr SeriesField(Series Battery::*field) : of_battery_(field) {}

  Series& of(Home& home) const;
  const Series& of(const Home& home) const;

  constexpr bool is_of_battery() const { return of_battery_ != nullptr; }

 private:
  Series Home::*of_home_ = nullptr;
  Series Battery::*of_battery_ = nullptr;
};

// A key of [homes] that has a value for each slot. An absent series is empty.
struct HomeSeriesAttribute {
  std::string_view name;
  SeriesField field;
  std::string_view unit;
  SeriesKind kind;
  Range range;
  std::string_view history_name;  // The key of readings to forecast it from, if it has one.
};

const HomeAttribute* find_attribute(std::string_view name);

// The default of an attribute, for a home whose earlier attributes are set.
double default_value(const HomeAttribute& attribute, const Home& home);

// Gives each attribute that is NaN its default. A home without capacity gets an empty Battery.
void fill_defaults(Home& home);

}  // namespace sunflock::internal
