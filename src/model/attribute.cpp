#include "model/attribute.hpp"

#include <algorithm>
#include <cmath>

#include "model/home.hpp"

namespace sunflock::internal {
namespace {

struct HomeIdentity {
  std::string id;
  Site site;
  int tariff;
};

constexpr std::size_t declared_bytes() {
  std::size_t bytes = sizeof(HomeIdentity) + std::size(kHomeSeries) * sizeof(Series);
  for (const HomeAttribute& attribute : kHomeAttributes) {
    bytes += attribute.field.is_optional() ? sizeof(std::optional<double>) : sizeof(double);
  }
  return bytes;
}

static_assert(sizeof(Home) == declared_bytes(),
              "Each field of Home and Battery needs an entry in kHomeAttributes or kHomeSeries");

}  // namespace

double NumberField::get(const Home& home) const {
  if (is_optional()) return (home.*optional_).value_or(kMissing);
  return is_of_battery() ? home.battery.*of_battery_ : home.*of_home_;
}

void NumberField::set(Home& home, double value) const {
  if (is_optional()) {
    home.*optional_ = std::isnan(value) ? std::nullopt : std::optional(value);
  } else {
    (is_of_battery() ? home.battery.*of_battery_ : home.*of_home_) = value;
  }
}

Series& SeriesField::of(Home& home) const {
  return is_of_battery() ? home.battery.*of_battery_ : home.*of_home_;
}

const Series& SeriesField::of(const Home& home) const {
  return is_of_battery() ? home.battery.*of_battery_ : home.*of_home_;
}

const HomeAttribute* find_attribute(std::string_view name) {
  const auto* found = std::ranges::find(kHomeAttributes, name, &HomeAttribute::name);
  return found == std::end(kHomeAttributes) ? nullptr : found;
}

double default_value(const HomeAttribute& attribute, const Home& home) {
  static const Home declared;
  const AttributeDefault& otherwise = attribute.otherwise;
  if (!otherwise.same_as.empty()) {
    const double other = find_attribute(otherwise.same_as)->field.get(home);
    if (!std::isnan(other)) return other;
  }
  if (otherwise.rule != nullptr) return otherwise.rule(home);
  return otherwise.value.value_or(attribute.field.get(declared));
}

void fill_defaults(Home& home) {
  for (const HomeAttribute& attribute : kHomeAttributes) {
    if (std::isnan(attribute.field.get(home))) {
      attribute.field.set(home, default_value(attribute, home));
    }
  }
  if (home.battery.capacity_kwh == 0) home.battery = {};
}

}  // namespace sunflock::internal
