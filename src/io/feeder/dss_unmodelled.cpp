// The classes of OpenDSS that have no model here. Each is refused, or named in a warning, unless
// it is only data for one that is.
#include "io/feeder/dss_assembly.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

enum class Role : std::uint8_t { data, watches, controls, carries_power };

template <Role role>
class Unmodelled : public ObjectOfKind<Unmodelled<role>> {
 public:
  bool set(const Parameter& parameter, Circuit& /*circuit*/) override {
    if (parameter.is_any_of({"action", "state", "normal"})) {
      const std::string word = lower_case(parameter.text);
      opens_a_line_ = word.starts_with('o') || word.find("open") != std::string::npos;
    }
    return true;
  }

  void connect(Assembly& assembly) const override {
    if (role == Role::carries_power) throw Fault("this kind of element is not modelled");
    if (role == Role::controls && assembly.circuit().controls_act) {
      throw Fault(this->kind == "invcontrol"
                      ? "this kind of control is not modelled. Give it enabled=no, and give the "
                        "homes its curves with homes.inverter_curves"
                      : "this kind of control is not modelled. With enabled=no, what it controls "
                        "keeps the power that the script states");
    }
    if (role == Role::watches && opens_a_line_) {
      throw Fault("a device that holds a line open is not modelled. Give that line enabled=no");
    }
    if (role != Role::data) {
      assembly.builder().warn(kIdleRemark, this->title());
    }
  }

 private:
  bool opens_a_line_ = false;
};

template <Role role>
void add_kinds(std::string_view spaced_names, std::vector<Kind>& kinds) {
  const Vocabulary vocabulary(spaced_names);
  for (const std::string_view name : vocabulary.names()) {
    kinds.push_back({name, make_object<Unmodelled<role>>, Vocabulary("")});
  }
}

}  // namespace

std::vector<Kind> unmodelled_kinds() {
  std::vector<Kind> kinds;
  add_kinds<Role::data>(
      "cndata tsdata spectrum xycurve tcc_curve tshape "
      "priceshape growthshape dynamicexp",
      kinds);
  add_kinds<Role::watches>("monitor energymeter sensor fmonitor fuse relay recloser swtcontrol",
                           kinds);
  add_kinds<Role::controls>(
      "invcontrol expcontrol storagecontroller gendispatcher upfccontrol "
      "espvlcontrol",
      kinds);
  add_kinds<Role::carries_power>(
      "storage isource vccs fault autotrans upfc indmach012 vsconverter windgen generic5 gicsource "
      "gicline gictransformer",
      kinds);
  return kinds;
}

}  // namespace sunflock::internal::dss
