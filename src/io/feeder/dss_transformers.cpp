// Transformers with two windings, and the codes that they can share.
#include <fmt/core.h>

#include <algorithm>

#include "io/feeder/dss_assembly.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

constexpr int kMostWindings = 16;

struct Winding {
  bool is_delta = false;
  double kv = 12.47;
  double kva = 1000;
  double tap = 1;
  double r_percent = 0.2;
};

// All that an xfmrcode holds, with OpenDSS's defaults.
struct TransformerDesign {
  int phases = 3;
  std::vector<Winding> windings = std::vector<Winding>(2);
  double x_percent = 7;
  double core_loss_percent = 0;
  double magnetising_percent = 0;
  double normal_kva = 0;  // If it is stated.
};

class Transformer : public ObjectOfKind<Transformer> {
 public:
  void set(const Parameter& parameter, Circuit& circuit) override {
    std::vector<Winding>& windings = design_.windings;
    if (parameter.name == "phases") {
      design_.phases = parameter.whole_number(1, 3);
    } else if (parameter.name == "windings") {
      windings.assign(parameter.whole_number(2, kMostWindings), {});
      active_ = 0;
    } else if (parameter.name == "wdg") {
      active_ = parameter.whole_number(1, count(windings)) - 1;
    } else if (parameter.name == "xfmrcode") {
      design_ = static_cast<const Transformer&>(circuit.get("xfmrcode", parameter.text)).design_;
      active_ = 0;
    } else if (parameter.is_any_of({"buses", "conns", "kvs", "kvas", "taps", "%rs"})) {
      set_each_winding(parameter);
    } else if (parameter.name == "kva") {
      set_kva(parameter.positive_number());
    } else if (parameter.name == "%loadloss") {
      windings[0].r_percent = windings[1].r_percent = parameter.number() / 2;
    } else if (parameter.name == "xscarray") {
      const std::vector<double> percents = parameter.numbers();
      if (!percents.empty()) design_.x_percent = percents.front();
    } else if (parameter.name == "leadlag") {
      const std::string word = lower_case(parameter.text);
      low_side_leads_ = word.starts_with("le") || word.starts_with('e');
    } else if (!parameter.stored_in({{"xhl", &design_.x_percent},
                                     {"x12", &design_.x_percent},
                                     {"%noloadloss", &design_.core_loss_percent},
                                     {"%imag", &design_.magnetising_percent},
                                     {"normhkva", &design_.normal_kva}})) {
      set_winding(active_, parameter);
    }
  }

  void connect(Assembly& assembly) const override {
    if (kind == "xfmrcode") return;
    if (design_.windings.size() != 2) {
      throw Fault(fmt::format(
          "a transformer with {} windings, such as a centre-tapped one, is not modelled",
          design_.windings.size()));
    }
    check_nodes();
    const auto end = [&](int side) {
      return Assembly::End{assembly.bus(ends_[side]), line_kv(side), tapped_kv(side)};
    };
    const Assembly::End first = end(0);
    const Assembly::End second = end(1);
    if (!is_open[0] && !is_open[1]) assembly.link(first, second);
  }

  void add_to(Assembly& assembly) const override {
    if (kind == "xfmrcode") return;
    const int far =
        assembly.is_nearer_the_source(assembly.bus(ends_[1]), assembly.bus(ends_[0])) ? 0 : 1;
    const int near = 1 - far;
    Branch branch{.from = assembly.bus(ends_[near]),
                  .to = assembly.bus(ends_[far]),
                  .phases = phases_of(ends_[far], design_.phases),
                  .is_transformer = true};
    const std::vector<Winding>& windings = design_.windings;
    const double to_three_phases = 3.0 / design_.phases;
    const double base_ohm =
        1e3 * tapped_kv(far) * tapped_kv(far) / (windings[0].kva * to_three_phases);
    const double frequency_ratio = assembly.circuit().frequency_hz / base_frequency_hz;
    const Complex ohms =
        base_ohm / 100 *
        Complex(windings[0].r_percent + windings[1].r_percent, design_.x_percent * frequency_ratio);
    branch.series_ohm = Coupled::from_sequences(ohms, ohms, branch.phases);
    const double rating_kva = design_.normal_kva > 0 ? design_.normal_kva : windings[0].kva;
    branch.rating_a = rated_amperes(rating_kva * to_three_phases, line_kv(far));
    branch.tap = tapped_kv(near) / assembly.base_kv(branch.from) /
                 (tapped_kv(far) / assembly.base_kv(branch.to));
    branch.shift_degrees = far == 1 ? shift_degrees() : -shift_degrees();
    branch.delta_wye = !is_earthed(near) || !is_earthed(far);
    if (!is_earthed(far) || (!is_earthed(near) && !windings[near].is_delta)) {
      assembly.builder().warn(kEarthedRemark, name);
    }
    add_core(branch.phases, frequency_ratio, assembly);
    assembly.add(*this, std::move(branch), near == 0);
  }

 private:
  // OpenDSS puts the whole core at the second winding. With that one open, the first feeds it.
  void add_core(Phases phases, double frequency_ratio, Assembly& assembly) const {
    if (is_open[0] && is_open[1]) return;
    const int side = is_open[1] ? 0 : 1;
    const int bus = assembly.bus(ends_[side]);
    const Complex percent(design_.core_loss_percent, design_.magnetising_percent / frequency_ratio);
    const double excitation = assembly.base_kv(bus) / tapped_kv(side);
    const Complex kva = percent / 100.0 * design_.windings[0].kva * excitation * excitation;
    assembly.builder().add(Shunt{bus, phases, kva}, origin);
  }

  void set_winding(int index, const Parameter& parameter) {
    Winding& winding = design_.windings[index];
    if (parameter.is_any_of({"bus", "buses"}) && index < 2) ends_[index] = parameter.connection();
    if (parameter.is_any_of({"conn", "conns"})) winding.is_delta = parameter.is_delta();
    if (parameter.is_any_of({"kv", "kvs"})) winding.kv = parameter.positive_number();
    if (parameter.is_any_of({"tap", "taps"})) winding.tap = parameter.positive_number();
    if (parameter.is_any_of({"%r", "%rs"})) winding.r_percent = parameter.number();
    if (parameter.name == "kvas") winding.kva = parameter.positive_number();
  }

  void set_each_winding(const Parameter& parameter) {
    const std::vector<Parameter> items = parameter.items();
    const int windings = count(design_.windings);
    for (int index = 0; index < std::min(count(items), windings); ++index)
      set_winding(index, items[index]);
    active_ = windings - 1;
    if (parameter.name == "kvas") design_.normal_kva = 0;
  }

  // Two windings always have the same rating.
  void set_kva(double kva) {
    for (Winding& winding : design_.windings) winding.kva = kva;
    if (active_ == 0) design_.normal_kva = 0;
  }

  // The kV of a one-phase transformer is across its winding.
  double line_kv(int side) const {
    return design_.windings[side].kv * (design_.phases == 1 ? std::numbers::sqrt3 : 1);
  }
  double tapped_kv(int side) const { return line_kv(side) * design_.windings[side].tap; }

  bool is_earthed(int side) const {
    const bool is_delta = design_.phases > 1 && design_.windings[side].is_delta;
    return !is_delta && ends_[side].node(design_.phases, design_.phases) == 0;
  }

  // Of the second winding against the first.
  double shift_degrees() const {
    const std::vector<Winding>& windings = design_.windings;
    if (design_.phases == 1 || windings[0].is_delta == windings[1].is_delta) return 0;
    return (windings[0].kv >= windings[1].kv) == low_side_leads_ ? 30 : -30;
  }

  void check_nodes() const {
    const int phases = design_.phases;
    const bool is_plain = is_earthed(0) && is_earthed(1);
    if (phases < 3 && !is_plain) {
      throw Fault("a transformer between two phases, or in open delta, is not modelled");
    }
    for (int conductor = 0; conductor < phases; ++conductor) {
      const int node = ends_[0].node(conductor, phases);
      if (node != ends_[1].node(conductor, phases) || (!is_plain && node != conductor + 1)) {
        throw Fault("a transformer that changes the order or the names of phases is not modelled");
      }
    }
  }

  TransformerDesign design_;
  std::array<Connection, 2> ends_;
  int active_ = 0;
  bool low_side_leads_ = false;
};

}  // namespace

std::vector<Kind> transformer_kinds() {
  return {
      {"transformer", make_object<Transformer>,
       Vocabulary("phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas "
                  "taps xhl xht xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss "
                  "normhkva emerghkva sub maxtap mintap numtaps subname %imag ppm_antifloat %rs "
                  "bank xfmrcode xrconst x12 x13 x23 leadlag wdgcurrents core rdcohms seasons "
                  "ratings normamps emergamps faultrate pctperm repair basefreq enabled like")},
      {"xfmrcode", make_object<Transformer>,
       Vocabulary(
           "phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt "
           "xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva maxtap "
           "mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like")}};
}

}  // namespace sunflock::internal::dss
