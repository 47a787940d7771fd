// Which elements of a pandapower network are in service, and how they are connected.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_set>

#include "io/feeder/formats.hpp"
#include "io/feeder/pandapower_branches.hpp"
#include "io/feeder/pandapower_columns.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace pandapower {
namespace {

// A table with one of these columns holds something that is connected to the network.
constexpr std::array kConnectionColumns{"bus", "from_bus", "hv_bus", "bus_dc", "from_bus_dc"};

class Reader {
 public:
  explicit Reader(const Text& text)
      : network_(read_tables(text)), builder_(text.name, "pandapower") {}

  FeederFile read() && {
    reject_other_elements();
    add_buses();
    add_switches();
    add_branches();
    add_sources();
    add_loads();
    add_shunts();
    warn_of_weak_grids();
    warn_of_unused(network_, builder_);
    return std::move(builder_).finish();
  }

 private:
  void reject_other_elements() {
    for (const auto& entry : network_.tables) {
      const Table& table = entry.second;
      const bool is_connected = std::ranges::any_of(
          kConnectionColumns, [&](const char* column) { return table.columns.contains(column); });
      if (!is_connected || is_modelled(table.name)) continue;
      for (const Element& element : network_.elements(table.name)) {
        if (element.in_service()) refuse(element.origin(), "this kind of element is not modelled");
      }
    }
    for (const Element& controller : network_.elements("controller")) {
      if (!controller.in_service()) continue;
      if ((controller.text("object") + controller.text("controller")).find("ConstControl") ==
          std::string::npos) {
        refuse(controller.origin(),
               "a controller, such as a voltage regulator, is not modelled. Take it out of "
               "service to keep the settings that the file has");
      }
      builder_.warn("the time series of these controllers are not applied", controller.index());
    }
  }

  // Buses go by their names if each has its own, and otherwise by their index.
  void add_buses() {
    const std::vector<Element> buses = network_.elements("bus");
    std::unordered_set<std::string> names;
    for (const Element& bus : buses) names.emplace(trimmed(bus.text("name")));
    const bool has_names = names.size() == buses.size() && !names.contains("");
    for (const Element& bus : buses) {
      if (!known_buses_.insert(bus.index()).second) refuse(bus.origin(), "its index is repeated");
      if (!bus.in_service()) continue;
      const int index =
          builder_.find_or_add_bus(bus.index(), trimmed(has_names ? bus.text("name") : bus.index()),
                                   bus.positive_number("vn_kv"));
      if (bus.has_column("geo")) builder_.bus(index).position = point_position(bus.text("geo"));
      // pandapower fills in 0 and 2 for no limit.
      const std::optional<double> max_pu = bus.optional_number("max_vm_pu");
      builder_.limit_voltage(index, bus.optional_number("min_vm_pu"),
                             max_pu < 2.0 ? max_pu : std::nullopt);
    }
    for (const Element& place : network_.elements("bus_geodata")) {
      const std::optional<int> bus = builder_.find_bus(place.index());
      const std::optional<double> x = place.optional_number("x");
      const std::optional<double> y = place.optional_number("y");
      if (bus && x && y) builder_.bus(*bus).position = {*x, *y};
    }
  }

  // Nothing if the bus is out of service.
  std::optional<int> bus_of(const Element& element, std::string_view column) const {
    const std::string key = element.text(column);
    if (!known_buses_.contains(key)) {
      refuse(element.origin(),
             fmt::format("{} is {}, which is not in the table bus", column, in_quotes(key)));
    }
    return builder_.find_bus(key);
  }

  template <class Visit>
  void for_each_in_service(std::string_view table, Visit visit) {
    for (const Element& element : network_.elements(table)) {
      if (!element.in_service()) continue;
      if (const std::optional<int> bus = bus_of(element, "bus")) visit(element, *bus);
    }
  }

  void add_switches() {
    for (const Element& element : network_.elements("switch")) {
      const std::string kind = element.text("et");
      if (element.number("closed") == 0) {
        open_ends_.insert({kind, element.text("element"), element.text("bus")});
      } else if (kind == "b") {
        add_branch(element, "", "bus", "element",
                   [&](Branch& branch) { model_bus_switch(element, branch); });
      }
    }
  }

  // `kind` is what a switch calls the element.
  template <class Model>
  void add_branch(const Element& element, const std::string& kind, const char* from_column,
                  const char* to_column, Model model) {
    if (!element.in_service()) return;
    const std::optional<int> from = bus_of(element, from_column);
    const std::optional<int> to = bus_of(element, to_column);
    const auto is_closed = [&](const std::optional<int>& bus, const char* column) {
      return bus && !open_ends_.contains({kind, element.index(), element.text(column)});
    };
    const bool from_closed = is_closed(from, from_column);
    const bool to_closed = is_closed(to, to_column);
    // A line stays charged from one end even if the bus at its other is out of service.
    if ((!from_closed && !to_closed) || (kind != "l" && (!from || !to))) return;
    const int live_end = from_closed ? from.value_or(0) : to.value_or(0);

    Branch branch{element.name(), element.origin(), from.value_or(live_end), to.value_or(live_end)};
    model(branch);
    const double to_kv = builder_.bus(branch.to).base_kv;
    if (!from_closed || !to_closed) {
      return builder_.add(open_ended_shunt(branch, live_end, to_kv), branch.origin);
    }
    branch.is_transformer = branch.is_transformer || builder_.bus(branch.from).base_kv != to_kv;
    builder_.add(std::move(branch));
  }

  void add_branches() {
    for (const Element& line : network_.elements("line")) {
      add_branch(line, "l", "from_bus", "to_bus",
                 [&](Branch& branch) { model_line(line, network_, builder_, branch); });
    }
    for (const Element& transformer : network_.elements("trafo")) {
      add_branch(transformer, "t", "hv_bus", "lv_bus",
                 [&](Branch& branch) { model_transformer(transformer, builder_, branch); });
    }
    for (const Element& impedance : network_.elements("impedance")) {
      add_branch(impedance, "", "from_bus", "to_bus", [&](Branch& branch) {
        model_impedance(impedance, builder_.bus(branch.to).base_kv, branch);
      });
    }
  }

  void add_sources() {
    const auto add_source = [&](const Element& source, int bus) {
      builder_.add(Source{bus, source.number("vm_pu", 1)}, source.origin());
    };
    for_each_in_service("ext_grid", add_source);
    for_each_in_service("gen", [&](const Element& generator, int bus) {
      if (generator.number("slack", 0) != 0) return add_source(generator, bus);
      refuse(generator.origin(),
             "a voltage-controlled generator is not modelled. Make it an sgen to keep its power "
             "fixed, or take it out of service");
    });
  }

  static Complex kva_of(const Element& element, const std::string& p_mw,
                        const std::string& q_mvar) {
    return 1e3 * Complex(element.number(p_mw), element.number(q_mvar, 0)) *
           element.number("scaling", 1);
  }

  void add_load(const Element& element, int bus, Complex kva, bool generates = false) {
    builder_.add(Load{.name = element.name(),
                      .bus = bus,
                      .between_phases = element.text("type") == "delta",
                      .kva = kva,
                      .is_generator = generates},
                 element.origin());
  }

  // In delta, the power named for a phase is drawn between it and the next.
  void add_asymmetric_load(const Element& element, int bus, double sign) {
    const bool is_delta = element.text("type") == "delta";
    std::vector<Load> loads;
    for (int phase = 0; phase < 3; ++phase) {
      const char letter = static_cast<char>('a' + phase);
      const Complex kva =
          kva_of(element, fmt::format("p_{}_mw", letter), fmt::format("q_{}_mvar", letter));
      const Phases phases = single_phase(phase) | single_phase(is_delta ? (phase + 1) % 3 : phase);
      if (kva != 0.0) loads.push_back({element.name(), bus, phases, is_delta, sign * kva});
    }
    if (loads.empty()) add_load(element, bus, 0, sign < 0);
    for (Load& load : loads) {
      load.is_generator = sign < 0;
      if (loads.size() > 1) load.name += "_" + phase_letters(load.phases);
      builder_.add(std::move(load), element.origin());
    }
  }

  void add_loads() {
    for_each_in_service("load", [&](const Element& load, int bus) {
      add_load(load, bus, kva_of(load, "p_mw", "q_mvar"));
      constexpr std::array kShares{"const_z_percent",   "const_i_percent",   "const_z_p_percent",
                                   "const_i_p_percent", "const_z_q_percent", "const_i_q_percent"};
      if (std::ranges::any_of(kShares,
                              [&](const char* share) { return load.number(share, 0) != 0; })) {
        builder_.warn(kConstantPowerRemark, load.name());
      }
    });
    for_each_in_service("sgen", [&](const Element& generator, int bus) {
      add_load(generator, bus, -kva_of(generator, "p_mw", "q_mvar"), true);
    });
    for_each_in_service("storage", [&](const Element& storage, int bus) {
      add_load(storage, bus, kva_of(storage, "p_mw", "q_mvar"), true);
    });
    for_each_in_service("ward", [&](const Element& ward, int bus) {
      add_load(ward, bus, kva_of(ward, "ps_mw", "qs_mvar"));
      builder_.add(Shunt{.bus = bus, .kva = kva_of(ward, "pz_mw", "qz_mvar")}, ward.origin());
    });
    for_each_in_service("motor", [&](const Element& motor, int bus) {
      const double kw = 1e3 * motor.number("pn_mech_mw") * motor.number("scaling", 1) *
                        motor.number("loading_percent", 100) /
                        motor.number("efficiency_percent", 100);
      add_load(motor, bus, {kw, kw * std::tan(std::acos(motor.number("cos_phi")))});
    });
    for_each_in_service("asymmetric_load",
                        [&](const Element& load, int bus) { add_asymmetric_load(load, bus, 1); });
    for_each_in_service("asymmetric_sgen", [&](const Element& generator, int bus) {
      add_asymmetric_load(generator, bus, -1);
    });
  }

  // pandapower gives a grid its fault impedance in the negative and the zero sequence.
  void warn_of_weak_grids() {
    constexpr double kMostVoltageChangePu = 5e-4;
    double load_kva = 0;
    for (const Load& load : builder_.feeder().loads) {
      if (load.phases != Phases::abc) load_kva += std::abs(load.kva);
    }
    for_each_in_service("ext_grid", [&](const Element& grid, int /*bus*/) {
      const double fault_kva = 1e3 * grid.number("s_sc_max_mva", 0);
      if (fault_kva <= 0 || load_kva <= kMostVoltageChangePu * fault_kva) return;
      builder_.warn_on_three_phases(
          "these grids are taken as ideal in every sequence, whatever their s_sc_max_mva",
          grid.name());
    });
  }

  void add_shunts() {
    for_each_in_service("shunt", [&](const Element& shunt, int bus) {
      if (shunt.number("step_dependency_table", 0) != 0) {
        refuse(shunt.origin(), "a shunt with step_dependency_table is not modelled");
      }
      const double bus_kv = builder_.bus(bus).base_kv;
      const double scale =
          shunt.number("step", 1) * std::pow(bus_kv / shunt.number("vn_kv", bus_kv), 2);
      builder_.add(Shunt{.bus = bus, .kva = scale * kva_of(shunt, "p_mw", "q_mvar")},
                   shunt.origin());
    });
  }

  Network network_;
  FeederBuilder builder_;
  std::unordered_set<std::string> known_buses_;
  std::set<std::array<std::string, 3>> open_ends_;  // The element's kind and index, and the bus.
};

}  // namespace
}  // namespace pandapower

FeederFile read_pandapower(const Text& text) { return pandapower::Reader(text).read(); }

}  // namespace sunflock::internal
