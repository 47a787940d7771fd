#pragma once

#include <vector>

#include "io/feeder/dss_assembly.hpp"

namespace sunflock::internal::dss {

// How the units of a capacitor or a reactor are connected.
struct Bank {
  bool set(const Parameter& parameter);

  bool is_in_series() const;
  int return_node() const;  // Of one that is not in series. It may be a phase.

  // The admittance of one unit, where all of them together have this rating.
  double siemens_of(double kvar) const;

  void connect_shunt(Assembly& assembly) const;
  Shunt shunt(const Object& object, Complex unit_siemens, Assembly& assembly) const;

  std::array<Connection, 2> ends;
  int phases = 3;
  bool is_delta = false;
  double kv = 12.47;
};

class Capacitor : public ObjectOfKind<Capacitor> {
 public:
  bool set(const Parameter& parameter, Circuit& circuit) override;
  void connect(Assembly& assembly) const override;
  void add_to(Assembly& assembly) const override;  // Unless a control has claimed it.
  std::optional<Terminal> terminal(int side) const override;

  const Bank& bank() const { return bank_; }
  void add_fixed(Assembly& assembly) const;
  SwitchedCapacitor as_switched(Assembly& assembly) const;  // Without its relay.
  void set_steps_on(int steps_on);

 private:
  Shunt shunt_of(double size, Assembly& assembly) const;

  Bank bank_;
  std::vector<double> steps_{1200};
  std::vector<double> states_{1};
  bool is_in_microfarads_ = false;
  bool is_plain_ = true;
};

}  // namespace sunflock::internal::dss
