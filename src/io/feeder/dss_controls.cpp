#include "io/feeder/dss_controls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/network/power_flow.hpp"
#include "io/feeder/dss_capacitor.hpp"
#include "io/feeder/dss_transformers.hpp"
#include "io/feeder/feeder_edits.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal::dss {
namespace {

// A phase's number, or a way to choose among them all.
struct PhaseChoice {
  void set(const Parameter& parameter) {
    const std::string word = lower_case(parameter.text);
    conductor.reset();
    if (word.starts_with('a')) {
      pick = Pick::mean;
    } else if (word.starts_with('m')) {
      pick = word.starts_with("mi") ? Pick::lowest : Pick::highest;
    } else {
      conductor = parameter.whole_number(1, 3) - 1;
    }
  }

  std::vector<int> among(int conductors) const {
    if (conductor) return {*conductor < conductors ? *conductor : 0};
    std::vector<int> all{0, 1, 2};
    all.resize(std::min(conductors, 3));
    return all;
  }

  std::optional<int> conductor = 0;
  Pick pick = Pick::highest;
};

VoltageSensor sensor_across(int bus, std::array<int, 2> nodes, double ratio) {
  VoltageSensor sensor{bus, weights_across(nodes[0], nodes[1])};
  for (double& weight : sensor.weights) weight /= ratio;
  sensor.phase = phase_of_node(is_phase(nodes[0]) ? nodes[0] : nodes[1]);
  return sensor;
}

int known_bus(const Connection& connection, Assembly& assembly) {
  const std::optional<int> bus = assembly.builder().find_bus(lower_case(connection.bus));
  if (!bus) throw Fault(fmt::format("there is no bus {}", in_quotes(connection.bus)));
  return *bus;
}

bool acts(const Object& control, Assembly& assembly) {
  if (!assembly.circuit().controls_act) assembly.builder().warn(kIdleRemark, control.title());
  return assembly.circuit().controls_act;
}

class RegulatorControl : public ObjectOfKind<RegulatorControl> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    if (parameter.name == "transformer") {
      transformer_ = &static_cast<Transformer&>(circuit.get("transformer", parameter.text));
      circuit.has_controls = true;
    } else if (parameter.name == "winding") {
      watched_ = tapped_ = parameter.whole_number(1, 2) - 1;
    } else if (parameter.name == "tapwinding") {
      tapped_ = parameter.whole_number(1, 2) - 1;
    } else if (parameter.name == "ptratio") {
      ratio_ = remote_ratio_ = parameter.positive_number();
    } else if (parameter.name == "remoteptratio") {
      remote_ratio_ = parameter.positive_number();
    } else if (parameter.name == "bus") {
      remote_ = parameter.text.empty() ? Connection() : parameter.connection();
    } else if (parameter.name == "ptphase") {
      phase_.set(parameter);
    } else if (parameter.name == "maxtapchange") {
      settings_.most_steps = parameter.whole_number(0, 1000);
    } else if (parameter.name == "tapnum") {
      const Winding& winding = transformer().winding(watched_);
      transformer().set_tap(watched_, (winding.min_tap + winding.max_tap) / 2 +
                                          parameter.number() * winding.tap_step());
    } else if (parameter.is_any_of({"reversible", "cogen"})) {
      (parameter.name == "cogen" ? is_cogen_ : is_reversible_) = parameter.truth();
    } else if (parameter.name == "vlimit") {
      return parameter.number() == 0;
    } else {
      return parameter.stored_in({{"vreg", &settings_.target_volts},
                                  {"band", &settings_.band_volts},
                                  {"delay", &settings_.delay_s},
                                  {"ctprim", &rated_amperes_},
                                  {"r", &r_volts_},
                                  {"x", &x_volts_},
                                  {"ldc_z", &z_volts_}});
    }
    return true;
  }

  void connect(Assembly& assembly) const override {
    if (acts(*this, assembly) && !assembly.claim(transformer())) {
      throw Fault("a transformer with two regulators is not modelled");
    }
  }

  void add_control(Assembly& assembly) const override {
    if (!assembly.circuit().controls_act) return;
    const std::optional<int> branch = assembly.branch_index(transformer());
    const Winding& winding = transformer().winding(tapped_);
    if (!branch || settings_.most_steps == 0 || winding.tap_step() == 0) return;
    const int bus = assembly.bus(transformer().terminal(watched_).value().connection);
    if (!assembly.is_reached(bus)) return;
    check(assembly.builder().feeder().branches[*branch].to == bus);
    if (is_reversible_ || is_cogen_) {
      assembly.builder().warn(
          "reversible and cogen are not modelled, so these regulators keep "
          "their forward settings when the power flows back",
          name);
    }
    Regulator regulator = settings_;
    regulator.name = name;
    regulator.branch = *branch;
    regulator.taps_to_side = tapped_ == watched_;
    regulator.tap = winding.tap;
    regulator.min_tap = winding.min_tap;
    regulator.max_tap = winding.max_tap;
    regulator.step = winding.tap_step();
    regulator.volts_for_a_tap = 1e3 * transformer().winding_kv(watched_) / ratio_;
    add_sensors(bus, assembly, regulator);
    assembly.builder().feeder().regulators.push_back(std::move(regulator));
  }

  void set_tap(double tap) { transformer().set_tap(tapped_, tap); }

 private:
  Transformer& transformer() const {
    if (transformer_ == nullptr) throw Fault("a voltage regulator needs its transformer");
    return *transformer_;
  }

  void check(bool watches_far_side) const {
    const Winding& winding = transformer().winding(tapped_);
    if (transformer().windings() != 2) throw Fault("a centre-tapped regulator is not modelled");
    if (!watches_far_side) {
      throw Fault("a regulator that watches the winding on the source's side is not modelled");
    }
    if (z_volts_ != 0) throw Fault("ldc_z is not modelled; R and X are");
    if (!(winding.min_tap > 0 && winding.max_tap > winding.min_tap)) {
      throw Fault("its transformer's maxtap must be above mintap, and that above 0");
    }
    if (!(settings_.target_volts > 0 && settings_.band_volts >= 0 && rated_amperes_ > 0)) {
      throw Fault("vreg and ctprim must be above 0, and band at least 0");
    }
  }

  void add_sensors(int bus, Assembly& assembly, Regulator& regulator) const {
    if (!remote_.bus.empty()) {
      const int other = transformer().winding(watched_).is_delta ? remote_.node(1, 1) : 0;
      regulator.sensors = {
          sensor_across(known_bus(remote_, assembly), {remote_.node(0, 1), other}, remote_ratio_)};
      return;
    }
    for (const int phase : phase_.among(transformer().terminal(watched_).value().conductors)) {
      regulator.sensors.push_back(
          sensor_across(bus, transformer().winding_nodes(watched_, phase), ratio_));
    }
    regulator.pick = phase_.pick == Pick::lowest ? Pick::lowest : Pick::highest;
    regulator.compensation_ohm = Complex(r_volts_, x_volts_) / rated_amperes_;
  }

  Transformer* transformer_ = nullptr;
  Regulator settings_;
  int watched_ = 0;  // Windings.
  int tapped_ = 0;
  PhaseChoice phase_;
  Connection remote_;
  double ratio_ = 60, remote_ratio_ = 60;
  double rated_amperes_ = 300, r_volts_ = 0, x_volts_ = 0, z_volts_ = 0;
  bool is_reversible_ = false;
  bool is_cogen_ = false;
};

class CapacitorControl : public ObjectOfKind<CapacitorControl> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override {
    if (parameter.name == "capacitor") {
      capacitor_ = &static_cast<Capacitor&>(circuit.get("capacitor", parameter.text));
      circuit.has_controls = true;
    } else if (parameter.name == "element") {
      const std::size_t dot = parameter.text.find('.');
      if (dot == std::string_view::npos) parameter.fail("it must be written as class.name");
      element_ = &circuit.get(parameter.text.substr(0, dot), parameter.text.substr(dot + 1));
    } else if (parameter.name == "terminal") {
      side_ = parameter.whole_number(1, 3) - 1;
    } else if (parameter.name == "type") {
      type_ = lower_case(parameter.text);
      if (type_.starts_with('p')) on_ = 0.95, off_ = -0.95;
    } else if (parameter.is_any_of({"ptphase", "ctphase"})) {
      (parameter.name == "ptphase" ? voltage_phase_ : current_phase_).set(parameter);
    } else if (parameter.name == "voltoverride") {
      overrides_ = parameter.truth();
    } else if (parameter.name == "vbus") {
      remote_ = parameter.text.empty() ? Connection() : parameter.connection();
    } else if (parameter.is_any_of({"ptratio", "ctratio"})) {
      (parameter.name == "ptratio" ? voltage_ratio_ : current_ratio_) = parameter.positive_number();
    } else {
      return parameter.stored_in({{"onsetting", &on_},
                                  {"offsetting", &off_},
                                  {"delay", &on_delay_s_},
                                  {"delayoff", &off_delay_s_},
                                  {"deadtime", &dead_time_s_},
                                  {"vmin", &min_volts_},
                                  {"vmax", &max_volts_},
                                  {"pctminkvar", &least_percent_}});
    }
    return true;
  }

  void connect(Assembly& assembly) const override {
    if (!acts(*this, assembly)) return;
    reading();
    if (capacitor_ == nullptr || element_ == nullptr)
      throw Fault("it needs a capacitor and an element");
    if (!assembly.claim(*capacitor_)) throw Fault("a capacitor with two controls is not modelled");
    assembly.meter(*element_);
  }

  void add_control(Assembly& assembly) const override {
    if (!assembly.circuit().controls_act || !capacitor_->enabled) return;
    const std::optional<Terminal> watched = element_->terminal(side_);
    const std::optional<int> branch = assembly.branch_index(*element_);
    const bool reads_volts = reading() == Reading::volts;
    if (!watched || (!reads_volts && !element_->terminal(1))) {
      throw Fault(fmt::format("a control on terminal {} of {} is not modelled", side_ + 1,
                              in_quotes(element_->title())));
    }
    if (!element_->enabled || (!branch && !reads_volts)) {
      assembly.builder().warn(
          "these controls watch something that is out of service, and do not act", title());
      return capacitor_->add_fixed(assembly);
    }
    SwitchedCapacitor bank = capacitor_->as_switched(assembly);
    set_thresholds(bank);
    if (!reads_volts) add_meter(*watched, branch.value(), assembly, bank);
    if (reads_volts || overrides_) add_sensors(*watched, assembly, bank);
    assembly.builder().feeder().capacitors.push_back(std::move(bank));
  }

 private:
  using Reading = SwitchedCapacitor::Reading;

  Reading reading() const {
    if (type_.starts_with('c')) return Reading::amperes;
    if (type_.starts_with('v')) return Reading::volts;
    if (type_.starts_with('k')) return Reading::kvar;
    if (type_.starts_with('p')) return Reading::power_factor;
    throw Fault(
        fmt::format("a capacitor's control of the type {} is not modelled", in_quotes(type_)));
  }

  void set_thresholds(SwitchedCapacitor& bank) const {
    bank.reading = reading();
    const auto threshold = [&](double value) {
      return bank.reading == Reading::power_factor && value < 0 ? 2 + value : value;
    };
    bank.on = threshold(on_);
    bank.off = threshold(off_);
    for (const double kvar : bank.step_kvar) bank.least_kvar += kvar * least_percent_ / 100;
    bank.on_delay_s = on_delay_s_;
    bank.off_delay_s = off_delay_s_;
    bank.dead_time_s = dead_time_s_;
    if (!overrides_ || bank.reading == Reading::volts) return;
    bank.min_volts = min_volts_;
    bank.max_volts = max_volts_;
  }

  void add_meter(const Terminal& watched, int branch, Assembly& assembly,
                 SwitchedCapacitor& bank) const {
    bank.branch = branch;
    bank.meter_bus = assembly.bus(watched.connection);
    const auto phases_at = [&](const std::vector<int>& conductors) {
      Phases phases = Phases::none;
      for (const int conductor : conductors) {
        if (is_phase(watched.node(conductor))) {
          phases = phases | single_phase(watched.node(conductor) - 1);
        }
      }
      return phases;
    };
    bank.meter_phases = phases_at(PhaseChoice{std::nullopt}.among(watched.conductors));
    bank.current_phases = phases_at(current_phase_.among(watched.conductors));
    bank.current_pick = current_phase_.pick;
    bank.current_ratio = current_ratio_;
  }

  void add_sensors(Terminal watched, Assembly& assembly, SwitchedCapacitor& bank) const {
    if (!remote_.bus.empty() && bank.reading != Reading::volts) {
      watched.connection.bus = remote_.bus;
    }
    const int bus = known_bus(watched.connection, assembly);
    const int phases = capacitor_->bank().phases;
    const bool is_across = capacitor_->bank().is_delta && phases > 1 && voltage_phase_.conductor;
    for (const int conductor : voltage_phase_.among(watched.conductors)) {
      const int other = is_across ? watched.node((conductor + 1) % phases) : 0;
      bank.sensors.push_back(sensor_across(bus, {watched.node(conductor), other}, voltage_ratio_));
    }
    bank.pick = voltage_phase_.pick;
  }

  const Capacitor* capacitor_ = nullptr;
  const Object* element_ = nullptr;
  int side_ = 0;
  std::string type_ = "current";
  PhaseChoice voltage_phase_;
  PhaseChoice current_phase_;
  Connection remote_;
  double voltage_ratio_ = 60, current_ratio_ = 60;
  double on_ = 300, off_ = 200, least_percent_ = 50;
  double on_delay_s_ = 15, off_delay_s_ = 15, dead_time_s_ = 300;
  double min_volts_ = 115, max_volts_ = 126;
  bool overrides_ = false;
};

}  // namespace

bool settle_controls(Circuit& circuit, const std::string& file_name) try {
  FeederBuilder builder(file_name, "OpenDSS");
  Assembly(circuit, builder).run();
  Grid grid{.feeder = std::move(builder).finish().feeder, .phases = 3};
  if (!grid.feeder.has_controls()) return true;
  gather_parallel_transformers(grid.feeder);
  drop_stranded_loads(grid.feeder);
  grid.load_factor = Matrix(count(grid.feeder.loads), 1, 1);
  const Matrix no_sites(0, 1);
  const Flow flow = power_flow(grid, {}, no_sites, no_sites);
  if (!flow.unsolved_slots.empty()) return false;
  for (int row = 0; row < flow.taps.rows(); ++row) {
    static_cast<RegulatorControl&>(circuit.get("regcontrol", grid.feeder.regulators[row].name))
        .set_tap(flow.taps(row, 0));
  }
  for (int row = 0; row < flow.capacitor_steps.rows(); ++row) {
    static_cast<Capacitor&>(circuit.get("capacitor", grid.feeder.capacitors[row].name))
        .set_steps_on(static_cast<int>(flow.capacitor_steps(row, 0)));
  }
  return true;
} catch (const InputError&) {
  return false;
}

std::vector<Kind> control_kinds() {
  return {{"regcontrol", make_object<RegulatorControl>,
           Vocabulary("transformer winding vreg band ptratio ctprim r x bus delay reversible "
                      "revvreg revband revr revx tapdelay debugtrace maxtapchange inversetime "
                      "tapwinding vlimit ptphase revthreshold revdelay revneutral eventlog "
                      "remoteptratio tapnum reset ldc_z rev_z cogen basefreq enabled like idle "
                      "idlereverse idleforward fwdthreshold"),
           // Those that start with rev count only with reversible or cogen, which get a warning.
           "revvreg revband revr revx revthreshold revdelay revneutral rev_z tapdelay debugtrace "
           "inversetime eventlog reset"},
          {"capcontrol", make_object<CapacitorControl>,
           Vocabulary("element terminal capacitor type ptratio ctratio onsetting offsetting delay "
                      "voltoverride vmax vmin delayoff deadtime ctphase ptphase vbus eventlog "
                      "usermodel userdata pctminkvar reset controlsignal basefreq enabled like"),
           "eventlog reset"}};
}

}  // namespace sunflock::internal::dss
