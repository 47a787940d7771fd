// A circuit's source: an ideal voltage behind an impedance, most often given by its fault levels.
#include <cmath>

#include "io/feeder/dss_assembly.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

class VoltageSource : public ObjectOfKind<VoltageSource> {
 public:
  bool set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (parameter.name == "bus1") {
      connection_ = parameter.connection();
    } else if (parameter.name == "bus2") {
      star_ = parameter.connection();
    } else if (parameter.name == "frequency") {
      frequency_hz_ = parameter.positive_number();
    } else if (parameter.name == "puzideal") {
      ideal_pu_ = parameter.complex_number();
    } else if (parameter.name == "basekv") {
      kv_ = parameter.positive_number();
    } else if (parameter.name == "phases") {
      phases_ = parameter.whole_number(1, 3);
    } else if (parameter.is_any_of({"yearly", "daily"})) {
      has_shape_ = true;
    } else if (parameter.name == "model") {
      is_ideal_ = lower_case(parameter.text).starts_with('i');
    } else if (parameter.name == "sequence") {
      if (!lower_case(parameter.text).starts_with('p')) {
        parameter.fail("only a positive-sequence source is modelled");
      }
    } else if (!parameter.stored_in({{"pu", &pu_},
                                     {"x1r1", &x1_over_r1_},
                                     {"x0r0", &x0_over_r0_},
                                     {"basemva", &base_mva_}})) {
      return set_impedance(parameter);
    }
    return true;
  }

  // Whichever way the impedance was given, the other ways follow it.
  void end_statement() override {
    const double amperes_per_mva = 1e3 / (std::numbers::sqrt3 * kv_);
    if (given_ == Given::fault_mva) {
      three_phase_a_ = three_phase_mva_ * amperes_per_mva;
      one_phase_a_ = one_phase_mva_ * amperes_per_mva;
    }
    const double phase_volts = 1e3 * kv_ / std::numbers::sqrt3;
    if (given_ == Given::fault_mva || given_ == Given::fault_amperes) {
      const Complex direction(1, x1_over_r1_);
      positive_ = phase_volts / three_phase_a_ * direction / std::abs(direction);
      zero_ = zero_sequence_for(3 * phase_volts / one_phase_a_);
    } else {
      if (given_ == Given::per_unit) {
        positive_ = positive_pu_ * kv_ * kv_ / base_mva_;
        zero_ = zero_pu_ * kv_ * kv_ / base_mva_;
      }
      three_phase_a_ = phase_volts / std::abs(positive_);
      one_phase_a_ = 3 * phase_volts / std::abs(2.0 * positive_ + zero_);
    }
    three_phase_mva_ = three_phase_a_ / amperes_per_mva;
    one_phase_mva_ = one_phase_a_ / amperes_per_mva;
  }

  void connect(Assembly& assembly) const override {
    if (phases_ != 3) throw Fault("only a three-phase source is modelled");
    const int star = star_.bus.empty() ? 0 : star_.node(0, 3);
    if (is_phase(star) || (star != 0 && lower_case(star_.bus) != lower_case(connection_.bus))) {
      throw Fault("a source between two buses is not modelled");
    }
    phases_of(connection_, phases_);
    if (connection_.node(1, 3) != connection_.node(0, 3) % 3 + 1) {
      throw Fault("only a positive-sequence source is modelled, and its nodes turn the other way");
    }
    if (is_open[0]) return;
    assembly.feed(assembly.bus(connection_), kv_, fixed_kv_.value_or(kv_ * pu_), star);
  }

  void fix_voltage_bases() override { fixed_kv_ = kv_ * pu_; }

  void add_to(Assembly& assembly) const override {
    if (is_open[0]) return;
    if (std::isnan(zero_.real())) throw Fault("no impedance gives both of its fault levels");
    const int bus = assembly.bus(connection_);
    Source source{bus, pu_ * kv_ / assembly.base_kv(bus)};
    const Complex ideal = ideal_pu_ * kv_ * kv_ / base_mva_;
    source.impedance_ohm = Coupled::from_sequences(
        is_ideal_ ? ideal : positive_,
        (is_ideal_ ? ideal : zero_) + 3.0 * assembly.neutrals().return_ohms(bus));
    if (frequency_hz_ && *frequency_hz_ != assembly.circuit().frequency_hz) {
      assembly.builder().warn(
          "the frequency of these sources is not the circuit's, and is left out", name);
    }
    assembly.builder().add(source, origin);
    if (has_shape_)
      assembly.builder().warn("these sources are held at their pu, without their shapes", name);
    if (negative_ && *negative_ != (given_ == Given::per_unit ? positive_pu_ : positive_)) {
      assembly.builder().warn("Z2 is taken to equal Z1 in these sources", name);
    }
  }

 private:
  enum class Given : std::uint8_t { fault_mva, fault_amperes, ohms, per_unit };

  bool set_impedance(const Parameter& parameter) {
    if (parameter.stored_in({{"mvasc3", &three_phase_mva_}, {"mvasc1", &one_phase_mva_}})) {
      given_ = Given::fault_mva;
    } else if (parameter.stored_in({{"isc3", &three_phase_a_}, {"isc1", &one_phase_a_}})) {
      given_ = Given::fault_amperes;
    } else if (parameter.is_any_of({"r1", "x1", "r0", "x0"})) {
      Complex& ohms = parameter.name.ends_with('1') ? positive_ : zero_;
      parameter.name.starts_with('r') ? ohms.real(parameter.number())
                                      : ohms.imag(parameter.number());
      given_ = Given::ohms;
    } else if (parameter.is_any_of({"z1", "z0", "puz1", "puz0"})) {
      given_ = parameter.name.starts_with("pu") ? Given::per_unit : Given::ohms;
      const bool is_zero = parameter.name.ends_with('0');
      const Complex value = parameter.complex_number();
      if (!is_zero) (given_ == Given::ohms ? positive_ : positive_pu_) = value;
      if (is_zero || !has_own_zero_) (given_ == Given::ohms ? zero_ : zero_pu_) = value;
      has_own_zero_ = has_own_zero_ || is_zero;
    } else if (parameter.is_any_of({"z2", "puz2"})) {
      negative_ = parameter.complex_number();
    } else {
      return false;
    }
    return true;
  }

  // Solves |2 Z1 + r (1 + j x0/r0)| = loop_ohm for r.
  Complex zero_sequence_for(double loop_ohm) const {
    const Complex direction(1, x0_over_r0_);
    const double square = std::norm(direction);
    const double half_linear = 2 * (positive_ * std::conj(direction)).real();
    const double constant = 4 * std::norm(positive_) - loop_ohm * loop_ohm;
    return direction * (std::sqrt(half_linear * half_linear - square * constant) - half_linear) /
           square;
  }

  Connection connection_{"sourcebus"};
  int phases_ = 3;
  double kv_ = 115;
  double pu_ = 1;
  Given given_ = Given::fault_mva;
  double three_phase_mva_ = 2000;
  double one_phase_mva_ = 2100;
  double three_phase_a_ = 0;
  double one_phase_a_ = 0;
  double x1_over_r1_ = 4;
  double x0_over_r0_ = 3;
  double base_mva_ = 100;
  Complex positive_;
  Complex zero_;
  Complex positive_pu_;
  Complex zero_pu_;
  std::optional<Complex> negative_;
  bool has_own_zero_ = false;
  bool has_shape_ = false;
  bool is_ideal_ = false;
  Complex ideal_pu_{1e-6, 1e-3};
  Connection star_;
  std::optional<double> frequency_hz_;
  std::optional<double> fixed_kv_;  // Its voltage when the bases were fixed.
};

std::unique_ptr<Object> make_voltage_source() {
  auto source = std::make_unique<VoltageSource>();
  source->end_statement();
  return source;
}

}  // namespace

std::vector<Kind> source_kinds() {
  return {{"vsource", make_voltage_source,
           Vocabulary("bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 "
                      "x1 r0 x0 scantype sequence bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly "
                      "daily duty model puzideal spectrum basefreq enabled like"),
           "angle scantype duty spectrum"}};
}

}  // namespace sunflock::internal::dss
