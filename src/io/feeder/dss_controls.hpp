// Regulators' and capacitors' controls.
#pragma once

#include <string>

#include "io/feeder/dss_circuit.hpp"

namespace sunflock::internal::dss {

// What Solve leaves behind: the taps and the capacitors' steps on which the controls settle under
// the circuit's loads. False if the circuit as it stands has no power flow.
bool settle_controls(Circuit& circuit, const std::string& file_name);

}  // namespace sunflock::internal::dss
