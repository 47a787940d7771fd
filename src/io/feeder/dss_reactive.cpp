// Capacitors to earth, and reactors to earth or in series.
#include <algorithm>
#include <numeric>

#include "io/feeder/dss_assembly.hpp"
#include "io/feeder/dss_conductors.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

struct Bank {
  bool set(const Parameter& parameter) {
    if (parameter.is_any_of({"bus1", "bus2"})) {
      ends[parameter.name == "bus1" ? 0 : 1] = parameter.connection();
    } else if (parameter.name == "phases") {
      phases = parameter.whole_number(1, 3);
    } else if (parameter.name == "conn") {
      is_delta = parameter.is_delta();
    } else if (parameter.name == "kv") {
      kv = parameter.positive_number();
    } else {
      return false;
    }
    return true;
  }

  bool is_in_series() const { return !ends[1].bus.empty() && ends[1].node(0, phases) != 0; }

  // The admittance of one unit, where all of them together have this rating.
  double siemens_of(double kvar) const {
    const double unit_kv = is_delta || phases == 1 ? kv : kv / std::numbers::sqrt3;
    return kvar / phases / (1e3 * unit_kv * unit_kv);
  }

  // A delta of units draws what a wye of three times their admittance does.
  void add_shunt(const Object& object, Complex unit_siemens, Assembly& assembly) const {
    if (is_delta && phases < 3) throw Fault("a bank between two phases is not modelled");
    if (object.is_open[0] || object.is_open[1]) return;
    const int bus = assembly.bus(ends[0]);
    const double bus_kv = assembly.base_kv(bus);
    const Complex kva =
        std::conj(unit_siemens) * 1e3 * bus_kv * bus_kv * (is_delta ? 3 : phases / 3.0);
    assembly.builder().add(Shunt{bus, phases_of(ends[0], phases), kva}, object.origin);
  }

  std::array<Connection, 2> ends;
  int phases = 3;
  bool is_delta = false;
  double kv = 12.47;
};

class Capacitor : public ObjectOfKind<Capacitor> {
 public:
  void set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (bank_.set(parameter)) return;
    if (parameter.is_any_of({"kvar", "cuf", "states"})) {
      std::vector<double> values = parameter.numbers();
      values.resize(steps_.size());
      (parameter.name == "states" ? states_ : steps_) = std::move(values);
      if (parameter.name != "states") is_in_microfarads_ = parameter.name == "cuf";
    } else if (parameter.name == "numsteps") {
      const int steps = parameter.whole_number(1, kMostSteps);
      if (steps_.size() == 1)
        steps_.assign(steps, steps_.front() / (is_in_microfarads_ ? 1 : steps));
      steps_.resize(steps);
      states_.resize(steps, 1);
    } else if (parameter.is_any_of({"cmatrix", "r", "xl", "harm"})) {
      is_plain_ = is_plain_ && parameter.name != "cmatrix" &&
                  std::ranges::all_of(parameter.numbers(), [](double value) { return value == 0; });
    }
  }

  void connect(Assembly& assembly) const override {
    if (bank_.is_in_series())
      throw Fault("a capacitor in series or with a floating star is not modelled");
    if (!is_plain_) throw Fault("a capacitor with cmatrix, R, XL or harm is not modelled");
    assembly.bus(bank_.ends[0]);
  }

  void add_to(Assembly& assembly) const override {
    const double total = std::inner_product(steps_.begin(), steps_.end(), states_.begin(), 0.0);
    const double frequency_hz = assembly.circuit().frequency_hz;
    const double siemens = is_in_microfarads_
                               ? 1e-6 * total * radians_of(360 * frequency_hz)
                               : bank_.siemens_of(total) * frequency_hz / base_frequency_hz;
    bank_.add_shunt(*this, {0, siemens}, assembly);
  }

 private:
  static constexpr int kMostSteps = 100;

  Bank bank_;
  std::vector<double> steps_{1200};
  std::vector<double> states_{1};
  bool is_in_microfarads_ = false;
  bool is_plain_ = true;
};

class Reactor : public ObjectOfKind<Reactor> {
 public:
  void set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (bank_.set(parameter)) return;
    if (parameter.name == "kvar") {
      kvar_ = parameter.positive_number();
    } else if (parameter.name == "r") {
      ohms_.real(parameter.number());
    } else if (parameter.is_any_of({"x", "lmh"})) {
      ohms_.imag(parameter.number() *
                 (parameter.name == "x" ? 1 : 1e-3 * radians_of(360 * base_frequency_hz)));
    } else if (parameter.is_any_of({"z", "z1"})) {
      ohms_ = parameter.complex_number();
    } else if (parameter.name == "z0") {
      zero_ohms_ = parameter.complex_number();
    } else if (parameter.is_any_of({"rmatrix", "xmatrix"}) ||
               (parameter.name == "rp" && parameter.number() != 0)) {
      is_plain_ = false;
    } else {
      parameter.stored_in({{"normamps", &rating_a_}});
    }
    if (parameter.is_any_of({"x", "lmh", "z", "z1"})) kvar_ = 0;
  }

  void connect(Assembly& assembly) const override {
    if (!is_plain_) throw Fault("a reactor with Rmatrix, Xmatrix or Rp is not modelled");
    assembly.bus(bank_.ends[0]);
    if (bank_.is_in_series()) assembly.link(*this, bank_.ends);
  }

  void add_to(Assembly& assembly) const override {
    const double ratio = assembly.circuit().frequency_hz / base_frequency_hz;
    const Complex ohms(ohms_.real(),
                       ratio * (kvar_ > 0 ? 1 / bank_.siemens_of(kvar_) : ohms_.imag()));
    if (!bank_.is_in_series()) return bank_.add_shunt(*this, 1.0 / ohms, assembly);

    const Complex zero = zero_ohms_ && bank_.phases > 1
                             ? Complex(zero_ohms_->real(), ratio * zero_ohms_->imag())
                             : ohms;
    Branch branch = branch_of(ConductorMatrix::from_sequences(bank_.phases, ohms, zero),
                              ConductorMatrix::from_sequences(bank_.phases, 0, 0), bank_.ends);
    branch.from = assembly.bus(bank_.ends[0]);
    branch.to = assembly.bus(bank_.ends[1]);
    if (rating_a_ > 0) branch.rating_a = rating_a_;
    assembly.add(*this, std::move(branch));
  }

 private:
  Bank bank_;
  double kvar_ = 100;  // 0 once the reactance is given in ohms.
  Complex ohms_;
  std::optional<Complex> zero_ohms_;
  double rating_a_ = 0;
  bool is_plain_ = true;
};

}  // namespace

std::vector<Kind> reactive_kinds() {
  return {
      {"capacitor", make_object<Capacitor>,
       Vocabulary("bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states normamps "
                  "emergamps faultrate pctperm repair basefreq enabled like")},
      {"reactor", make_object<Reactor>,
       Vocabulary("bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve "
                  "lcurve lmh normamps emergamps faultrate pctperm repair basefreq enabled like")}};
}

}  // namespace sunflock::internal::dss
