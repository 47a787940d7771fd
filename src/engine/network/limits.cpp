#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/network/power_flow.hpp"
#include "engine/network/tolerances.hpp"

namespace sunflock::internal {
namespace {

// Gathers the tightest reading of one kind of limit.
class Gauge {
 public:
  Gauge(Limit limit, double tolerance, const Flow& flow)
      : per_tolerance_((limit == Limit::low_voltage ? -1 : 1) / tolerance),
        slots_(flow.port_kw.size(), {.limit = limit, .excess = -kNoLimit}),
        unsolved_slots_(flow.unsolved_slots) {}

  void read(int row, int slot, double value, double allowed, double scale = 1) {
    const double excess = (value - allowed) * per_tolerance_ / scale;
    LimitReading& tightest = slots_[slot];
    if (excess > tightest.excess) tightest = {tightest.limit, row, slot, value, allowed, excess};
  }

  void read_row(int row, std::span<const double> values, double allowed) {
    for (int slot = 0; slot < count(values); ++slot) read(row, slot, values[slot], allowed);
  }

  void report(std::vector<LimitReading>& readings) {
    for (const int slot : unsolved_slots_) slots_[slot].excess = -kNoLimit;
    const auto tightest = std::ranges::max_element(slots_, {}, &LimitReading::excess);
    if (tightest == slots_.end() || tightest->excess == -kNoLimit) return;
    readings.push_back(*tightest);
    readings.back().slots_binding = static_cast<int>(
        std::ranges::count_if(slots_, [](const LimitReading& slot) { return slot.excess > -1; }));
    readings.back().slots_broken = static_cast<int>(
        std::ranges::count_if(slots_, [](const LimitReading& slot) { return slot.excess > 1; }));
  }

 private:
  double per_tolerance_;
  std::vector<LimitReading> slots_;
  std::span<const int> unsolved_slots_;
};

// `sign` is 1 for imports and -1 for exports.
void read_heads(const Grid& grid, const Flow& flow, Series FeederPart::*limit_kw, double sign,
                Gauge& gauge) {
  for (int part = 0; part < flow.head_kw.rows(); ++part) {
    const Series& limits = grid.parts[part].*limit_kw;
    for (int slot = 0; slot < count(limits); ++slot) {
      if (limits[slot] == kNoLimit) continue;
      gauge.read(part, slot, sign * flow.head_kw(part, slot), limits[slot],
                 std::max(limits[slot], kLeastHeadScaleKw));
    }
  }
}

std::string terminal_name(const Grid& grid, const Terminal& terminal) {
  const std::string bus = "bus " + grid.feeder.buses[terminal.bus].name;
  return terminal.phases == Phases::abc ? bus
                                        : "phase " + phase_letters(terminal.phases) + " of " + bus;
}

}  // namespace

std::vector<LimitReading> read_limits(const Grid& grid, const Flow& flow,
                                      double least_tolerance_kw) {
  Gauge low(Limit::low_voltage, kVoltageTolerancePu, flow);
  Gauge high(Limit::high_voltage, kVoltageTolerancePu, flow);
  for (int row = 0; row < count(flow.terminals); ++row) {
    if (flow.terminals[row].is_source) continue;
    const VoltageRange limits = grid.limits_at(flow.terminals[row].bus);
    if (limits.min_pu > 0) low.read_row(row, flow.voltage_pu.row(row), limits.min_pu);
    high.read_row(row, flow.voltage_pu.row(row), limits.max_pu);
  }
  Gauge rating(Limit::rating, kRatingTolerance, flow);
  for (int row = 0; grid.keep_ratings && row < flow.loading.rows(); ++row) {
    rating.read_row(row, flow.loading.row(row), 1);
  }
  const double tolerance_kw = std::max(port_tolerance_kw(grid, flow.port_kw), least_tolerance_kw);
  Gauge imports(Limit::port_import, tolerance_kw, flow);
  Gauge exports(Limit::port_export, tolerance_kw, flow);
  for (int slot = 0; slot < count(grid.import_limit_kw); ++slot) {
    imports.read(0, slot, flow.port_kw[slot], grid.import_limit_kw[slot]);
  }
  for (int slot = 0; slot < count(grid.export_limit_kw); ++slot) {
    exports.read(0, slot, -flow.port_kw[slot], grid.export_limit_kw[slot]);
  }
  Gauge head_imports(Limit::feeder_import, tolerance_of(Limit::port_import), flow);
  Gauge head_exports(Limit::feeder_export, tolerance_of(Limit::port_export), flow);
  read_heads(grid, flow, &FeederPart::import_limit_kw, 1, head_imports);
  read_heads(grid, flow, &FeederPart::export_limit_kw, -1, head_exports);

  std::vector<LimitReading> readings;
  if (!flow.unsolved_slots.empty()) {
    readings.push_back({.limit = Limit::collapse,
                        .slot = flow.unsolved_slots.front(),
                        .excess = kNoLimit,
                        .slots_binding = count(flow.unsolved_slots),
                        .slots_broken = count(flow.unsolved_slots)});
  }
  for (Gauge* gauge : {&low, &high, &rating, &imports, &exports, &head_imports, &head_exports}) {
    gauge->report(readings);
  }
  std::ranges::stable_sort(readings, std::greater<>(), &LimitReading::excess);
  return readings;
}

std::string describe(const LimitReading& reading, const Grid& grid, const Flow& flow,
                     const Horizon& horizon) {
  const std::string when = horizon.slot_name(reading.slot);
  const auto distance = [&](int decimals) -> std::string {
    if (std::abs(reading.excess) <= 1) return "which is at";
    return fmt::format("{:.{}f} {}", std::abs(reading.value - reading.allowed), decimals,
                       reading.value > reading.allowed ? "above" : "below");
  };
  switch (reading.limit) {
    case Limit::low_voltage:
    case Limit::high_voltage:
      return fmt::format("{} is at {:.4f} pu at {}, {} the {} voltage limit of {:g}",
                         terminal_name(grid, flow.terminals[reading.row]), reading.value, when,
                         distance(4), reading.limit == Limit::low_voltage ? "lower" : "upper",
                         reading.allowed);
    case Limit::rating: {
      const Branch& branch = grid.feeder.branches[flow.rated_branches[reading.row]];
      return fmt::format("{} {} carries {:.2f}% of its rating of {:g} A at {}",
                         branch.is_transformer ? "transformer" : "line", branch.name,
                         100 * reading.value, branch.rating_a, when);
    }
    case Limit::port_import:
    case Limit::port_export:
      return fmt::format("the port {0}s {1:.3f} kW at {2}, {3} the {0} limit of {4:g}",
                         reading.limit == Limit::port_import ? "import" : "export", reading.value,
                         when, distance(3), reading.allowed);
    case Limit::feeder_import:
    case Limit::feeder_export:
      return fmt::format("the feeder {5} {0}s {1:.3f} kW at {2}, {3} its {0} limit of {4:g}",
                         reading.limit == Limit::feeder_import ? "import" : "export", reading.value,
                         when, distance(3), reading.allowed, grid.parts[reading.row].name);
    case Limit::collapse:
      break;
  }
  return fmt::format("the feeder cannot carry the power at {}: the power flow has no solution",
                     when);
}

std::vector<std::string> broken_limits(const Grid& grid, const Flow& flow, const Horizon& horizon,
                                       double least_tolerance_kw) {
  std::vector<std::string> broken;
  for (const LimitReading& reading : read_limits(grid, flow, least_tolerance_kw)) {
    if (reading.excess > 1) broken.push_back(describe(reading, grid, flow, horizon));
  }
  return broken;
}

}  // namespace sunflock::internal
