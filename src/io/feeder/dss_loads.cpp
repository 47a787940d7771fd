// Loads, and the generators and solar arrays that are negative loads.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/feeder/dss_assembly.hpp"
#include "io/feeder/dss_load_shape.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

// A negative power factor gives the reactive power the opposite sign to the active.
double kvar_at(double kw, double power_factor) {
  return kw * std::copysign(std::sqrt(1 / (power_factor * power_factor) - 1), power_factor);
}

double power_factor_of(double kw, double kvar, double otherwise) {
  if (kw == 0) return otherwise;
  return std::copysign(kw / std::hypot(kw, kvar), kw * kvar);
}

double power_factor_in(const Parameter& parameter) {
  const double value = parameter.number();
  if (value == 0 || std::abs(value) > 1) parameter.fail("it must be from -1 to 1, and not 0");
  return value;
}

// Where an object draws its power, and how that changes through the day.
struct Customer {
  bool set(const Parameter& parameter, const Circuit& circuit) {
    if (parameter.name == "bus1") {
      connection = parameter.connection();
    } else if (parameter.name == "phases") {
      phases = parameter.whole_number(1, 3);
    } else if (parameter.name == "conn") {
      is_delta = parameter.is_delta();
    } else if (parameter.name == "model") {
      model = parameter.whole_number(1, 8);
    } else if (parameter.name == "status") {
      is_fixed = lower_case(parameter.text).starts_with('f');
      is_exempt = lower_case(parameter.text).starts_with('e');
    } else if (parameter.is_any_of({"daily", "yearly"})) {
      (parameter.name == "daily" ? daily : yearly) =
          lower_case(parameter.text) == "none"
              ? nullptr
              : &static_cast<const LoadShape&>(circuit.get("loadshape", parameter.text));
    } else {
      return parameter.stored_in({{"rneut", &star_r_ohm}, {"xneut", &star_x_ohm}});
    }
    return true;
  }

  // The two nodes of one of its parts.
  std::array<int, 2> nodes(int phase) const {
    const int next = is_delta && phases == 3 ? (phase + 1) % 3 : phase + 1;
    return {connection.node(phase, phases), connection.node(is_delta ? next : phases, phases)};
  }

  void connect(const Object& object, Assembly& assembly) const {
    const int bus = assembly.bus(connection);
    if (object.is_open[0]) return;
    for (int phase = 0; phase < phases; ++phase) {
      for (const int node : nodes(phase)) assembly.add_customer(bus, node, true);
    }
    if (!is_delta && star_r_ohm >= 0 && is_neutral(nodes(0)[1])) {
      assembly.neutrals().add_earth(object, bus, {star_r_ohm, star_x_ohm});
    }
  }

  // One load, or one for each of its parts where they are neither a wye nor a whole delta.
  std::vector<Load> parts() const {
    std::vector<Load> each_phase;
    for (int phase = 0; phase < phases; ++phase) {
      const auto [first, second] = nodes(phase);
      each_phase.push_back({.phases = phases_with(weights_across(first, second)),
                            .between_phases = is_phase(first) && is_phase(second)});
    }
    const auto between = std::ranges::count(each_phase, true, &Load::between_phases);
    if (phases == 1 || (between != 0 && between != 3)) return each_phase;
    return {Load{.phases = phases_of(connection, phases), .between_phases = between == 3}};
  }

  Series factors(const LoadShape& shape, double kw, Assembly& assembly) const {
    Series values = shape.active();
    count_shape_values(values, assembly.shape_values);
    if (shape.is_in_kw && kw != 0) {
      for (double& value : values) value /= kw;
    }
    if (shape.has_own_reactive()) {
      assembly.builder().warn("reactive power follows mult rather than qmult in these shapes",
                              shape.name);
    }
    return values;
  }

  // `kva` is as the object states it, and `sign` is -1 if it generates.
  void add(const Object& object, Complex kva, double sign, double multiplier,
           Assembly& assembly) const {
    if (object.is_open[0]) return;
    if (model != 1) assembly.builder().warn(kConstantPowerRemark, object.name);
    const LoadShape* shape = is_fixed ? nullptr : daily != nullptr ? daily : yearly;
    const int bus = assembly.bus(connection);
    for (const int node : nodes(phases - 1)) assembly.check_return(object, bus, node, phases == 3);
    std::vector<Load> loads = parts();
    for (Load& load : loads) {
      load.name = loads.size() == 1 ? object.name : object.name + "_" + phase_letters(load.phases);
      load.bus = bus;
      load.is_generator = sign < 0;
      load.kva =
          kva * sign * (is_fixed || is_exempt ? 1 : multiplier) / static_cast<double>(loads.size());
      if (shape != nullptr && !shape->active().empty()) {
        load.shape = factors(*shape, kva.real(), assembly);
        load.shape_minutes = shape->minutes();
      }
      assembly.builder().add(std::move(load), object.origin);
    }
  }

  Connection connection;
  int phases = 3;
  bool is_delta = false;
  int model = 1;
  bool is_fixed = false;
  bool is_exempt = false;
  double star_r_ohm = -1;  // To earth. Negative for none.
  double star_x_ohm = 0;
  const LoadShape* daily = nullptr;
  const LoadShape* yearly = nullptr;
};

class Consumer : public ObjectOfKind<Consumer> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    if (customer_.set(parameter, circuit)) {
      if (parameter.is_any_of({"daily", "yearly"}))
        take_peak(parameter.name == "daily" ? customer_.daily : customer_.yearly);
    } else if (parameter.name == "pf") {
      power_factor_ = power_factor_in(parameter);
      has_power_factor_ = has_new_power_factor_ = true;
    } else if (parameter.stored_in({{"kw", &kw_}})) {
      lost_kvar_ = given_ == Given::kw_and_kvar && has_new_kvar_;
      given_ = Given::kw;
    } else if (parameter.stored_in({{"kvar", &kvar_}})) {
      given_ = Given::kw_and_kvar;
      has_power_factor_ = lost_kvar_ = false;
      has_new_kvar_ = true;
    } else if (parameter.stored_in({{"kva", &kva_}})) {
      given_ = Given::kva;
    } else if (parameter.stored_in(
                   {{"xfkva", &transformer_kva_}, {"allocationfactor", &allocation_}})) {
      if (transformer_kva_ > 0) kw_ = transformer_kva_ * allocation_ * std::abs(power_factor_);
      given_ = transformer_kva_ > 0 ? Given::kw : Given::as_they_stand;
    } else if (parameter.stored_in(
                   {{"kwh", &kwh_}, {"kwhdays", &days_}, {"cfactor", &peak_over_mean_}})) {
      kw_ = kwh_ / (24 * days_) * peak_over_mean_;
      given_ = Given::kw;
    } else {
      return false;
    }
    return true;
  }

  void end_statement() override {
    if (given_ == Given::kva) kw_ = kva_ * std::abs(power_factor_);
    if (given_ == Given::kw_and_kvar) {
      power_factor_ = power_factor_of(kw_, kvar_, power_factor_);
    } else if (given_ != Given::as_they_stand || has_new_power_factor_) {
      kvar_ = kvar_at(kw_, power_factor_);
    }
    has_new_kvar_ = has_new_power_factor_ = false;
  }

  void connect(Assembly& assembly) const override { customer_.connect(*this, assembly); }

  void add_to(Assembly& assembly) const override {
    if (lost_kvar_) {
      assembly.builder().warn(
          "as in OpenDSS, a kvar that comes before kW gives way to the power factor, in these "
          "loads",
          name);
    }
    customer_.add(*this, {kw_, kvar_}, 1, assembly.circuit().load_multiplier, assembly);
  }

 private:
  enum class Given : std::uint8_t { kw, kw_and_kvar, kva, as_they_stand };

  void take_peak(const LoadShape* shape) {
    if (shape == nullptr || !shape->is_in_kw) return;
    kw_ = shape->peak().real();
    kvar_ = shape->peak().imag();
    given_ = has_power_factor_ ? Given::kw : Given::kw_and_kvar;
  }

  Customer customer_;
  Given given_ = Given::kw;
  double kw_ = 10, kvar_ = kvar_at(10, 0.88), kva_ = 0, power_factor_ = 0.88;
  double transformer_kva_ = 0, allocation_ = 0.5;
  double kwh_ = 0, days_ = 30, peak_over_mean_ = 4;
  bool has_power_factor_ = false;
  bool has_new_kvar_ = false;  // In this statement.
  bool has_new_power_factor_ = false;
  bool lost_kvar_ = false;
};

class Generator : public ObjectOfKind<Generator> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    if (customer_.set(parameter, circuit)) return true;
    if (parameter.name == "pf") {
      power_factor_ = power_factor_in(parameter);
    } else if (parameter.name == "dispmode") {
      dispatch_mode_ = lower_case(parameter.text);
    } else if (parameter.name == "forceon") {
      is_forced_on_ = parameter.truth();
    } else if (parameter.name == "usefuel") {
      return !parameter.truth();
    } else if (!parameter.stored_in({{"kw", &kw_}, {"kvar", &kvar_}, {"dispvalue", &threshold_}})) {
      return false;
    }
    if (parameter.name == "kvar") power_factor_ = power_factor_of(kw_, kvar_, power_factor_);
    if (parameter.is_any_of({"kw", "pf"})) kvar_ = kvar_at(kw_, power_factor_);
    return true;
  }

  void connect(Assembly& assembly) const override {
    if (customer_.model == 3) {
      throw Fault(
          "a voltage-controlled generator is not modelled. Give it model=1 to keep its power "
          "fixed");
    }
    if (customer_.model == 6) throw Fault("a generator with a model of its own is not modelled");
    customer_.connect(*this, assembly);
  }

  void add_to(Assembly& assembly) const override {
    const Circuit& circuit = assembly.circuit();
    const bool by_price = dispatch_mode_.starts_with('p');
    const bool is_dispatched =
        !is_forced_on_ && threshold_ > 0 && (by_price || dispatch_mode_.starts_with('l'));
    const bool is_off =
        is_dispatched && (by_price ? circuit.price_signal : circuit.load_multiplier) < threshold_;
    if (is_dispatched) {
      assembly.builder().warn(
          "dispmode is applied once, so these generators stay on or off at all times", name);
    }
    customer_.add(*this, is_off ? 0.0 : Complex(kw_, kvar_), -1, circuit.generation_multiplier,
                  assembly);
  }

 private:
  Customer customer_;
  double kw_ = 1000, kvar_ = 60, power_factor_ = 0.88;
  std::string dispatch_mode_;
  double threshold_ = 0;
  bool is_forced_on_ = false;
};

class SolarArray : public ObjectOfKind<SolarArray> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    if (customer_.set(parameter, circuit)) return true;
    if (parameter.name == "pf") {
      power_factor_ = power_factor_in(parameter);
      kvar_.reset();
    } else if (parameter.name == "kvar") {
      kvar_ = parameter.number();
    } else if (parameter.name == "varfollowinverter") {
      kvar_follows_ = parameter.truth();
    } else if (parameter.is_any_of({"wattpriority", "pfpriority"})) {
      return !parameter.truth();
    } else {
      return parameter.stored_in({{"irradiance", &irradiance_},
                                  {"pmpp", &peak_kw_},
                                  {"%pmpp", &cap_percent_},
                                  {"kva", &inverter_kva_},
                                  {"%cutout", &cut_out_percent_}});
    }
    return true;
  }

  void connect(Assembly& assembly) const override { customer_.connect(*this, assembly); }

  // At the inverter's limit, reactive power comes first.
  void add_to(Assembly& assembly) const override {
    const bool is_off = peak_kw_ * irradiance_ < inverter_kva_ * cut_out_percent_ / 100;
    double kw = is_off ? 0 : peak_kw_ * std::min(irradiance_, cap_percent_ / 100);
    const double wanted_kvar =
        is_off && kvar_follows_ ? 0 : kvar_.value_or(kvar_at(kw, power_factor_));
    const double kvar = std::max(-inverter_kva_, std::min(wanted_kvar, inverter_kva_));
    kw = std::min(kw, std::sqrt(inverter_kva_ * inverter_kva_ - kvar * kvar));
    customer_.add(*this, {kw, kvar}, -1, 1, assembly);
  }

 private:
  Customer customer_;
  double irradiance_ = 1, peak_kw_ = 500, cap_percent_ = 100;
  double inverter_kva_ = 500, cut_out_percent_ = 20, power_factor_ = 1;
  std::optional<double> kvar_;
  bool kvar_follows_ = false;  // Whether it stops when the inverter does.
};

}  // namespace

std::vector<Kind> load_kinds() {
  return {
      {"load", make_object<Consumer>,
       Vocabulary("phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut "
                  "status class vminpu vmaxpu vminnorm vminemerg xfkva allocationfactor kva %mean "
                  "%stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl "
                  "relweight vlowpu puxharm xrharm spectrum basefreq enabled like"),
       // Every load is constant power, and a model that is not gets a warning of its own.
       "kv duty growth class vminpu vmaxpu vlowpu vminnorm vminemerg %mean %stddev cvrwatts "
       "cvrvars cvrcurve zipv numcust %seriesrl relweight puxharm xrharm spectrum"},
      {"generator", make_object<Generator>,
       Vocabulary("phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode "
                  "dispvalue conn status class vpu maxkvar minkvar pvfactor forceon kva mva xd xdp "
                  "xdpp h d usermodel userdata shaftmodel shaftdata dutystart debugtrace balanced "
                  "xrdp usefuel fuelkwh %fuel %reserve refuel dynamiceq dynout spectrum basefreq "
                  "enabled like rneut xneut"),
       "kv vminpu vmaxpu duty dutystart class vpu maxkvar minkvar pvfactor kva mva xd xdp xdpp "
       "xrdp h d usermodel userdata shaftmodel shaftdata debugtrace balanced fuelkwh %fuel "
       "%reserve refuel dynamiceq dynout spectrum"},
      {"pvsystem", make_object<SolarArray>,
       Vocabulary("phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin "
                  "%cutout effcurve p-tcurve %r %x model vminpu vmaxpu balanced limitcurrent "
                  "yearly daily duty tyearly tdaily tduty class usermodel userdata debugtrace "
                  "varfollowinverter dutystart wattpriority pfpriority %pminnovars %pminkvarmax "
                  "kvarmax kvarmaxabs kvdc kp pitol safevoltage safemode dynamiceq dynout "
                  "controlmode amplimit amplimitgain spectrum basefreq enabled like"),
       "kv vminpu vmaxpu %r %x %cutin balanced limitcurrent duty dutystart temperature tyearly "
       "tdaily tduty class usermodel userdata debugtrace kvdc kp pitol safevoltage safemode "
       "dynamiceq dynout spectrum"},
      {"loadshape", make_object<LoadShape>,
       Vocabulary("npts interval mult hour mean stddev csvfile sngfile dblfile action qmult "
                  "useactual pmax qmax sinterval minterval pbase qbase pmult pqcsvfile "
                  "memorymapping interpolation like"),
       "mean stddev qbase memorymapping interpolation"}};
}

}  // namespace sunflock::internal::dss
