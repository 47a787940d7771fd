#include "api/feeders.hpp"
#include "bindings.hpp"

namespace sunflock::internal {
namespace {

using BusAndPhase = std::pair<std::string, std::string>;
using FeederParts =  // The base voltage, the source's bus and its voltage.
    std::tuple<std::optional<double>, std::optional<std::string>, std::optional<double>>;
using PowerRows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

Matrix matrix_of(const PowerRows& rows) {
  Matrix matrix(static_cast<int>(rows.shape(0)), static_cast<int>(rows.shape(1)));
  std::copy_n(rows.data(), rows.size(), matrix.values().begin());
  return matrix;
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
nb::dict solve_flow(const CaseSource& source, const FeederParts& options, std::optional<int> phases,
                    std::optional<int> minute, const std::vector<BusAndPhase>& places,
                    const PowerRows& active_kw, const PowerRows& reactive_kvar) {
  const auto& [base_kv, source_bus, source_pu] = options;
  api::FlowRequest request{.feeder = {source.path, source.files, base_kv, source_bus, source_pu},
                           .phases = phases,
                           .active_kw = matrix_of(active_kw),
                           .reactive_kvar = matrix_of(reactive_kvar),
                           .minute = minute};
  for (const auto& [bus, phase] : places) request.places.push_back({bus, phase});
  api::SolvedFeeder solved;
  {
    const nb::gil_scoped_release unlocked;
    solved = api::solve_flow(request);
  }
  nb::dict parts = flow_parts(solved.grid, solved.flow);
  parts["warnings"] = solved.warnings;
  return parts;
}

}  // namespace

void bind_power_flow(nb::module_& module) {
  module.def("power_flow", solve_flow, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(),
             nb::arg(), nb::arg(), nb::arg());
}

}  // namespace sunflock::internal
