#include "engine/solver/cone/interior_point.hpp"

#include <algorithm>
#include <cmath>

namespace sunflock::internal {
namespace {

constexpr int kMostWarmSteps = 12;
constexpr int kMostFreshSteps = 100;
constexpr double kToBoundary = 0.995;

// A limit yields by this much, relative to the scale, for each step in its price. That keeps the
// steps finite where it cannot be met, and does not move the solution where it can.
constexpr double kYield = 1e-10;

constexpr std::array kSlacks{&LinePrices::waste, &LinePrices::low_v, &LinePrices::high_v,
                             &LinePrices::rating};

bool can_waste(const ConeLine& line) { return line.z_squared() > 0; }
bool is_rated(const ConeLine& line) { return line.max_l < kNoLimit; }

// Newton's equations for  excess + room = 0  and  room * price = barrier.
class BarrierTerm {
 public:
  BarrierTerm() = default;
  BarrierTerm(const Slack& slack, double excess, double yield, double barrier)
      : slack_(slack),
        per_price_(1 / slack.price),
        slope_(1 / (slack.room * per_price_ + yield)),
        centred_room_(barrier * per_price_),
        excess_(excess) {}

  Barrier price() const { return {slack_.price + slope_ * (excess_ + centred_room_), slope_}; }

  Slack step(double excess_step) const {
    const double price = slope_ * (excess_ + centred_room_ + excess_step);
    return {centred_room_ - slack_.room * (1 + price * per_price_), price};
  }

 private:
  Slack slack_;
  double per_price_ = 0;
  double slope_ = 0;
  double centred_room_ = 0;
  double excess_ = 0;
};

struct LineBarriers {
  LineBarriers(const ConeLine& line, const LineFlow& flow, const LinePrices& prices,
               const ConeScale& scale, double barrier) {
    const double yield = kYield / (scale.power_kw * scale.price_per_kwh);
    low_v = {prices.low_v, line.min_v - flow.v, yield, barrier};
    high_v = {prices.high_v, flow.v - line.max_v, yield, barrier};
    if (is_rated(line)) {
      rating = {prices.rating, flow.l - line.max_l, yield * line.max_l * line.max_l, barrier};
    }
    if (can_waste(line)) {
      waste = {barrier / prices.waste.price, -prices.waste.room / prices.waste.price};
    }
  }

  BarrierTerm low_v, high_v, rating;
  Barrier waste;
};

Upstream upstream(const ConeLine& line, const ConePoint& point, double source_v) {
  if (line.parent == kNone) return {point.port_price, 0, source_v};
  const LinePrices& prices = point.prices[line.parent];
  return {prices.y, prices.w, point.flows[line.parent].v};
}

// The largest share of its value that a step takes from a quantity that must stay positive.
double steepest_fall(const LinePrices& prices, const LinePrices& step) {
  double fall = 0;
  for (const auto member : kSlacks) {
    const Slack& slack = prices.*member;
    if (slack.room == 0) continue;
    fall = std::max({fall, -(step.*member).room / slack.room, -(step.*member).price / slack.price});
  }
  return fall;
}

void advance(const ConePoint& step, double length, ConePoint& point) {
  point.port_price += length * step.port_price;
  for (int n = 0; n < count(point.flows); ++n) {
    for (const auto member : {&LineFlow::p, &LineFlow::q, &LineFlow::v, &LineFlow::l}) {
      point.flows[n].*member += length * step.flows[n].*member;
    }
    for (const auto member : {&LinePrices::y, &LinePrices::w, &LinePrices::u}) {
      point.prices[n].*member += length * step.prices[n].*member;
    }
    for (const auto member : kSlacks) {
      (point.prices[n].*member).room += length * (step.prices[n].*member).room;
      (point.prices[n].*member).price += length * (step.prices[n].*member).price;
    }
  }
}

}  // namespace

InteriorPoint::InteriorPoint(std::span<const ConeLine> lines, const PortTerms& port)
    : lines_(lines), port_(port), eliminations_(lines.size()), step_(count(lines)) {
  for (const ConeLine& line : lines) {
    inequalities_ += 2 + (can_waste(line) ? 1 : 0) + (is_rated(line) ? 1 : 0);
  }
}

void InteriorPoint::solve(const SlotProgram& program, ConePoint& point) {
  if (point.is_solved && iterate(program, point, kMostWarmSteps)) return;
  start_afresh(program, point);
  point.is_solved = iterate(program, point, kMostFreshSteps);
}

void InteriorPoint::start_afresh(const SlotProgram& program, ConePoint& point) const {
  const double price = std::max(program.scale.price_per_kwh, std::abs(program.price_per_kwh));
  const double barrier = program.scale.power_kw * price / inequalities_;
  const auto centred = [&](double room) { return Slack{room, barrier / room}; };

  point.port_price = price;
  for (int n = 0; n < count(lines_); ++n) {
    const ConeLine& line = lines_[n];
    const double half_range = std::max((line.max_v - line.min_v) / 2, 0.01);
    LinePrices& prices = point.prices[n];
    prices = {.y = price, .low_v = centred(half_range), .high_v = centred(half_range)};
    if (can_waste(line)) prices.waste = centred(barrier / (price * std::sqrt(line.z_squared())));
    if (is_rated(line)) prices.rating = centred(line.max_l);
    point.flows[n] = {.v = line.turns * parent_v(line, point.flows)};
  }
}

bool InteriorPoint::iterate(const SlotProgram& program, ConePoint& point, int most_steps) {
  const ConeScale& scale = program.scale;
  const double last_barrier = scale.accuracy * scale.power_kw * scale.price_per_kwh / inequalities_;
  double complementarity = mean_complementarity(point);
  Progress last{.length = 1};
  for (int steps = 0; steps < most_steps; ++steps) {
    // After a short step the point needs centring more than progress.
    const double shrink = std::max(0.1, (1 - last.length) * (1 - last.length));
    const double barrier = std::max(last_barrier, shrink * complementarity);
    const Answer feeder = eliminate(program, point, barrier);
    last = substitute(program, point, barrier, clear_port(program, feeder, point.port_price));
    if (!std::isfinite(last.error)) return false;
    advance(step_, last.length, point);
    complementarity = mean_complementarity(point);
    if (last.length == 1 && last.error <= scale.accuracy && complementarity <= 2 * last_barrier) {
      return true;
    }
  }
  return false;
}

double InteriorPoint::mean_complementarity(const ConePoint& point) const {
  double sum = 0;
  for (const LinePrices& prices : point.prices) {
    for (const auto member : kSlacks) sum += (prices.*member).room * (prices.*member).price;
  }
  return sum / inequalities_;
}

// Returns the whole feeder's answer to the port.
Answer InteriorPoint::eliminate(const SlotProgram& program, const ConePoint& point,
                                double barrier) {
  for (int n = 0; n < count(lines_); ++n) {
    const ConeLine& line = lines_[n];
    const NodeDemand& demand = program.demand[n];
    const LinePrices& prices = point.prices[n];
    const double v = point.flows[n].v;
    const double drawn_kw = demand.sites_kw - demand.elasticity * prices.y + demand.loads_kw;
    eliminations_[n].below.rows = {{{-demand.elasticity, 0, line.g, drawn_kw + line.g * v},
                                    {0, 0, line.b, demand.kvar + line.b * v},
                                    {line.g, line.b, 0, line.g * prices.y + line.b * prices.w}}};
  }
  Answer feeder;
  for (int n = count(lines_) - 1; n >= 0; --n) {
    const ConeLine& line = lines_[n];
    const LineBarriers barriers(line, point.flows[n], point.prices[n], program.scale, barrier);
    const Barrier low = barriers.low_v.price();
    const Barrier high = barriers.high_v.price();
    std::array<double, 4>& voltage = eliminations_[n].below.rows[Answer::kVoltage];
    voltage[Answer::kVoltage] += high.slope + low.slope;
    voltage[Answer::kConstant] += high.constant - low.constant;
    eliminations_[n].eliminate(
        line, point.flows[n], point.prices[n], upstream(line, point, line.source_v), barriers.waste,
        barriers.rating.price(), line.parent == kNone ? feeder : eliminations_[line.parent].below);
  }
  return feeder;
}

// The port is one variable, so its limits and its kink at the bid need no barrier. Returns the step
// in its price.
double InteriorPoint::clear_port(const SlotProgram& program, const Answer& feeder,
                                 double port_price) const {
  const double answer_kw = feeder.rows[Answer::kActive][Answer::kConstant];
  const double slope = std::max(-feeder.rows[Answer::kActive][Answer::kActive], 0.0) +
                       kYield * program.scale.power_kw / program.scale.price_per_kwh;
  const auto step_to = [&](double port_kw) { return (answer_kw - port_kw) / slope; };
  const auto step_at = [&](double price) {
    return (price + program.stiffness * (answer_kw - program.anchor_kw) - port_price) /
           (1 + program.stiffness * slope);
  };
  const double step = std::clamp(step_to(port_.bid_kw(program.slot)),
                                 step_at(program.price_per_kwh - port_.deviation_per_kwh()),
                                 step_at(program.price_per_kwh + port_.deviation_per_kwh()));
  return std::min(std::max(step, step_to(port_.highest_kw(program.slot))),
                  step_to(port_.lowest_kw(program.slot)));
}

InteriorPoint::Progress InteriorPoint::substitute(const SlotProgram& program,
                                                  const ConePoint& point, double barrier,
                                                  double port_price_step) {
  step_.port_price = port_price_step;
  double fall = 0;
  double missed_flow = 0;
  double missed_price = 0;
  for (int n = 0; n < count(lines_); ++n) {
    const ConeLine& line = lines_[n];
    const LineFlow& flow = point.flows[n];
    const LinePrices& prices = point.prices[n];
    const LineBarriers barriers(line, flow, prices, program.scale, barrier);
    const LineStep step = eliminations_[n].substitute(line, upstream(line, step_, 0));
    const double waste = barriers.waste.constant + barriers.waste.slope * step.c;
    step_.flows[n] = step.flow;
    step_.prices[n] = {step.y,
                       step.w,
                       step.u,
                       {waste - prices.waste.room, step.c},
                       barriers.low_v.step(-step.flow.v),
                       barriers.high_v.step(step.flow.v),
                       barriers.rating.step(step.flow.l)};

    const double v_share = step.flow.v / flow.v;
    fall = std::max({fall, steepest_fall(prices, step_.prices[n]), -2 * v_share});
    const double bend =
        std::abs(step.flow.p - flow.p * v_share) + std::abs(step.flow.q - flow.q * v_share);
    const double impedance = std::abs(line.r) + std::abs(line.x);
    missed_flow += bend * bend * (impedance / program.scale.power_kw + 1 / line.max_l);
    missed_price += 2 * bend * (std::abs(step.c) + std::abs(prices.waste.price * v_share));
  }
  const double price = std::max(program.scale.price_per_kwh, std::abs(point.port_price));
  return {std::min(1.0, kToBoundary / fall), missed_flow + missed_price / price};
}

}  // namespace sunflock::internal
