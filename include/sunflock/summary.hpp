#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sunflock {

enum class Status {
  optimal,        // Within every limit, and a global bound proves solver.gap.
  feasible,       // Within every limit.
  infeasible,     // No plan can meet the limits; `cause` says which.
  not_converged,  // No plan within the limits was found; `cause` says what the best one breaks.
};

// The figures of summary.json. Money is in the currency of the case's prices.
struct Summary {
  Status status = Status::not_converged;
  std::string stop_reason;  // A word from the list in docs/outputs.md.
  std::string cause;        // Why the status is infeasible or not_converged.
  bool has_plan = false;    // False where nothing could be replayed: the figures are then unset.

  double objective = 0;  // bills + wear_cost + market_cost + deviation_cost
  double bills = 0;
  double wear_cost = 0;
  double market_cost = 0;           // A risk score: the worst mean + risk_weight * CVaR.
  double deviation_cost = 0;        // Of a re-plan, for leaving the bid already made.
  double expected_market_cost = 0;  // Money: the mean over the days of history.
  std::optional<double> lower_bound;
  std::optional<double> gap;
  bool bound_is_global = false;

  double solar_margin = 0;
  double min_voltage_pu = 0;
  double max_voltage_pu = 0;
  double losses_kwh = 0;
  std::optional<double> invented_losses_kwh;  // Only with the cone network.

  int rounds = 0;
  int aop_passes = 0;
  double seconds = 0;
  std::vector<std::string> warnings;
};

// One row of rounds.csv.
struct Round {
  int number = 0;
  int aop_pass = 0;            // 0 while the binaries are relaxed.
  double primal_residual = 0;  // Equation (50), kW.
  double dual_residual = 0;    // Equation (51), price per kWh.
  double penalty = 0;          // The median over the slots, price per kWh.
  std::optional<double> objective;
  std::optional<double> violation;  // The worst excess over a limit, in multiples of its tolerance.
  std::optional<double> lower_bound;
  bool bound_is_global = false;
};

}  // namespace sunflock
