// A feeder as its file describes it, in ohms and kV. It may still hold parallel lines, loops and
// islands; open branches are left out.
#pragma once

#include <array>
#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "model/controls.hpp"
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

struct VoltageRange {
  double min_pu = 0;
  double max_pu = kNoLimit;

  bool operator==(const VoltageRange&) const = default;
};

// Its voltages are from each phase to the neutral.
struct Bus {
  std::string name;
  double base_kv = 0;  // Line to line.
  std::optional<std::array<double, 2>> position;
  bool is_three_wire = false;  // It has no neutral, and the centre of its phases stands for one.
  std::optional<VoltageRange> limits;  // In place of the grid's.
  int part = -1;                       // An index into Grid::parts, if it is in one.
};

// A conductor, or a pair of windings. At each end its per-unit voltage is the sum of these weights
// times those of the bus's phases.
struct Coil {
  std::array<double, 3> from{};
  std::array<double, 3> to{};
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

  // Empty where each phase leads to the same phase. Otherwise the matrices have a row for each of
  // these, the rating is that of each, and `phases` are those of the `to` side.
  std::vector<Coil> coils;
};

// A constant admittance, such as a capacitor.
struct Shunt {
  int bus = 0;
  Phases phases = Phases::abc;
  Complex kva;  // Drawn at 1 pu, over all its phases.
  bool between_phases = false;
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
  bool is_generator = false;    // Even while it is idle.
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
  std::vector<Regulator> regulators;
  std::vector<SwitchedCapacitor> capacitors;

  bool has_controls() const { return !regulators.empty() || !capacitors.empty(); }
};

// One feeder of a portfolio. The names of its elements start with its own and a slash.
struct FeederPart {
  std::string name;
  int phases = 1;
  Series import_limit_kw;  // At its head, for each slot; empty for no limit.
  Series export_limit_kw;
};

// Whose power the market prices: the port's, or the sum of the homes' own meters.
enum class Position : std::uint8_t { port, homes };

// The feeders as a case uses them. A case without one has a single bus, the source.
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
  Position position = Position::port;
  std::vector<FeederPart> parts;  // Empty for a single feeder. `phases` is the most that any has.
  std::vector<InverterCurves> curves;
  std::vector<SmartInverter> inverters;

  int phases_at(int bus) const {
    const int part = feeder.buses[bus].part;
    return part < 0 ? phases : parts[part].phases;
  }
  VoltageRange limits_at(int bus) const {
    return feeder.buses[bus].limits.value_or(VoltageRange{voltage_min_pu, voltage_max_pu});
  }
  // On a bare bus the two positions are the same.
  bool trades_port() const {
    return position == Position::port || (feeder.branches.empty() && load_factor.empty());
  }
};

}  // namespace sunflock::internal
