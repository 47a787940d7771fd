// Between wires i and j that are d apart, Z = j (w mu / 2 pi) ln(D / d), where D is the distance
// from i to the image of j, and d from a wire to itself is its geometric mean radius. Deri puts the
// mirror at a complex depth in the earth. Carson's first terms give one D for every pair, and a
// resistance. For capacitance the mirror is the ground.
#include "io/feeder/dss_geometry.hpp"

#include <algorithm>
#include <cmath>

#include "io/feeder/feeder_builder.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

constexpr double kPermeability = 4e-7 * std::numbers::pi;
constexpr double kPermittivity = 8.854e-12;
constexpr double kMeanRadiusOfSolidWire = 0.7788;
constexpr double kAcOverDc = 1.02;

double or_metre(double metres) { return metres == kNoUnit ? 1 : metres; }

// I0(z) / I1(z), by its continued fraction.
Complex bessel_ratio(Complex z) {
  Complex next_over_this = 0;
  for (int order = 100; order > 0; --order) next_over_this = z / (2.0 * order + z * next_over_this);
  return 1.0 / next_over_this;
}

}  // namespace

// Whichever of a pair of values is not given follows from the other.
class Wire : public ObjectOfKind<Wire> {
 public:
  bool set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (parameter.name == "runits") resistance_metres_ = unit_metres(parameter);
    if (parameter.name == "gmrunits") mean_radius_metres_ = unit_metres(parameter);
    if (parameter.name == "radunits") radius_metres_ = unit_metres(parameter);
    if (parameter.name == "diam") radius_ = parameter.number() / 2;
    const bool is_value = parameter.stored_in({{"rdc", &dc_ohm_},
                                               {"rac", &ac_ohm_},
                                               {"gmrac", &mean_radius_},
                                               {"radius", &radius_},
                                               {"capradius", &bundle_radius_},
                                               {"normamps", &rating_a}});
    if (dc_ohm_ == 0) dc_ohm_ = ac_ohm_ / kAcOverDc;
    if (ac_ohm_ == 0) ac_ohm_ = dc_ohm_ * kAcOverDc;
    if (radius_ == 0) radius_ = mean_radius_ / kMeanRadiusOfSolidWire;
    if (mean_radius_ == 0) mean_radius_ = radius_ * kMeanRadiusOfSolidWire;
    if (radius_metres_ == kNoUnit) radius_metres_ = mean_radius_metres_;
    if (mean_radius_metres_ == kNoUnit) mean_radius_metres_ = radius_metres_;
    return is_value || parameter.name == "diam" || parameter.name.ends_with("units");
  }

  double mean_radius_m() const { return mean_radius_ * or_metre(mean_radius_metres_); }
  double radius_m() const {
    return (bundle_radius_ > 0 ? bundle_radius_ : radius_) * or_metre(radius_metres_);
  }
  double ac_ohm_per_m() const { return ac_ohm_ / or_metre(resistance_metres_); }

  double skin_effect_ohm_per_m(double frequency_hz) const {
    const double dc = dc_ohm_ / or_metre(resistance_metres_);
    const Complex argument = Complex(1, 1) * std::sqrt(frequency_hz * kPermeability / dc);
    return (dc * argument * bessel_ratio(argument)).real() / 2;
  }

  double rating_a = 0;

 private:
  double dc_ohm_ = 0, ac_ohm_ = 0, resistance_metres_ = kNoUnit;
  double mean_radius_ = 0, mean_radius_metres_ = kNoUnit;
  double radius_ = 0, bundle_radius_ = 0, radius_metres_ = kNoUnit;
};

namespace {

// A line geometry, which takes one conductor at a time, or a line spacing, which takes lists.
class Pole : public ObjectOfKind<Pole> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    std::vector<Geometry::Conductor>& conductors = geometry.conductors;
    if (geometry.set(parameter, circuit)) return true;
    if (parameter.name == "nconds") {
      conductors.assign(parameter.whole_number(1, kMostConductors), {});
      active_ = 0;
    } else if (parameter.name == "nphases") {
      geometry.phases = parameter.whole_number(1, kMostConductors);
    } else if (parameter.name == "reduce") {
      geometry.reduces = parameter.truth();
    } else if (parameter.name == "cond") {
      active_ = parameter.whole_number(1, count(conductors)) - 1;
      if (conductors[active_].wire == nullptr) conductors[active_].metres = last_metres_;
    } else if (parameter.is_any_of({"x", "h", "units", "wire"})) {
      kind == "linespacing" ? set_all(parameter) : set_active(parameter, circuit);
    } else {
      return parameter.stored_in({{"normamps", &geometry.stated_rating_a}});
    }
    return true;
  }

  Geometry geometry{std::vector<Geometry::Conductor>(3)};

 private:
  void set_active(const Parameter& parameter, const Circuit& circuit) {
    Geometry::Conductor& conductor = geometry.conductors[active_];
    parameter.stored_in({{"x", &conductor.x}, {"h", &conductor.height}});
    if (parameter.name == "units")
      conductor.metres = last_metres_ = or_metre(unit_metres(parameter));
    if (parameter.name == "wire")
      conductor.wire = &static_cast<const Wire&>(circuit.get("wiredata", parameter.text));
  }

  void set_all(const Parameter& parameter) {
    std::vector<Geometry::Conductor>& conductors = geometry.conductors;
    if (parameter.name == "units") {
      for (Geometry::Conductor& each : conductors) each.metres = or_metre(unit_metres(parameter));
      return;
    }
    const std::vector<double> values = parameter.numbers();
    for (int index = 0; index < std::min(count(values), count(conductors)); ++index) {
      (parameter.name == "x" ? conductors[index].x : conductors[index].height) = values[index];
    }
  }

  int active_ = 0;
  double last_metres_ = 0.3048;
};

void check_wires(const Geometry& geometry, const Earth& earth) {
  if (geometry.has_cables) {
    throw Fault(
        "a cable that is given by its construction is not modelled. OpenDSS's \"Show "
        "LineConstants\" writes the line codes to use in its place");
  }
  if (earth.model.starts_with('f')) throw Fault("the earth model FullCarson is not modelled");
  const auto is_hung = [](const Geometry::Conductor& each) {
    return each.wire != nullptr && each.height > 0;
  };
  if (geometry.conductors.empty() || !std::ranges::all_of(geometry.conductors, is_hung)) {
    throw Fault("each conductor of its geometry needs a wire and a height above 0");
  }
}

}  // namespace

double unit_metres(const Parameter& parameter) {
  constexpr auto kUnits =
      std::to_array<std::pair<std::string_view, double>>({{"none", kNoUnit},
                                                          {"mi", 1609.344},
                                                          {"kf", kKilofootMetres},
                                                          {"km", 1000},
                                                          {"me", 1},
                                                          {"ft", 0.3048},
                                                          {"feet", 0.3048},
                                                          {"in", 0.0254},
                                                          {"cm", 0.01},
                                                          {"mm", 0.001}});
  const std::string word = lower_case(parameter.text);
  if (word == "m") return 1;
  for (const auto& [start, metres] : kUnits) {
    if (word.starts_with(start)) return metres;
  }
  parameter.fail("it must be none, mi, kft, km, m, ft, in, cm or mm");
}

bool Geometry::set(const Parameter& parameter, const Circuit& circuit) {
  if (parameter.name == "spacing") {
    const Geometry& spacing =
        static_cast<const Pole&>(circuit.get("linespacing", parameter.text)).geometry;
    if (conductors.empty()) *this = {spacing.conductors, spacing.phases, true};
    if (conductors.size() != spacing.conductors.size())
      parameter.fail("it has another number of conductors");
    for (int index = 0; index < count(conductors); ++index) {
      const Wire* wire = conductors[index].wire;
      conductors[index] = spacing.conductors[index];
      conductors[index].wire = wire;
    }
  } else if (parameter.name == "wires" && !has_cables) {
    const std::vector<Parameter> names = parameter.items();
    if (names.size() != conductors.size())
      parameter.fail("it must name one wire for each conductor");
    for (int index = 0; index < count(names); ++index) {
      conductors[index].wire =
          &static_cast<const Wire&>(circuit.get("wiredata", names[index].text));
    }
  } else if (parameter.is_any_of(
                 {"wires", "cncable", "cncables", "tscable", "tscables", "conductors"})) {
    has_cables = true;
  } else {
    return false;
  }
  return true;
}

double Geometry::rating_a() const {
  const bool has_wire = !conductors.empty() && conductors.front().wire != nullptr;
  return stated_rating_a == 0 && has_wire ? conductors.front().wire->rating_a : stated_rating_a;
}

WireConstants Geometry::constants(const Earth& earth, double frequency_hz) const {
  check_wires(*this, earth);
  const bool by_carson = earth.model.starts_with('c');
  const double omega_mu = radians_of(360 * frequency_hz) * kPermeability;
  const Complex per_logarithm(0, omega_mu / (2 * std::numbers::pi));
  const Complex depth = 1.0 / std::sqrt(Complex(0, omega_mu / earth.ohm_metres));
  const Complex carson =
      omega_mu / 8 + per_logarithm * std::log(658.5 * std::sqrt(earth.ohm_metres / frequency_hz));

  const int order = count(conductors);
  ConductorMatrix ohms = ConductorMatrix::from_sequences(order, 0, 0);
  ConductorMatrix potentials = ohms;
  for (int cell = 0; cell < order * order; ++cell) {
    const Conductor& one = conductors[cell / order];
    const Conductor& other = conductors[cell % order];
    const double across = one.x * one.metres - other.x * other.metres;
    const double heights = one.height * one.metres + other.height * other.metres;
    const double apart = std::hypot(across, 2 * one.height * one.metres - heights);
    const bool is_self = &one == &other;
    const Complex to_image = std::sqrt(std::pow(heights + 2.0 * depth, 2) + across * across);
    ohms.cells[cell] = (by_carson ? carson : per_logarithm * std::log(to_image)) -
                       per_logarithm * std::log(is_self ? one.wire->mean_radius_m() : apart);
    if (is_self) {
      ohms.cells[cell] +=
          by_carson ? one.wire->ac_ohm_per_m() : one.wire->skin_effect_ohm_per_m(frequency_hz);
    }
    potentials.cells[cell] =
        std::log(std::hypot(across, heights) / (is_self ? one.wire->radius_m() : apart)) /
        (2e9 * std::numbers::pi * kPermittivity);
  }
  WireConstants result{std::move(ohms), potentials.inverse()};
  while (reduces && result.ohms.order > phases) {
    result.ohms.reduce(phases);
    result.nanofarads.remove(phases);
  }
  return result;
}

const Geometry& geometry_called(std::string_view name, const Circuit& circuit) {
  return static_cast<const Pole&>(circuit.get("linegeometry", name)).geometry;
}

std::vector<Kind> geometry_kinds() {
  return {{"wiredata", make_object<Wire>,
           Vocabulary("rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam "
                      "seasons ratings capradius like"),
           "emergamps seasons ratings"},
          {"linegeometry", make_object<Pole>,
           Vocabulary("nconds nphases cond wire x h units normamps emergamps reduce spacing wires "
                      "cncable tscable cncables tscables seasons ratings linetype like"),
           "emergamps seasons ratings linetype"},
          {"linespacing", make_object<Pole>, Vocabulary("nconds nphases x h units like")}};
}

}  // namespace sunflock::internal::dss
