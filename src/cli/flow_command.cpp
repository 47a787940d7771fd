#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numbers>

#include "api/feeders.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kLatestMinute = 366 * 24 * 60;

// The one slot of a solved flow.
class Snapshot {
 public:
  Snapshot(const Grid& grid, const Flow& flow) : grid_(grid), flow_(flow) {
    const std::span<const double> voltages = flow.voltage_pu.values();
    lowest_ = static_cast<int>(std::ranges::min_element(voltages) - voltages.begin());
    highest_ = static_cast<int>(std::ranges::max_element(voltages) - voltages.begin());
    const std::span<const double> loadings = flow.loading.values();
    fullest_ = static_cast<int>(std::ranges::max_element(loadings) - loadings.begin());
    for (int load = 0; load < count(grid.feeder.loads); ++load) {
      load_kva_ += grid.feeder.loads[load].kva * grid.load_factor(load, 0);
    }
  }

  std::string text(const std::string& format, bool with_buses) const {
    const Feeder& feeder = grid_.feeder;
    std::string out = fmt::format(
        "feeder           {}; buses {}, branches {}, loads {}, sources {}\n"
        "model            {}\n"
        "load             {:.3f} kW, {:.3f} kvar\n"
        "losses           {:.3f} kW\n"
        "from the source  {:.3f} kW\n"
        "lowest voltage   {}\n"
        "highest voltage  {}\n",
        format, feeder.buses.size(), feeder.branches.size(), feeder.loads.size(),
        feeder.sources.size(), grid_.phases == 3 ? "three phases" : "balanced", load_kva_.real(),
        load_kva_.imag(), flow_.losses_kw[0], flow_.port_kw[0], voltage_text(lowest_),
        voltage_text(highest_));
    if (!flow_.rated_branches.empty()) {
      out += fmt::format("highest loading  {:.1f}% of the rating of {}\n",
                         100 * flow_.loading(fullest_, 0), fullest_name());
    }
    for (int row = 0; row < flow_.taps.rows(); ++row) {
      out += fmt::format("regulator        {} at tap {:.5f}\n", feeder.regulators[row].name,
                         flow_.taps(row, 0));
    }
    for (int row = 0; row < flow_.capacitor_steps.rows(); ++row) {
      out +=
          fmt::format("capacitor        {} with {} of {} steps on\n", feeder.capacitors[row].name,
                      flow_.capacitor_steps(row, 0), feeder.capacitors[row].step_kvar.size());
    }
    for (int row = 0; with_buses && row < count(flow_.terminals); ++row) {
      out += fmt::format("{}{}\n", row == 0 ? "\n" : "", voltage_text(row));
    }
    return out;
  }

  std::string json(const std::string& format, const std::vector<std::string>& warnings,
                   bool with_buses) const {
    using Json = nlohmann::ordered_json;
    const Feeder& feeder = grid_.feeder;
    Json out;
    out["format"] = format;
    out["phases"] = grid_.phases;
    out["buses"] = feeder.buses.size();
    out["branches"] = feeder.branches.size();
    out["loads"] = feeder.loads.size();
    out["sources"] = feeder.sources.size();
    out["load_kw"] = load_kva_.real();
    out["load_kvar"] = load_kva_.imag();
    out["losses_kw"] = flow_.losses_kw[0];
    out["port_kw"] = flow_.port_kw[0];
    for (const auto& [key, row] : {std::pair{"min_voltage", lowest_}, {"max_voltage", highest_}}) {
      out[fmt::format("{}_pu", key)] = flow_.voltage_pu(row, 0);
      out[fmt::format("{}_bus", key)] = bus(row).name;
      out[fmt::format("{}_phase", key)] = phase(row);
    }
    if (!flow_.rated_branches.empty()) {
      out["max_loading"] = flow_.loading(fullest_, 0);
      out["max_loading_branch"] = fullest_name();
    }
    for (int row = 0; row < flow_.taps.rows(); ++row) {
      const Regulator& regulator = feeder.regulators[row];
      out["regulators"].push_back({{"name", regulator.name},
                                   {"transformer", feeder.branches[regulator.branch].name},
                                   {"tap", flow_.taps(row, 0)}});
    }
    for (int row = 0; row < flow_.capacitor_steps.rows(); ++row) {
      out["capacitors"].push_back({{"name", feeder.capacitors[row].name},
                                   {"steps_on", static_cast<int>(flow_.capacitor_steps(row, 0))}});
    }
    out["warnings"] = warnings;
    for (int row = 0; with_buses && row < count(flow_.terminals); ++row) {
      Json& entry = out["voltages"].emplace_back();
      entry["bus"] = bus(row).name;
      entry["phase"] = phase(row);
      entry["voltage_pu"] = flow_.voltage_pu(row, 0);
      entry["base_kv"] = bus(row).base_kv;
    }
    return out.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
  }

 private:
  const Bus& bus(int row) const { return grid_.feeder.buses[flow_.terminals[row].bus]; }
  std::string phase(int row) const { return phase_letters(flow_.terminals[row].phases); }
  const std::string& fullest_name() const {
    return grid_.feeder.branches[flow_.rated_branches[fullest_]].name;
  }

  std::string voltage_text(int row) const {
    const double pu = flow_.voltage_pu(row, 0);
    std::string place = fmt::format("{:.5f} pu at bus {}", pu, bus(row).name);
    if (grid_.phases == 1) return place;
    return fmt::format("{}, phase {} ({:.3f} V)", place, phase(row),
                       1e3 * pu * bus(row).base_kv / std::numbers::sqrt3);
  }

  const Grid& grid_;
  const Flow& flow_;
  int lowest_ = 0;  // Rows of the flow.
  int highest_ = 0;
  int fullest_ = 0;
  Complex load_kva_;
};

Exit run_flow(const Arguments& arguments) {
  const api::FlowRequest request{.feeder = feeder_source(arguments, "FEEDER"),
                                 .phases = arguments.integer("--phases", 1, 3),
                                 .may_balance = true,
                                 .minute = arguments.integer("--minute", 0, kLatestMinute)};
  if (request.phases == 2) throw InputError("--phases is 2: it must be 1 or 3");
  auto [format, grid, flow, warnings] = api::solve_flow(request);
  if (grid.feeder.loads.empty()) warnings.emplace_back("the feeder has no loads of its own");
  print_warnings(warnings);
  if (!flow.unsolved_slots.empty()) {
    print_error(fmt::format("infeasible: {} cannot carry its load: the power flow has no solution",
                            arguments.text("FEEDER")));
    return Exit::infeasible;
  }
  const Snapshot snapshot(grid, flow);
  const bool with_buses = arguments.has("--buses");
  print_result(arguments.has("--json") ? snapshot.json(format, warnings, with_buses)
                                       : snapshot.text(format, with_buses));
  return Exit::success;
}

}  // namespace

Command flow_command() {
  return {"flow", "Solve the power flow of a feeder file under its own loads",
          with_feeder_options(
              {{"FEEDER", "", "A MATPOWER, pandapower or OpenDSS file, or a table of lines"},
               {"--json", "", "Print JSON"},
               {"--buses", "", "Print the voltage of every bus too"},
               {"--phases", "1|3", "Default: 1 where the balanced model is exact, else 3"},
               {"--minute", "N", "Apply the loads' shapes, N minutes after midnight"}}),
          run_flow};
}

}  // namespace sunflock::internal
