// A feeder as its file describes it, in ohms and kV. It may still hold parallel lines, loops and
// islands; open branches are left out.
#pragma once

#include <array>
#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "model/matrix.hpp"
#include "model/site.hpp"
#include "model/units.hpp"

namespace sunflock::internal {

using Complex = std::complex<double>;
using PhaseMatrix = std::array<std::array<Complex, 3>, 3>;

// An impedance or admittance, for the balanced equivalent and for three phases.
struct Coupled {
  Complex balanced;      // The positive sequence.
  PhaseMatrix phases{};  // Rows and columns of missing phases are zero.

  static Coupled from_sequences(Complex positive, Complex zero, Phases present = Phases::abc) {
    Coupled result{positive};
    for (int row = 0; row < 3; ++row) {
      for (int column = 0; column < 3; ++column) {
        if (!has_phase(present, row) || !has_phase(present, column)) continue;
        result.phases[row][column] = (zero - positive) / 3.0 + (row == column ? positive : 0.0);
      }
    }
    return result;
  }
};

struct Bus {
  std::string name;
  double base_kv = 0;  // Line to line.
  std::optional<std::array<double, 2>> position;
};

// A line, or a transformer: an ideal one at the `from` end, then a pi section on the `to` side.
struct Branch {
  std::string name;
  std::string origin;  // Where it was read, for messages: "lines.csv:12".
  int from = 0;        // Indices into Feeder::buses, in either direction.
  int to = 0;
  Phases phases = Phases::abc;
  Coupled series_ohm;
  Coupled shunt_siemens;       // The total; half stands at each end.
  double rating_a = kNoLimit;  // For each phase, on the `to` side.

  bool is_transformer = false;
  double tap = 1;            // At no load, the per-unit voltage at `from` over that at `to`.
  double shift_degrees = 0;  // Of the positive sequence at `to`: -30 for Dyn1.
  bool delta_wye = false;    // `from` is the delta side, and no zero sequence passes.
};

// A constant admittance to earth, such as a capacitor.
struct Shunt {
  int bus = 0;
  Phases phases = Phases::abc;
  Complex kva;  // Drawn at 1 pu, over all its phases.
};

// A constant-power load of the feeder file. A negative one generates.
struct Load {
  std::string name;
  int bus = 0;
  Phases phases = Phases::abc;
  bool between_phases = false;  // In delta, or across two phases.
  Complex kva;                  // Over all its phases.
  Series shape;                 // Multiplies kva, from midnight, repeating; empty for a constant.
  double shape_minutes = 0;     // The length of one value of the shape.
};

struct Source {
  int bus = 0;
  double voltage_pu = 1;
  Coupled impedance_ohm;  // Between the ideal source and its bus.
};

struct Feeder {
  std::vector<Bus> buses;
  std::vector<Branch> branches;
  std::vector<Shunt> shunts;
  std::vector<Load> loads;
  std::vector<Source> sources;
};

// A feeder as a case uses it. A case without one has a single bus, the source.
struct Grid {
  Feeder feeder;
  int phases = 1;  // 1 for the balanced equivalent, or 3.
  double voltage_min_pu = 0;
  double voltage_max_pu = kNoLimit;
  bool keep_ratings = false;  // Whether the branches' ratings are limits.
  Series import_limit_kw;     // At the port, for each slot; empty for no limit.
  Series export_limit_kw;
  Matrix load_factor;  // What multiplies each of feeder.loads in each slot; empty leaves them out.
  double past_peak_kw = 0;  // The port's, in the slots before a re-plan's open ones.
};

}  // namespace sunflock::internal
