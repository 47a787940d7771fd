// Capacitors to the neutral or between phases, and reactors, which may also be in series or earth a
// neutral.
#include <algorithm>
#include <numeric>

#include "io/feeder/dss_capacitor.hpp"
#include "io/feeder/dss_conductors.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {

bool Bank::set(const Parameter& parameter) {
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

bool Bank::is_in_series() const {
  if (ends[1].bus.empty() || ends[1].node(0, phases) == 0) return false;
  return lower_case(ends[0].bus) != lower_case(ends[1].bus);
}

int Bank::return_node() const {
  if (is_delta) return ends[0].node(1, phases);
  return ends[1].bus.empty() ? 0 : ends[1].node(0, phases);
}

double Bank::siemens_of(double kvar) const {
  const double unit_kv = is_delta || phases == 1 ? kv : kv / std::numbers::sqrt3;
  return kvar / phases / (1e3 * unit_kv * unit_kv);
}

void Bank::connect_shunt(Assembly& assembly) const {
  if (phases == 2 && is_delta) throw Fault("a bank in open delta is not modelled");
  if (phases > 1 && !is_delta && is_phase(return_node())) {
    throw Fault("a bank with its star on a phase is not modelled");
  }
  assembly.add_customer(assembly.bus(ends[0]), return_node(), phases < 3);
}

Shunt Bank::shunt(const Object& object, Complex unit_siemens, Assembly& assembly) const {
  const int bus = assembly.bus(ends[0]);
  const int other = return_node();
  assembly.check_return(object, bus, other, phases == 3);
  const double unit_kv = is_phase(other) ? assembly.base_kv(bus) : assembly.phase_kv(bus);
  Shunt result{bus, phases_of(ends[0], phases),
               std::conj(unit_siemens) * 1e3 * unit_kv * unit_kv * static_cast<double>(phases),
               is_phase(other)};
  if (is_phase(other)) result.phases = result.phases | single_phase(other - 1);
  return result;
}

bool Capacitor::set(const Parameter& parameter, Circuit& /*circuit*/) {
  constexpr int kMostSteps = 100;
  if (parameter.is_any_of({"kvar", "cuf", "states"})) {
    std::vector<double> values = parameter.numbers();
    values.resize(steps_.size());
    (parameter.name == "states" ? states_ : steps_) = std::move(values);
    if (parameter.name != "states") is_in_microfarads_ = parameter.name == "cuf";
  } else if (parameter.name == "numsteps") {
    const int steps = parameter.whole_number(1, kMostSteps);
    if (steps_.size() == 1) steps_.assign(steps, steps_.front() / (is_in_microfarads_ ? 1 : steps));
    steps_.resize(steps);
    states_.resize(steps, 1);
  } else if (parameter.is_any_of({"cmatrix", "r", "xl", "harm"})) {
    is_plain_ = is_plain_ && parameter.name != "cmatrix" &&
                std::ranges::all_of(parameter.numbers(), [](double value) { return value == 0; });
  } else {
    return bank_.set(parameter);
  }
  return true;
}

void Capacitor::connect(Assembly& assembly) const {
  if (bank_.is_in_series()) {
    throw Fault("a capacitor in series or with a floating star is not modelled");
  }
  if (!is_plain_) throw Fault("a capacitor with cmatrix, R, XL or harm is not modelled");
  bank_.connect_shunt(assembly);
}

std::optional<Object::Terminal> Capacitor::terminal(int side) const {
  return side == 0 ? std::optional(Terminal{bank_.ends[0], bank_.phases}) : std::nullopt;
}

// `size` is in the unit of its steps.
Shunt Capacitor::shunt_of(double size, Assembly& assembly) const {
  const double frequency_hz = assembly.circuit().frequency_hz;
  const double siemens = is_in_microfarads_
                             ? 1e-6 * size * radians_of(360 * frequency_hz)
                             : bank_.siemens_of(size) * frequency_hz / base_frequency_hz;
  return bank_.shunt(*this, {0, siemens}, assembly);
}

void Capacitor::add_to(Assembly& assembly) const {
  if (!assembly.is_claimed(*this)) add_fixed(assembly);
}

void Capacitor::add_fixed(Assembly& assembly) const {
  if (is_open[0] || is_open[1]) return;
  const double total = std::inner_product(steps_.begin(), steps_.end(), states_.begin(), 0.0);
  assembly.builder().add(shunt_of(total, assembly), origin);
}

SwitchedCapacitor Capacitor::as_switched(Assembly& assembly) const {
  const Shunt unit = shunt_of(1, assembly);
  SwitchedCapacitor bank{name, unit.bus, unit.phases, unit.between_phases};
  for (const double size : steps_) bank.step_kvar.push_back(-size * unit.kva.imag());
  if (!is_open[0] && !is_open[1]) {
    bank.steps_on = count(states_) - static_cast<int>(std::ranges::count(states_, 0.0));
  }
  return bank;
}

void Capacitor::set_steps_on(int steps_on) {
  for (int step = 0; step < count(states_); ++step) states_[step] = step < steps_on ? 1 : 0;
  is_open = {};
}

namespace {

class Reactor : public ObjectOfKind<Reactor> {
 public:
  bool set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (bank_.set(parameter)) return true;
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
    } else if (parameter.is_any_of({"rmatrix", "xmatrix", "rp"})) {
      is_plain_ = is_plain_ && parameter.name == "rp" && parameter.number() == 0;
    } else if (parameter.name == "z2") {
      return parameter.complex_number() == ohms_;
    } else {
      return parameter.stored_in({{"normamps", &rating_a_}});
    }
    if (parameter.is_any_of({"x", "lmh", "z", "z1"})) kvar_ = 0;
    return true;
  }

  std::optional<Terminal> terminal(int side) const override {
    if (side >= (bank_.is_in_series() ? 2 : 1)) return std::nullopt;
    return Terminal{bank_.ends[side], bank_.phases};
  }

  void connect(Assembly& assembly) const override {
    if (!is_plain_) throw Fault("a reactor with Rmatrix, Xmatrix or Rp is not modelled");
    if (bank_.is_in_series()) return assembly.link(*this, bank_.ends, bank_.phases);
    if (!earths_a_neutral()) return bank_.connect_shunt(assembly);
    const int bus = assembly.bus(bank_.ends[0]);
    if (!is_open[0] && !is_open[1]) assembly.neutrals().add_earth(*this, bus, unit_ohms(assembly));
  }

  void add_to(Assembly& assembly) const override {
    const double ratio = assembly.circuit().frequency_hz / base_frequency_hz;
    const Complex ohms = unit_ohms(assembly);
    if (!bank_.is_in_series()) {
      if (earths_a_neutral() || is_open[0] || is_open[1]) return;
      return assembly.builder().add(bank_.shunt(*this, 1.0 / ohms, assembly), origin);
    }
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
  bool earths_a_neutral() const {
    const auto [low, high] = std::minmax({bank_.ends[0].node(0, 1), bank_.return_node()});
    return bank_.phases == 1 && low == 0 && is_neutral(high);
  }

  Complex unit_ohms(Assembly& assembly) const {
    const double ratio = assembly.circuit().frequency_hz / base_frequency_hz;
    return {ohms_.real(), ratio * (kvar_ > 0 ? 1 / bank_.siemens_of(kvar_) : ohms_.imag())};
  }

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
                  "emergamps faultrate pctperm repair basefreq enabled like"),
       "normamps emergamps faultrate pctperm repair"},
      {"reactor", make_object<Reactor>,
       Vocabulary("bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve "
                  "lcurve lmh normamps emergamps faultrate pctperm repair basefreq enabled like"),
       "parallel rcurve lcurve emergamps faultrate pctperm repair"}};
}

}  // namespace sunflock::internal::dss
