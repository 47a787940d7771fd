#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "model/flow.hpp"
#include "model/home.hpp"
#include "sunflock/summary.hpp"

namespace sunflock::internal {

struct Bid {
  Series port_kw;
  Series mean_price_per_kwh;
  Series worst_price_per_kwh;  // The mean price under the worst distribution, tail weight included.
  Series made_kw;              // Of a re-plan: the first plan's traded power.
  Series position_kw;          // The homes' own meters; empty where the port is traded.

  // What the market prices.
  const Series& traded_kw() const { return position_kw.empty() ? port_kw : position_kw; }
};

// The plan against every home planning alone, in money.
struct Settlement {
  double bills_alone = 0;  // Wear included, here and in each home's figures.
  double expected_market_cost_alone = 0;
  double market_cost_alone = 0;
  double gain = 0;            // The fall in bills plus expected market cost.
  double risk_reduction = 0;  // The fall in market cost less expected market cost.
  double payments = 0;
  double aggregator_gain = 0;             // Negative where making the homes whole costs it money.
  std::vector<std::string> alone_breaks;  // The feeder's limits that planning alone would break.
  Series port_alone_kw;
  Series position_alone_kw;  // Empty where the port is traded.

  const Series& traded_alone_kw() const {
    return position_alone_kw.empty() ? port_alone_kw : position_alone_kw;
  }
};

// A row of homes.csv. The payment is at least the loss.
struct Account {
  double bill = 0;
  double wear = 0;
  double bill_alone = 0;
  double wear_alone = 0;
  double payment = 0;

  // Wear that the plan spares is no cash, so it does not make up for a higher bill.
  double loss() const {
    return std::max(bill - bill_alone + std::max(wear - wear_alone, 0.0), 0.0);
  }
};

// What a re-plan's past slots cost, beside the market.
struct PastCost {
  double bills = 0;
  double wear = 0;
  double deviation = 0;

  double total() const { return bills + wear + deviation; }
};

// The range of grid power that each home may use, all at once. A row for each home.
struct Envelopes {
  Matrix min_grid_kw;
  Matrix max_grid_kw;
};

// Without summary.has_plan only the summary and the rounds are set. A coordinator's plan has no
// schedules or accounts: those stay with the hosts.
struct Plan {
  Summary summary;
  std::vector<Round> rounds;
  Bid bid;
  Flow flow;
  std::vector<LimitReading> limits;  // The tightest reading of each kind of limit.
  Matrix terminal_price_per_kwh;     // A row for each of flow.terminals.
  Schedules schedules;
  std::vector<Account> accounts;
  std::optional<Settlement> settlement;
  std::optional<Envelopes> envelopes;
  int past_slots = 0;       // Of a re-plan: the slots that it took over from an earlier plan.
  std::string case_digest;  // Of a plan read from a folder: that of the case it was made for.
};

}  // namespace sunflock::internal
