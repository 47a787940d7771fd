#include "io/feeder/pandapower_branches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text/words.hpp"

namespace sunflock::internal::pandapower {
namespace {

// Converters from other formats write 99999 kA and the like for a line without a rating.
constexpr double kUnratedKa = 999;

double amperes_of(double rating_ka) {
  return rating_ka > 0 && rating_ka < kUnratedKa ? 1e3 * rating_ka : kNoLimit;
}

// The complex number with this modulus and real part.
Complex with_modulus(double modulus, double real) {
  return {real, std::copysign(std::sqrt(std::max(modulus * modulus - real * real, 0.0)), modulus)};
}

struct Windings {
  double high_kv = 0;
  double low_kv = 0;
  double lag_degrees = 0;
};

// `tap` starts the names of the changer's columns.
void apply_tap_changer(const Element& transformer, const std::string& tap, Windings& windings) {
  const std::string side = transformer.text(tap + "_side");
  const std::optional<double> position = transformer.optional_number(tap + "_pos");
  const std::optional<double> neutral = transformer.optional_number(tap + "_neutral");
  if (!position || !neutral || (side != "hv" && side != "lv")) return;

  // A changer of another type only shifts the phase, which changes nothing on a radial feeder.
  const std::string type = transformer.text(tap + "_changer_type");
  const bool changes_ratio = transformer.has_column(tap + "_changer_type")
                                 ? type == "Ratio" || type == "Symmetrical"
                                 : transformer.number(tap + "_phase_shifter", 0) == 0;
  if (!changes_ratio) return;
  const double step = (*position - *neutral) * transformer.number(tap + "_step_percent", 0) / 100;
  const double angle = radians_of(transformer.number(tap + "_step_degree", 0));
  (side == "hv" ? windings.high_kv : windings.low_kv) *=
      std::abs(1.0 + step * std::polar(1.0, angle));
}

// The letters of the vector group: "dyn". Without one, an odd clock number means a delta winding.
std::string winding_letters(const Element& transformer, double lag_degrees) {
  std::string letters = lower_case(transformer.text("vector_group"));
  std::erase_if(letters, is_digit);
  if (!letters.empty()) return letters;
  return std::abs(std::remainder(lag_degrees, 60)) > 15 ? "dyn" : "ynyn";
}

// Seen from the low side, in per unit, on a T of the two windings' leakage and the core. With an
// unearthed star on the high side, all of the current must return through the core.
Complex zero_sequence_pu(const Element& transformer, const std::string& letters, Complex positive,
                         Complex star) {
  const double modulus = transformer.number("vk0_percent", 0) / 100;
  const double real = transformer.number("vkr0_percent", 0) / 100;
  Complex leakage =
      modulus > 0 ? with_modulus(modulus, real > 0 ? real : positive.real()) : positive;
  const Complex direction(transformer.number("mag0_rx", 0), 1);
  const Complex core = std::abs(leakage) * transformer.number("mag0_percent", 0) / 100 * direction /
                       std::abs(direction);
  leakage += star;  // Not three times: so pandapower's three-phase flow counts it.
  if (letters == "yyn") return leakage + core;
  if (letters != "dyn" || core == 0.0) return leakage;
  const Complex high_side = leakage * transformer.number("si0_hv_partial", 0);
  return leakage - high_side + high_side * core / (high_side + core);
}

// What the resistances, which are for 20 degrees Celsius, are multiplied by.
double warming(const Element& line, const Network& network) {
  const auto option = network.options.find("consider_line_temperature");
  if (option == network.options.end() || option->second != "1") return 1;
  const double alpha = line.number("alpha", line.has_column("alpha") ? 0 : 4e-3);
  return 1 + alpha * (line.number("temperature_degree_celsius") - 20);
}

}  // namespace

void model_line(const Element& line, const Network& network, FeederBuilder& builder,
                Branch& branch) {
  // pandapower puts a line in per unit of its first bus, whatever the base of its second.
  const double rebasing =
      std::pow(builder.bus(branch.to).base_kv / builder.bus(branch.from).base_kv, 2);
  const double km = line.number("length_km");
  const double parallel = line.number("parallel", 1);
  const Complex ohms(warming(line, network) * line.number("r_ohm_per_km"),
                     line.number("x_ohm_per_km"));
  Complex zero_ohms(line.number("r0_ohm_per_km", 0), line.number("x0_ohm_per_km", 0));
  if (zero_ohms == 0.0 && ohms != 0.0) {
    builder.warn_on_three_phases(kNoZeroSequenceRemark, branch.name);
    zero_ohms = ohms;
  }
  const double nanofarads = line.number("c_nf_per_km", 0);
  const auto siemens = [&](double microsiemens, double capacitance) {
    return Complex(1e-6 * microsiemens,
                   2e-9 * std::numbers::pi * network.frequency_hz * capacitance) *
           km * parallel / rebasing;
  };
  branch.series_ohm = Coupled::from_sequences(ohms * km / parallel * rebasing,
                                              zero_ohms * km / parallel * rebasing);
  branch.shunt_siemens = Coupled::from_sequences(
      siemens(line.number("g_us_per_km", 0), nanofarads),
      siemens(line.number("g0_us_per_km", 0), line.number("c0_nf_per_km", nanofarads)));
  branch.rating_a = amperes_of(line.number("max_i_ka", 0)) * line.number("df", 1) * parallel;
}

void model_transformer(const Element& transformer, FeederBuilder& builder, Branch& branch) {
  for (const char* column : {"tap_dependency_table", "tap_dependent_impedance"}) {
    if (transformer.number(column, 0) == 0) continue;
    refuse(branch.origin, fmt::format("a transformer with {} is not modelled", column));
  }
  const double rated_low_kv = transformer.positive_number("vn_lv_kv");
  Windings windings{transformer.positive_number("vn_hv_kv"), rated_low_kv,
                    transformer.number("shift_degree", 0)};
  apply_tap_changer(transformer, "tap", windings);
  apply_tap_changer(transformer, "tap2", windings);

  const double unit_mva = transformer.positive_number("sn_mva");
  const double mva = unit_mva * transformer.number("parallel", 1);
  const double base_ohm = windings.low_kv * windings.low_kv / mva;
  const Complex leakage =
      with_modulus(transformer.number("vk_percent") / 100, transformer.number("vkr_percent") / 100);
  const Complex core = std::conj(with_modulus(transformer.number("i0_percent", 0) / 100,
                                              transformer.number("pfe_kw", 0) / 1e3 / unit_mva));
  // pandapower puts the core between two halves of the leakage. This makes the equal pi section.
  const Complex tee_to_pi = 1.0 + leakage * core / 4.0;

  const std::string letters = winding_letters(transformer, windings.lag_degrees);
  if (!letters.ends_with('n')) {
    builder.warn(kEarthedRemark, branch.name);
  }
  const Complex star_ohms(transformer.number("rn_ohm", 0), transformer.number("xn_ohm", 0));
  if (star_ohms != 0.0) {
    builder.warn_on_three_phases(
        "as in pandapower's three-phase flow, rn_ohm and xn_ohm join the zero sequence once and "
        "not three times, which understates the neutral's shift, in these transformers",
        branch.name);
  }
  const Complex zero = zero_sequence_pu(transformer, letters, leakage, star_ohms / base_ohm);
  const Complex core_siemens = core / tee_to_pi / base_ohm;
  branch.series_ohm = Coupled::from_sequences(leakage * tee_to_pi * base_ohm, zero * base_ohm);
  branch.shunt_siemens = Coupled::from_sequences(core_siemens, core_siemens);
  branch.rating_a = rated_amperes(1e3 * mva * transformer.number("df", 1), rated_low_kv);
  branch.is_transformer = true;
  branch.tap = windings.high_kv / builder.bus(branch.from).base_kv /
               (windings.low_kv / builder.bus(branch.to).base_kv);
  branch.shift_degrees = -windings.lag_degrees;
  branch.delta_wye = letters != "ynyn";
}

void model_impedance(const Element& impedance, double to_kv, Branch& branch) {
  const auto pair = [&](const char* real, const char* imaginary) {
    return Complex(impedance.number(real, 0), impedance.number(imaginary, 0));
  };
  const Complex series(impedance.number("rft_pu"), impedance.number("xft_pu"));
  const Complex end_shunt = pair("gf_pu", "bf_pu");
  if (series != pair("rtf_pu", "xtf_pu") || end_shunt != pair("gt_pu", "bt_pu")) {
    refuse(branch.origin, "an impedance that differs between its two directions is not modelled");
  }
  const Complex zero = pair("rft0_pu", "xft0_pu");
  const double base_ohm = to_kv * to_kv / impedance.positive_number("sn_mva");
  const Complex siemens = 2.0 * end_shunt / base_ohm;
  branch.series_ohm =
      Coupled::from_sequences(series * base_ohm, (zero == 0.0 ? series : zero) * base_ohm);
  branch.shunt_siemens = Coupled::from_sequences(siemens, siemens);
}

void model_bus_switch(const Element& bus_switch, Branch& branch) {
  const Complex direction(2, 1);  // The ratio of R to X that pandapower assumes.
  const Complex ohms = bus_switch.number("z_ohm", 0) * direction / std::abs(direction);
  branch.series_ohm = Coupled::from_sequences(ohms, ohms);
  branch.rating_a = amperes_of(bus_switch.number("in_ka", 0));
}

}  // namespace sunflock::internal::pandapower
