// Transformers with two windings or a centre tap, and the codes that they can share.
#pragma once

#include <optional>
#include <vector>

#include "io/feeder/dss_assembly.hpp"

namespace sunflock::internal::dss {

struct Winding {
  bool is_delta = false;
  double kv = 12.47;
  double kva = 1000;
  double tap = 1;
  double r_percent = 0.2;
  double min_tap = 0.9;
  double max_tap = 1.1;
  double tap_steps = 32;
  double star_r_ohm = -1;  // To earth. Negative for none.
  double star_x_ohm = 0;

  double tap_step() const { return tap_steps > 0 ? (max_tap - min_tap) / tap_steps : 0; }
};

// All that an xfmrcode holds, with OpenDSS's defaults.
struct TransformerDesign {
  int phases = 3;
  std::vector<Winding> windings = std::vector<Winding>(2);
  std::array<double, 3> x_percent{7, 35, 30};  // From 1 to 2, from 1 to 3, and from 2 to 3.
  double core_loss_percent = 0;
  double magnetising_percent = 0;
  double normal_kva = 0;  // If it is stated.
};

class Transformer : public ObjectOfKind<Transformer> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override;
  void fix_voltage_bases() override;
  std::optional<Terminal> terminal(int side) const override;

  // In dss_windings.cpp.
  void connect(Assembly& assembly) const override;
  void add_to(Assembly& assembly) const override;

  int windings() const { return count(design_.windings); }
  const Winding& winding(int side) const { return design_.windings[side]; }
  void set_tap(int side, double tap) { design_.windings[side].tap = tap; }

  // The two nodes of one phase's winding, and the kV across it at a tap of 1.
  std::array<int, 2> winding_nodes(int side, int phase) const;
  double winding_kv(int side) const;

 private:
  bool set_winding(int index, const Parameter& parameter);
  void set_each_winding(const Parameter& parameter);
  void set_kva(double kva);

  bool is_centre_tapped() const { return windings() == 3; }
  bool keeps_its_phases() const;
  int star_node(int side) const;
  bool has_return(int side, Assembly& assembly) const;
  double line_kv(int side) const;
  double tapped_kv(int side) const { return line_kv(side) * winding(side).tap; }
  double rating_kva() const;
  double shift_degrees() const;
  Assembly::End end(int side, Assembly& assembly) const;
  Complex leakage_pu(int first, int second, double frequency_ratio) const;
  std::array<double, 3> coil_weights(int side, int phase, Assembly& assembly) const;
  void model_by_phase(int near, double frequency_ratio, Assembly& assembly, Branch& branch) const;
  void model_by_coil(int near, double frequency_ratio, Assembly& assembly, Branch& branch) const;
  void add_core(double frequency_ratio, Assembly& assembly) const;

  TransformerDesign design_;
  std::array<Connection, 3> ends_;
  std::optional<std::array<double, 2>> base_taps_;  // As they were when the bases were fixed.
  int active_ = 0;
  bool low_side_leads_ = false;
};

}  // namespace sunflock::internal::dss
