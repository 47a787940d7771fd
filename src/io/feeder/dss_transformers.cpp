#include "io/feeder/dss_transformers.hpp"

#include <algorithm>

#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

constexpr int kMostWindings = 16;

}  // namespace

bool Transformer::set(const Parameter& parameter, Circuit& circuit) {
  std::vector<Winding>& all = design_.windings;
  std::array<double, 3>& x_percent = design_.x_percent;
  if (parameter.name == "phases") {
    design_.phases = parameter.whole_number(1, 3);
  } else if (parameter.name == "windings") {
    all.assign(parameter.whole_number(2, kMostWindings), {});
    active_ = 0;
  } else if (parameter.name == "wdg") {
    active_ = parameter.whole_number(1, windings()) - 1;
  } else if (parameter.name == "xfmrcode") {
    design_ = static_cast<const Transformer&>(circuit.get("xfmrcode", parameter.text)).design_;
    active_ = 0;
  } else if (parameter.is_any_of({"buses", "conns", "kvs", "kvas", "taps", "%rs"})) {
    set_each_winding(parameter);
  } else if (parameter.name == "kva") {
    set_kva(parameter.positive_number());
  } else if (parameter.name == "%loadloss") {
    all[0].r_percent = all[1].r_percent = parameter.number() / 2;
  } else if (parameter.name == "xscarray") {
    const std::vector<double> percents = parameter.numbers();
    std::copy_n(percents.begin(), std::min(percents.size(), x_percent.size()), x_percent.begin());
  } else if (parameter.name == "leadlag") {
    const std::string word = lower_case(parameter.text);
    low_side_leads_ = word.starts_with("le") || word.starts_with('e');
  } else {
    return parameter.stored_in({{"xhl", &x_percent[0]},
                                {"x12", &x_percent[0]},
                                {"xht", &x_percent[1]},
                                {"x13", &x_percent[1]},
                                {"xlt", &x_percent[2]},
                                {"x23", &x_percent[2]},
                                {"%noloadloss", &design_.core_loss_percent},
                                {"%imag", &design_.magnetising_percent},
                                {"normhkva", &design_.normal_kva}}) ||
           set_winding(active_, parameter);
  }
  return true;
}

bool Transformer::set_winding(int index, const Parameter& parameter) {
  Winding& own = design_.windings[index];
  if (parameter.is_any_of({"bus", "buses"})) {
    if (index < count(ends_)) ends_[index] = parameter.connection();
  } else if (parameter.is_any_of({"conn", "conns"})) {
    own.is_delta = parameter.is_delta();
  } else if (parameter.is_any_of({"kv", "kvs"})) {
    own.kv = parameter.positive_number();
  } else if (parameter.is_any_of({"tap", "taps"})) {
    own.tap = parameter.positive_number();
  } else if (parameter.name == "kvas") {
    own.kva = parameter.positive_number();
  } else {
    return parameter.stored_in({{"%r", &own.r_percent},
                                {"%rs", &own.r_percent},
                                {"mintap", &own.min_tap},
                                {"maxtap", &own.max_tap},
                                {"numtaps", &own.tap_steps},
                                {"rneut", &own.star_r_ohm},
                                {"xneut", &own.star_x_ohm}});
  }
  return true;
}

void Transformer::set_each_winding(const Parameter& parameter) {
  const std::vector<Parameter> items = parameter.items();
  for (int index = 0; index < std::min(count(items), windings()); ++index) {
    set_winding(index, items[index]);
  }
  active_ = windings() - 1;
  if (parameter.name == "kvas") design_.normal_kva = 0;
}

// Two windings always have the same rating, and more follow the first.
void Transformer::set_kva(double kva) {
  if (active_ > 0 && windings() > 2) return;
  for (Winding& each : design_.windings) each.kva = kva;
  if (active_ == 0) design_.normal_kva = 0;
}

void Transformer::fix_voltage_bases() { base_taps_ = {winding(0).tap, winding(1).tap}; }

std::optional<Object::Terminal> Transformer::terminal(int side) const {
  if (side >= std::min(windings(), count(ends_))) return std::nullopt;
  return Terminal{ends_[side], design_.phases};
}

std::vector<Kind> transformer_kinds() {
  constexpr std::string_view kHarmless =
      "thermal n m flrise hsrise emerghkva sub subname ppm_antifloat bank xrconst wdgcurrents "
      "core rdcohms seasons ratings normamps emergamps faultrate pctperm repair";
  return {
      {"transformer", make_object<Transformer>,
       Vocabulary("phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas "
                  "taps xhl xht xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss "
                  "normhkva emerghkva sub maxtap mintap numtaps subname %imag ppm_antifloat %rs "
                  "bank xfmrcode xrconst x12 x13 x23 leadlag wdgcurrents core rdcohms seasons "
                  "ratings normamps emergamps faultrate pctperm repair basefreq enabled like"),
       kHarmless},
      {"xfmrcode", make_object<Transformer>,
       Vocabulary(
           "phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt "
           "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva maxtap "
           "mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like"),
       kHarmless}};
}

}  // namespace sunflock::internal::dss
