#include "io/plan/summary_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/network/power_flow.hpp"
#include "io/plan/summary_file.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

std::string status_text(const Summary& summary) {
  std::string text(status_name(summary.status));
  const bool within_limits = summary.cause.empty();
  constexpr double kWideGap = 0.05;  // Past this the gap says more of the bound than of the plan.
  if (within_limits && summary.gap && summary.bound_is_global && *summary.gap < kWideGap) {
    text += fmt::format(", within {:.4f}% of the best possible", 100 * std::max(*summary.gap, 0.0));
  } else if (within_limits) {
    text += ", the best found within every limit";
  }
  return text + fmt::format(" ({}, {:.3f} s)", counted(summary.rounds, "round"), summary.seconds);
}

std::string objective_text(const Summary& summary) {
  std::string text = money_text(summary.objective) + " = bills " + money_text(summary.bills);
  if (summary.wear_cost != 0) text += " + wear " + money_text(summary.wear_cost);
  text += " + market cost with risk " + money_text(summary.market_cost);
  if (summary.deviation_cost != 0) text += " + deviation " + money_text(summary.deviation_cost);
  return text;
}

std::string bid_text(const Plan& plan) {
  const auto [least, most] = std::ranges::minmax(plan.bid.traded_kw());
  return fmt::format("{:.1f} to {:.1f} kW, expected to cost {}", least, most,
                     money_text(plan.summary.expected_market_cost));
}

std::string gain_text(const Settlement& settlement) {
  return fmt::format("{} over planning alone, and {} less risk; homes are paid {}",
                     money_text(settlement.gain), money_text(settlement.risk_reduction),
                     money_text(settlement.payments));
}

}  // namespace

std::string money_text(double amount) {
  return fmt::format("{:.2f}", std::abs(amount) < 0.005 ? 0.0 : amount);
}

std::string summary_line(std::string_view label, std::string_view text) {
  return fmt::format("{:<12}{}\n", label, text);
}

std::string summary_text(const Case& problem, const Plan& plan) {
  const Summary& summary = plan.summary;
  std::string text = summary_line("Status", status_text(summary));
  if (!summary.has_plan) return text;

  text += summary_line("Objective", objective_text(summary));
  text += summary_line("Bid", bid_text(plan));
  if (plan.settlement) text += summary_line("Gain", gain_text(*plan.settlement));
  if (summary.solar_margin > 0) {
    text += summary_line(
        "Solar", fmt::format("{:.1f}% of the forecast held back", 100 * summary.solar_margin));
  }
  if (!problem.grid.feeder.branches.empty()) {
    text += summary_line("Feeder",
                         fmt::format("{:.4f} to {:.4f} pu, {:.1f} kWh lost", summary.min_voltage_pu,
                                     summary.max_voltage_pu, summary.losses_kwh));
  }
  for (const LimitReading& reading : plan.limits) {
    if (reading.excess <= -1) continue;
    text += summary_line(reading.excess > 1 ? "Breaks" : "Binds",
                         describe(reading, problem.grid, plan.flow, problem.horizon));
  }
  if (plan.settlement) {
    for (const std::string& limit : plan.settlement->alone_breaks) {
      text += summary_line("Alone", limit);
    }
  }
  return text;
}

}  // namespace sunflock::internal
