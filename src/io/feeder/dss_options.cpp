// The options of Set and Solve.
#include "io/feeder/dss_commands.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

constexpr int kMostVoltageBases = 100;

// In OpenDSS's order, which settles what a short form means.
const Vocabulary kOptions(
    "type element hour sec year frequency stepsize mode random number time class object circuit "
    "editor tolerance maxiterations h loadmodel loadmult normvminpu normvmaxpu emergvminpu "
    "emergvmaxpu %mean %stddev ldcurve %growth genkw genpf capkvar addtype allowduplicates "
    "zonelock ueweight lossweight ueregs lossregs voltagebases algorithm trapezoidal autobuslist "
    "controlmode tracecontrol genmult defaultdaily defaultyearly allocationfactors cktmodel "
    "pricesignal pricecurve terminal basefrequency harmonics maxcontroliter bus datapath keeplist "
    "reduceoption demandinterval %normal diverbose casename markercode nodewidth log recorder "
    "overloadreport voltexceptionreport cfactors showexport numallociterations "
    "defaultbasefrequency markswitches switchmarkercode daisysize marktransformers transmarkercode "
    "transmarkersize loadshapeclass earthmodel querylog markcapacitors markregulators "
    "markpvsystems markstorage capmarkercode regmarkercode pvmarkercode storemarkercode "
    "capmarkersize regmarkersize pvmarkersize storemarkersize neglectloady markfuses "
    "fusemarkercode fusemarkersize markreclosers reclosermarkercode reclosermarkersize "
    "registryupdate markrelays relaymarkercode relaymarkersize processtime totaltime steptime "
    "sampleenergymeters miniterations dssvisualizationtool keepload zmag seasonrating seasonsignal "
    "linetypes eventlogdefault longlinecorrection showreports");

// These steer OpenDSS's solver, its studies and its reports. So do all with "mark" in their names.
constexpr std::string_view kHarmlessOptions =
    "hour sec stepsize random number time circuit editor tolerance maxiterations miniterations h "
    "normvminpu normvmaxpu emergvminpu emergvmaxpu %mean %stddev ldcurve %growth genkw genpf "
    "capkvar addtype zonelock ueweight lossweight ueregs lossregs algorithm trapezoidal "
    "autobuslist tracecontrol defaultdaily defaultyearly terminal bus harmonics maxcontroliter "
    "keeplist reduceoption demandinterval diverbose casename nodewidth log recorder overloadreport "
    "voltexceptionreport showexport numallociterations daisysize loadshapeclass querylog "
    "neglectloady registryupdate processtime totaltime steptime sampleenergymeters "
    "dssvisualizationtool keepload zmag seasonsignal linetypes eventlogdefault showreports";

}  // namespace

// False for one that is not among these.
bool Commands::set_circuit_option(const Parameter& option) {
  const std::string word = lower_case(option.text);
  if (option.name.ends_with("frequency")) {
    circuit_.frequency_hz = option.positive_number();
    if (option.name != "frequency") circuit_.base_frequency_hz = circuit_.frequency_hz;
    if (option.name == "defaultbasefrequency") default_frequency_hz_ = circuit_.frequency_hz;
  } else if (option.name == "controlmode") {
    circuit_.controls_act = !word.starts_with('o');
  } else if (option.name == "earthmodel") {
    circuit_.earth_model = word;
  } else if (option.name == "voltagebases") {
    circuit_.voltage_bases_kv = option.numbers();
    if (count(circuit_.voltage_bases_kv) > kMostVoltageBases) option.fail("the list is too long");
  } else if (option.name == "loadmodel") {
    if (word.starts_with('a')) builder_.warn(kConstantPowerRemark, "all");
  } else if (option.is_any_of(
                 {"allocationfactors", "cfactors", "cktmodel", "year", "longlinecorrection"})) {
    if (option.name.ends_with("factors") || (option.name == "cktmodel" && word.starts_with('p')) ||
        (option.name == "year" && option.number() > 1) ||
        (option.name == "longlinecorrection" && option.truth())) {
      option.fail("this option changes the circuit in a way that is not modelled");
    }
  } else if (option.is_any_of({"allowduplicates", "seasonrating"})) {
    return !option.truth();
  } else {
    return option.stored_in({{"loadmult", &circuit_.load_multiplier},
                             {"genmult", &circuit_.generation_multiplier},
                             {"pricesignal", &circuit_.price_signal}});
  }
  return true;
}

void Commands::set_option(const Parameter& written) {
  const int found = kOptions.find(written.name);
  const Parameter option{found < 0 ? written.name : kOptions.names()[found], written.text};
  if (option.is_any_of({"object", "element"})) {
    select_by_name(option.text);
  } else if (option.is_any_of({"class", "type"})) {
    active_kind_ = kind_called(option.text).name;
  } else if (option.name == "datapath") {
    change_folder(option);
  } else if (option.name == "mode") {
    is_snapshot_ = lower_case(option.text).starts_with('s');
  } else if (!set_circuit_option(option) && !lists_word(kHarmlessOptions, option.name) &&
             option.name.find("mark") == std::string_view::npos) {
    builder_.warn("these options are not modelled, and are left out",
                  in_quotes(option.name.empty() ? option.text : option.name));
  }
}

}  // namespace sunflock::internal::dss
