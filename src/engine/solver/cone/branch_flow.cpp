#include "engine/solver/cone/branch_flow.hpp"

#include <algorithm>
#include <cmath>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// No working feeder leaves this range. It stands in for missing limits, and keeps the bound finite.
constexpr double kLeastVoltagePu = 0.1;
constexpr double kMostVoltagePu = 2;

constexpr int kMostFlowSweeps = 500;
constexpr double kSettledV = 1e-11;

ConeLine make_line(const Grid& grid, const RadialTree& tree, const Node& node, int first_line) {
  const Complex series = tree.blocks[node.series];
  const Complex shunt = node.shunt == kNone ? 0 : tree.blocks[node.shunt];
  const double low = std::max(node.limits.min_pu, kLeastVoltagePu);
  const double high = std::min(node.limits.max_pu, kMostVoltagePu);
  return {.parent = node.parent == kNone ? kNone : first_line + node.parent,
          .r = series.real(),
          .x = series.imag(),
          .turns = node.turns == kNone ? 1 : std::norm(tree.blocks[node.turns]),
          .g = shunt.real(),
          .b = -shunt.imag(),
          .source_v = tree.source_pu * tree.source_pu,
          .min_v = low * low,
          .max_v = high * high,
          .max_l = grid.keep_ratings ? node.rating * node.rating : kNoLimit,
          .is_source = node.is_source,
          .bus = node.bus,
          .rated_branch = node.rated_branch};
}

void refuse_what_it_lacks(const Grid& grid) {
  const char* feature = nullptr;
  if (!grid.trades_port()) feature = "market.position = \"homes\" beside other customers";
  if (!grid.parts.empty()) feature = "several feeders";
  if (grid.feeder.has_controls()) feature = "regulators or switched capacitors";
  if (!grid.inverters.empty()) feature = "volt-var or volt-watt";
  if (feature == nullptr) return;
  throw InputError(std::string("solver.network = \"cone\" does not model ") + feature +
                   ": set solver.network = \"ac\"");
}

// Leaves to source. Without `waste` the lines carry their power for nothing.
void gather_power(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                  std::span<const double> waste, std::span<LineFlow> flows) {
  for (int n = 0; n < count(lines); ++n) {
    flows[n].p = demand[n].sites_kw + demand[n].loads_kw + lines[n].g * flows[n].v;
    flows[n].q = demand[n].kvar + lines[n].b * flows[n].v;
  }
  for (int n = count(lines) - 1; n >= 0; --n) {
    const ConeLine& line = lines[n];
    LineFlow& flow = flows[n];
    flow.l = waste.empty() ? 0 : flow.least_l() + waste[n];
    if (line.parent == kNone) continue;
    flows[line.parent].p += flow.p + line.r * flow.l;
    flows[line.parent].q += flow.q + line.x * flow.l;
  }
}

// Source to leaves. Returns the largest change, or infinity if a voltage collapses.
double spread_voltage(std::span<const ConeLine> lines, std::span<LineFlow> flows) {
  double change = 0;
  for (int n = 0; n < count(lines); ++n) {
    const ConeLine& line = lines[n];
    LineFlow& flow = flows[n];
    const double v = line.turns * parent_v(line, flows) - 2 * (line.r * flow.p + line.x * flow.q) -
                     line.z_squared() * flow.l;
    if (!(v > 0)) return kNoLimit;
    change = std::max(change, std::abs(v - flow.v));
    flow.v = v;
  }
  return change;
}

}  // namespace

ConeFeeder::ConeFeeder(const Grid& grid, std::span<const RadialTree> trees,
                       const Matrix& reactive_kvar)
    : site_line(reactive_kvar.rows()), fixed_demand(reactive_kvar.columns()) {
  if (grid.phases != 1) {
    throw InputError(
        "solver.network = \"cone\" needs a balanced feeder, but feeder.phases = 3: set "
        "solver.network = \"ac\", or feeder.phases = 1");
  }
  refuse_what_it_lacks(grid);
  for (const RadialTree& tree : trees) {
    const int first = count(lines);
    for (const Node& node : tree.nodes) lines.push_back(make_line(grid, tree, node, first));
    for (const Attachment& site : tree.sites) site_line[site.index] = first + site.node;

    for (int slot = 0; slot < count(fixed_demand); ++slot) {
      std::vector<NodeDemand>& demand = fixed_demand[slot];
      demand.resize(lines.size());
      for (const Attachment& site : tree.sites) {
        demand[first + site.node].kvar += reactive_kvar(site.index, slot);
      }
      for (const Attachment& load : tree.loads) {
        const Complex kva = grid.feeder.loads[load.index].kva * grid.load_factor(load.index, slot);
        demand[first + load.node].loads_kw += kva.real();
        demand[first + load.node].kvar += kva.imag();
      }
    }
  }
}

bool solve_branch_flow(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                       std::span<const double> waste, std::span<LineFlow> flows) {
  for (int sweep = 0; sweep < kMostFlowSweeps; ++sweep) {
    gather_power(lines, demand, waste, flows);
    const double change = spread_voltage(lines, flows);
    if (change <= kSettledV) return true;
    if (change == kNoLimit) break;
  }
  lossless_flow(lines, demand, flows);
  return false;
}

void lossless_flow(std::span<const ConeLine> lines, std::span<const NodeDemand> demand,
                   std::span<LineFlow> flows) {
  for (int n = 0; n < count(lines); ++n) flows[n].v = lines[n].turns * parent_v(lines[n], flows);
  gather_power(lines, demand, {}, flows);
}

double port_power_kw(std::span<const ConeLine> lines, std::span<const LineFlow> flows) {
  double port_kw = 0;
  for (int n = 0; n < count(lines); ++n) {
    if (lines[n].parent == kNone) port_kw += flows[n].p + lines[n].metered_r() * flows[n].l;
  }
  return port_kw;
}

}  // namespace sunflock::internal
