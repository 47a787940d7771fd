#include "engine/network/power_flow.hpp"

#include <fmt/core.h>

#include "bindings.hpp"
#include "io/feeder/own_loads.hpp"
#include "io/feeder/read_feeder.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {
namespace {

using BusAndPhase = std::pair<std::string, std::string>;
using PowerRows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

Matrix matrix_of(const PowerRows& rows) {
  Matrix matrix(static_cast<int>(rows.shape(0)), static_cast<int>(rows.shape(1)));
  std::copy_n(rows.data(), rows.size(), matrix.values().begin());
  return matrix;
}

Site site_at(const BusAndPhase& place, int phases) {
  const auto& [bus, letters] = place;
  for (const Phases set : {Phases::a, Phases::b, Phases::c, Phases::abc}) {
    if (phase_letters(set) == letters) return {bus, phases == 3 ? set : Phases::abc};
  }
  throw InputError(fmt::format("the phase at bus {} is {}: it must be a, b, c or abc",
                               in_quotes(bus), in_quotes(letters)));
}

nb::dict flow_parts(const Grid& grid, const Flow& flow) {
  nb::list terminals;
  for (const Terminal& terminal : flow.terminals) {
    terminals.append(nb::make_tuple(python_text(grid.feeder.buses[terminal.bus].name),
                                    phase_letters(terminal.phases)));
  }
  nb::list branches;
  for (const int branch : flow.rated_branches) {
    branches.append(python_text(grid.feeder.branches[branch].name));
  }
  nb::dict parts;
  parts["phases"] = grid.phases;
  parts["terminals"] = terminals;
  parts["branches"] = branches;
  parts["voltage_pu"] = array_copy(flow.voltage_pu.values());
  parts["loading"] = array_copy(flow.loading.values());
  parts["port_kw"] = array_copy(flow.port_kw);
  parts["losses_kw"] = array_copy(flow.losses_kw);
  parts["unsolved"] = flow.unsolved_slots;
  return parts;
}

// source.path is the feeder's file. Without places, the feeder carries its own loads.
nb::dict solve_flow(const CaseSource& source, const FeederOptions& options,
                    std::optional<int> phases, std::optional<int> minute,
                    const std::vector<BusAndPhase>& places, const PowerRows& active_kw,
                    const PowerRows& reactive_kvar) {
  FeederFile file;
  Grid grid;
  Flow flow;
  {
    const nb::gil_scoped_release unlocked;
    file = read_feeder(source.files, source.path, options);
    grid.feeder = std::move(file.feeder);
    grid.phases = phases.value_or(own_phases(grid.feeder));
    grid.keep_ratings = true;
    if (places.empty()) grid.load_factor = own_load_factors(grid.feeder, minute);
    std::vector<Site> sites;
    sites.reserve(places.size());
    for (const BusAndPhase& place : places) sites.push_back(site_at(place, grid.phases));
    flow = power_flow(grid, sites, matrix_of(active_kw), matrix_of(reactive_kvar));
  }
  nb::dict parts = flow_parts(grid, flow);
  parts["warnings"] = file.warnings;
  return parts;
}

}  // namespace

void bind_power_flow(nb::module_& module) {
  nb::class_<FeederOptions>(module, "FeederOptions")
      .def(nb::init<std::optional<double>, std::optional<std::string>, std::optional<double>>(),
           nb::arg().none(), nb::arg().none(), nb::arg().none());
  module.def("power_flow", solve_flow, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(),
             nb::arg(), nb::arg(), nb::arg());
}

}  // namespace sunflock::internal
