// Line codes and lines.
#include <fmt/core.h>

#include <cmath>

#include "io/feeder/dss_assembly.hpp"
#include "io/feeder/dss_geometry.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

// How many of the second unit make one of the first. Without both, they are taken to be the same.
double unit_ratio(double first_metres, double second_metres) {
  return first_metres == kNoUnit || second_metres == kNoUnit ? 1 : first_metres / second_metres;
}

// For one unit of length, by sequence or by matrix. The defaults are OpenDSS's, for 1000 feet.
struct LineConstants {
  bool set_sequence(const Parameter& parameter, double frequency_hz) {
    if (parameter.is_any_of({"b1", "b0"})) {  // In microsiemens.
      (parameter.name == "b1" ? c1_nf : c0_nf) =
          1e3 * parameter.number() / radians_of(360 * frequency_hz);
    } else if (!parameter.stored_in({{"r1", &r1},
                                     {"x1", &x1},
                                     {"r0", &r0},
                                     {"x0", &x0},
                                     {"c1", &c1_nf},
                                     {"c0", &c0_nf}})) {
      return false;
    }
    by_sequence = true;
    return true;
  }

  bool set_matrix(const Parameter& parameter) {
    if (!parameter.is_any_of({"rmatrix", "xmatrix", "cmatrix"})) return false;
    if (by_sequence) fill_matrices();
    by_sequence = false;
    if (parameter.name == "rmatrix") ohms.set_real(parameter);
    if (parameter.name == "xmatrix") ohms.set_imaginary(parameter);
    if (parameter.name == "cmatrix") nanofarads.set_real(parameter);
    return true;
  }

  bool set_other(const Parameter& parameter) {
    return parameter.stored_in(
        {{"normamps", &rating_a}, {"rg", &earth_r}, {"xg", &earth_x}, {"rho", &earth_ohm_m}});
  }

  void fill_matrices() {
    ohms = ConductorMatrix::from_sequences(phases, {r1, x1}, {r0, x0});
    nanofarads = ConductorMatrix::from_sequences(phases, c1_nf, c0_nf);
  }

  int phases = 3;
  bool by_sequence = true;
  double r1 = 0.058, x1 = 0.1206, r0 = 0.1784, x0 = 0.4047, c1_nf = 3.4, c0_nf = 1.6;
  ConductorMatrix ohms;
  ConductorMatrix nanofarads;
  double rating_a = 0;  // OpenDSS's 400 A is a placeholder, so only a stated rating counts.
  double earth_r = 0.01805, earth_x = 0.155081, earth_ohm_m = 100;
};

class LineCode : public ObjectOfKind<LineCode> {
 public:
  bool set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (parameter.name == "nphases") {
      constants.phases = neutral_ = parameter.whole_number(1, kMostConductors);
      constants.by_sequence = true;
    } else if (parameter.name == "units") {
      metres = unit_metres(parameter);
    } else if (parameter.name == "neutral") {
      neutral_ = parameter.whole_number(0, constants.phases);
    } else if (parameter.name == "kron") {
      if (parameter.truth()) reduce_neutral();
    } else if (!constants.set_sequence(parameter, base_frequency_hz) &&
               !constants.set_matrix(parameter)) {
      return constants.set_other(parameter);
    }
    return true;
  }

  LineConstants constants;
  double metres = kNoUnit;

 private:
  void reduce_neutral() {
    if (constants.by_sequence || constants.phases == 1 || neutral_ == 0) return;
    constants.ohms.reduce(neutral_ - 1);
    constants.nanofarads.remove(neutral_ - 1);
    --constants.phases;
    neutral_ = 0;
  }

  int neutral_ = 3;
};

class Line : public ObjectOfKind<Line> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    if (parameter.is_any_of({"bus1", "bus2"})) {
      ends_[parameter.name == "bus1" ? 0 : 1] = parameter.connection();
    } else if (parameter.name == "linecode") {
      take_code(static_cast<const LineCode&>(circuit.get("linecode", parameter.text)));
    } else if (parameter.name == "length") {
      length_ = parameter.number();
      if (length_ < 0) parameter.fail("it cannot be negative");
    } else if (parameter.name == "phases") {
      set_phases(parameter);
    } else if (parameter.name == "units") {
      set_unit(unit_metres(parameter));
    } else if (parameter.name == "switch") {
      if (parameter.truth()) become_switch();
    } else if (parameter.name == "earthmodel") {
      earth_model_ = lower_case(parameter.text);
    } else if (parameter.is_any_of(
                   {"geometry", "spacing", "wires", "cncables", "tscables", "conductors"})) {
      set_geometry(parameter, circuit);
    } else if (constants_.set_sequence(parameter, base_frequency_hz) ||
               constants_.set_matrix(parameter)) {
      has_capacitance_ =
          has_capacitance_ || parameter.is_any_of({"c1", "c0", "b1", "b0", "cmatrix"});
      own_constants();
    } else {
      return constants_.set_other(parameter);
    }
    return true;
  }

  void connect(Assembly& assembly) const override { assembly.link(*this, ends_, conductors()); }

  std::optional<Terminal> terminal(int side) const override {
    return side < 2 ? std::optional(Terminal{ends_[side], conductors()}) : std::nullopt;
  }

  void add_to(Assembly& assembly) const override {
    const double frequency_hz = assembly.circuit().frequency_hz;
    LineConstants line =
        geometry_ ? from_geometry(assembly.circuit()) : at_circuit_frequency(matrices(), assembly);
    const double length =
        geometry_ ? length_ * unit_ratio(length_metres_, 1) : length_ / length_units_per_unit_;
    for (Complex& cell : line.ohms.cells) cell *= length;
    for (Complex& cell : line.nanofarads.cells) {
      cell *= Complex(0, 1e-9 * radians_of(360 * frequency_hz) * length);
    }
    Branch branch = branch_of(std::move(line.ohms), std::move(line.nanofarads), ends_);
    branch.from = assembly.bus(ends_[0]);
    branch.to = assembly.bus(ends_[1]);
    if (line.rating_a > 0) branch.rating_a = line.rating_a;
    assembly.add(*this, std::move(branch));
  }

 private:
  int conductors() const {
    if (!geometry_) return constants_.phases;
    const int all = count(geometry_->conductors);
    return geometry_->reduces ? std::min(geometry_->phases, all) : all;
  }

  void take_code(const LineCode& code) {
    constants_ = code.constants;
    base_frequency_hz = code.base_frequency_hz;
    code_metres_ = code.metres;
    length_units_per_unit_ = unit_ratio(code.metres, length_metres_);
    geometry_.reset();
    scales_capacitance_ = false;
  }

  void set_geometry(const Parameter& parameter, const Circuit& circuit) {
    if (parameter.name == "geometry") {
      geometry_ = geometry_called(parameter.text, circuit);
    } else {
      if (!geometry_ || parameter.name == "spacing") geometry_.emplace();
      geometry_->set(parameter, circuit);
    }
    constants_.rating_a = geometry_->rating_a();
  }

  LineConstants from_geometry(const Circuit& circuit) const {
    const Earth earth{earth_model_.value_or(circuit.earth_model), constants_.earth_ohm_m};
    WireConstants wires = geometry_.value_or(Geometry()).constants(earth, circuit.frequency_hz);
    return {.ohms = std::move(wires.ohms),
            .nanofarads = std::move(wires.nanofarads),
            .rating_a = constants_.rating_a};
  }

  void own_constants() {
    code_metres_.reset();
    length_metres_ = kNoUnit;
    length_units_per_unit_ = 1;
    geometry_.reset();
    scales_capacitance_ = true;
  }

  void set_phases(const Parameter& parameter) {
    const int phases = parameter.whole_number(1, kMostConductors);
    if (phases == constants_.phases || geometry_) return;
    if (!constants_.by_sequence) {
      parameter.fail(fmt::format("its matrices have {} phases", constants_.phases));
    }
    constants_.phases = phases;
    scales_capacitance_ = false;
  }

  void set_unit(double metres) {
    length_units_per_unit_ = code_metres_
                                 ? unit_ratio(*code_metres_, metres)
                                 : length_units_per_unit_ * unit_ratio(length_metres_, metres);
    length_metres_ = metres;
  }

  void become_switch() {
    constants_.r1 = constants_.x1 = constants_.r0 = constants_.x0 = constants_.c0_nf = 1;
    constants_.c1_nf = 1.1;
    constants_.by_sequence = true;
    length_ = 0.001;
    own_constants();
  }

  LineConstants matrices() const {
    LineConstants line = constants_;
    if (!line.by_sequence) return line;
    if (scales_capacitance_ && !has_capacitance_) {
      line.c1_nf /= unit_ratio(kKilofootMetres, length_metres_);
      line.c0_nf /= unit_ratio(kKilofootMetres, length_metres_);
    }
    if (line.phases == 1) {
      line.r0 = line.r1;
      line.x0 = line.x1;
      line.c0_nf = line.c1_nf;
    }
    line.fill_matrices();
    return line;
  }

  // Carson's earth return changes with the frequency too, alike in every cell.
  LineConstants at_circuit_frequency(LineConstants line, Assembly& assembly) const {
    const double frequency_hz = assembly.circuit().frequency_hz;
    if (frequency_hz == base_frequency_hz) return line;
    assembly.builder().warn(fmt::format(
        "lines given for {0:g} Hz are scaled to the circuit's {1:g} Hz, as in OpenDSS. If that is "
        "not meant, start the script with Set DefaultBaseFrequency={0:g}",
        base_frequency_hz, frequency_hz));
    const double ratio = frequency_hz / base_frequency_hz;
    const double depth_m = 658.5 * std::sqrt(line.earth_ohm_m / base_frequency_hz);
    const double earth_x_change = 0.5 * line.earth_x * std::log(ratio) / std::log(depth_m);
    for (Complex& cell : line.ohms.cells) {
      cell = {cell.real() + line.earth_r * (ratio - 1), (cell.imag() - earth_x_change) * ratio};
    }
    return line;
  }

  std::array<Connection, 2> ends_;
  LineConstants constants_;
  double length_ = 1;
  double length_metres_ = kNoUnit;
  std::optional<double> code_metres_;  // While the constants are a line code's.
  double length_units_per_unit_ = 1;
  std::optional<Geometry> geometry_;
  std::optional<std::string> earth_model_;
  bool has_capacitance_ = false;
  bool scales_capacitance_ = false;  // The default one, from 1000 feet to the line's unit.
};

}  // namespace

std::vector<Kind> line_kinds() {
  constexpr std::string_view kHarmless =
      "seasons ratings linetype emergamps faultrate pctperm repair";
  return {
      {"line", make_object<Line>,
       Vocabulary("bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix "
                  "switch rg xg rho geometry units spacing wires earthmodel cncables tscables b1 "
                  "b0 seasons ratings linetype normamps emergamps faultrate pctperm repair "
                  "basefreq enabled like epsrmedium heightoffset heightunit conductors"),
       kHarmless},
      {"linecode", make_object<LineCode>,
       Vocabulary(
           "nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps "
           "faultrate pctperm repair kron rg xg rho neutral b1 b0 seasons ratings linetype like"),
       kHarmless}};
}

}  // namespace sunflock::internal::dss
