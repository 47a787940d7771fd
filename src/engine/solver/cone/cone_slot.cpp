#include "engine/solver/cone/cone_slot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/network/tolerances.hpp"

namespace sunflock::internal {
namespace {

// A limit with more tolerances of room than this has only the barrier's price.
constexpr double kBindingRoom = 10;

// A limit on v or on l, in the unit of TreeFlow::excess.
struct Reading {
  Limit limit;
  double excess;
  double price;
  double tolerance;
};

std::array<Reading, 3> read_line(const ConeLine& line, const LineFlow& flow,
                                 const LinePrices& prices) {
  const auto read = [](Limit limit, double excess, const Slack& slack, double unit) {
    return Reading{limit, excess / unit, slack.price * unit, tolerance_of(limit)};
  };
  return {read(Limit::low_voltage, line.min_v - flow.v, prices.low_v, 2 * std::sqrt(line.min_v)),
          read(Limit::high_voltage, flow.v - line.max_v, prices.high_v, 2 * std::sqrt(line.max_v)),
          read(Limit::rating, flow.l - line.max_l, prices.rating,
               line.max_l < kNoLimit ? 2 * line.max_l : 1)};
}

// Waste in a source's impedance costs next to nothing, so the barrier always leaves some there. It
// counts only if a voltage would be too high without it.
double invented_losses_kw(std::span<const ConeLine> lines, std::span<const LineFlow> flows,
                          std::span<const double> waste) {
  double room_v = kNoLimit;
  for (int n = 0; n < count(lines); ++n) room_v = std::min(room_v, lines[n].max_v - flows[n].v);
  double losses_kw = 0;
  for (int n = 0; n < count(lines); ++n) {
    if (lines[n].is_source && lines[n].z_squared() * waste[n] <= room_v) continue;
    losses_kw += lines[n].r * waste[n];
  }
  return losses_kw;
}

}  // namespace

ConeSlot::ConeSlot(const ConeFeeder& feeder, const AggregatorInputs& inputs, int slot)
    : feeder_(feeder),
      port_(inputs.port),
      weight_kw_(inputs.fleet.weight_kw),
      slot_(slot),
      demand_(feeder.fixed_demand[slot]),
      point_(count(feeder.lines)),
      proposed_(feeder.lines.size()) {}

void ConeSlot::set_demand(const Matrix& grid_kw, std::vector<NodeDemand>& demand) const {
  demand = feeder_.fixed_demand[slot_];
  for (int site = 0; site < grid_kw.rows(); ++site) {
    demand[feeder_.site_line[site]].sites_kw += grid_kw(site, slot_);
  }
}

void ConeSlot::assess(const Matrix& grid_kw, Workspace& space) {
  const std::span<const ConeLine> lines = feeder_.lines;
  set_demand(grid_kw, space.demand);
  for (int n = 0; n < count(lines); ++n) {
    space.waste[n] = point_.is_solved ? point_.prices[n].waste.room : 0;
  }
  const bool flows = solve_branch_flow(lines, space.demand, space.waste, proposed_);
  assessment_ = {.port_kw = port_power_kw(lines, proposed_),
                 .invented_kw = invented_losses_kw(lines, proposed_, space.waste),
                 .violation = flows ? -kNoLimit : kNoLimit};
  for (int n = 0; n < count(lines); ++n) {
    for (const Reading& reading : read_line(lines[n], proposed_[n], point_.prices[n])) {
      assessment_.violation = std::max(assessment_.violation, reading.excess / reading.tolerance);
      assessment_.violation_worth += reading.price * std::max(reading.excess, 0.0);
    }
  }
  if (flows) return;
  std::ranges::fill(space.waste, 0.0);
  space.trial.flows = proposed_;
  assessment_.hopeless =
      !solve_branch_flow(lines, feeder_.fixed_demand[slot_], space.waste, space.trial.flows);
}

void ConeSlot::step(SlotProgram program, const Matrix& relaxed_kw, double penalty_per_kwh,
                    Matrix& price, Workspace& space) {
  set_demand(relaxed_kw, demand_);
  for (int site = 0; site < price.rows(); ++site) {
    NodeDemand& node = demand_[feeder_.site_line[site]];
    const double elasticity = weight_kw_[site] / penalty_per_kwh;
    node.sites_kw += elasticity * price(site, slot_);
    node.elasticity += elasticity;
  }
  program.slot = slot_;
  program.demand = demand_;
  scale_ = program.scale;
  space.solver.solve(program, point_);

  port_kw_ = port_power_kw(feeder_.lines, point_.flows);
  sites_worth_ = 0;
  for (int n = 0; n < count(demand_); ++n) {
    const double y = point_.prices[n].y;
    sites_worth_ += y * (demand_[n].sites_kw - demand_[n].elasticity * y);
  }
  for (int site = 0; site < price.rows(); ++site) {
    price(site, slot_) = point_.prices[feeder_.site_line[site]].y;
  }
}

double ConeSlot::prove_bound(double market_per_kwh, Matrix& price, Workspace& space) const {
  space.trial = point_;
  space.solver.solve(
      {.slot = slot_, .demand = demand_, .price_per_kwh = market_per_kwh, .scale = scale_},
      space.trial);
  return write_proof(space.trial, market_per_kwh, port_.deviation_per_kwh(), space.trial.port_price,
                     price, space);
}

ExcessSum ConeSlot::excess_sum(double port_price, Matrix& price, Workspace& space) const {
  ExcessSum sum{write_proof(point_, 0, 0, port_price, price, space)};
  for (int n = 0; n < count(feeder_.lines); ++n) {
    for (const Reading& reading : read_line(feeder_.lines[n], point_.flows[n], point_.prices[n])) {
      sum.tolerated += reading.price * reading.tolerance;
    }
  }
  return sum;
}

// The feeder's part of the bound is at `port_price`. The rest of the port's cost is least at one
// of its limits or at the bid, so on a side without a limit the price is kept from passing it.
double ConeSlot::write_proof(const ConePoint& point, double market_per_kwh,
                             double deviation_per_kwh, double port_price, Matrix& price,
                             Workspace& space) const {
  const double lowest_kw = port_.lowest_kw(slot_);
  const double highest_kw = port_.highest_kw(slot_);
  if (highest_kw == kNoLimit) port_price = std::min(port_price, market_per_kwh + deviation_per_kwh);
  if (lowest_kw == -kNoLimit) port_price = std::max(port_price, market_per_kwh - deviation_per_kwh);
  const double bid_kw = port_.bid_kw(slot_);
  double rest = kNoLimit;
  for (const double port_kw : {lowest_kw, std::clamp(bid_kw, lowest_kw, highest_kw), highest_kw}) {
    if (std::isinf(port_kw)) continue;
    rest = std::min(rest, (market_per_kwh - port_price) * port_kw +
                              deviation_per_kwh * std::abs(port_kw - bid_kw));
  }

  const double feeder = dual_value(feeder_.lines, demand_, point, port_price, space.proof);
  for (int site = 0; site < price.rows(); ++site) {
    price(site, slot_) = space.proof[feeder_.site_line[site]].y;
  }
  return feeder + rest;
}

void ConeSlot::add_limit_prices(std::vector<LimitPrice>& limits) const {
  for (int n = 0; n < count(feeder_.lines); ++n) {
    const ConeLine& line = feeder_.lines[n];
    for (const Reading& reading : read_line(line, point_.flows[n], point_.prices[n])) {
      if (reading.price == 0 || reading.excess < -kBindingRoom * reading.tolerance) continue;
      const int element = reading.limit == Limit::rating ? line.rated_branch : line.bus;
      limits.push_back({reading.limit, element, 0, slot_, reading.price});
    }
  }
}

}  // namespace sunflock::internal
