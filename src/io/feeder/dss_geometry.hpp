// Overhead lines that are given by their wires and where those hang.
#pragma once

#include "io/feeder/dss_circuit.hpp"
#include "io/feeder/dss_conductors.hpp"

namespace sunflock::internal::dss {

inline constexpr double kNoUnit = 0;
inline constexpr double kKilofootMetres = 304.8;

// The length of the unit that the parameter names, or kNoUnit.
double unit_metres(const Parameter& parameter);

class Wire;

struct Earth {
  std::string model;  // Deri or Carson, in lower case.
  double ohm_metres = 100;
};

// For one metre.
struct WireConstants {
  ConductorMatrix ohms;
  ConductorMatrix nanofarads;
};

struct Geometry {
  struct Conductor {
    const Wire* wire = nullptr;
    double x = 0;
    double height = 0;
    double metres = 0.3048;  // Of the unit of those two.
  };

  // From the properties that a line shares with a line geometry: spacing, wires and cables.
  bool set(const Parameter& parameter, const Circuit& circuit);

  double rating_a() const;  // 0 if none is stated.
  WireConstants constants(const Earth& earth, double frequency_hz) const;

  std::vector<Conductor> conductors;
  int phases = 3;
  bool reduces = false;  // Whether the conductors after the phases are earthed neutrals.
  bool has_cables = false;
  double stated_rating_a = 0;
};

const Geometry& geometry_called(std::string_view name, const Circuit& circuit);

}  // namespace sunflock::internal::dss
