// The aggregator's side of a round, the paper's (48) and (49). With w the sum of the homes' relaxed
// proposals at each site, S their weight, k the slot's penalty and y the last prices, it finds
//
//     z  = argmin  market cost(port(z)) + dt * sum (k / (2 S) * (z - w)^2 - y z)  within the limits
//     y' = y + k / S * (w - z).
//
// Each network model has its own way to do that.
#pragma once

#include <optional>
#include <span>

#include "engine/market/market_step.hpp"
#include "engine/network/priced_flow.hpp"
#include "engine/solver/port_terms.hpp"
#include "model/fleet.hpp"

namespace sunflock::internal {

// What an aggregator works on. All of it must outlive the aggregator.
struct AggregatorInputs {
  const Grid& grid;
  std::span<const RadialTree> trees;
  const FleetOutline& fleet;
  const PortTerms& port;
  MarketStep& market;
};

// What the homes' proposal does on the network. Costs here are for one hour of each slot.
struct Assessment {
  Series port_kw;
  Series slot_violation;          // Only the AC model gives it.
  double violation = 0;           // The worst excess, in tolerances; infinite without a power flow.
  double violation_worth = 0;     // The excesses at their limits' prices: what breaking them saves.
  double invented_losses_kw = 0;  // Only the cone has any: the sum over the slots.
  bool hopeless = false;          // The feeder collapses even when the homes draw no active power.
};

// A weighted sum of the broken limits' excesses, linearised:  constant + price . grid power.
// If no schedules bring it under `tolerated`, the limits cannot be met.
struct ExcessSum {
  double constant = 0;
  double tolerated = 0;
};

class Aggregator {
 public:
  virtual ~Aggregator() = default;

  // Comes first in each round.
  virtual const Assessment& assess(const Matrix& grid_kw) = 0;

  // The market's present prices, carried to the sites.
  virtual void opening_prices(Matrix& price_per_kwh) = 0;

  // Takes the last prices, and leaves the new ones.
  virtual void step(const Matrix& relaxed_kw, std::span<const double> penalty_per_kwh,
                    Matrix& price_per_kwh) = 0;

  // Between these, the steps leave the market alone, and aim inside each broken limit by this share
  // of its excess. The end restores the prices from before. Only the AC model repairs: the cone's
  // limits are not the feeder's.
  virtual void begin_repair(double /*margin_share*/) {}
  virtual void end_repair(Matrix& /*price_per_kwh*/) {}

  // These four describe the last step. The bound is the least of
  // market price . port + deviation - y . z over all that the network allows, for one hour of each
  // slot. Unless it is global, it holds only near the present proposal.
  virtual double bound() const = 0;
  virtual bool bound_is_global() = 0;  // Of the last prove_bound().
  virtual ExcessSum excess_sum(Matrix& price) = 0;
  virtual void shadow_prices(ShadowPrices& prices) const = 0;

  // A model whose bound() is only an estimate gives a true one here, and replaces the last step's
  // prices with those at which it holds.
  virtual double prove_bound(Matrix& /*price_per_kwh*/) { return bound(); }

  // A round is stable only if the penalty is about this multiple of the slot's prices, or more.
  virtual double curvature() const = 0;
};

}  // namespace sunflock::internal
