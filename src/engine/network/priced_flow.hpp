#pragma once

#include <span>
#include <vector>

#include "engine/network/radial_tree.hpp"
#include "model/flow.hpp"

namespace sunflock::internal {

// What a binding limit costs, for each unit of TreeFlow::excess and each hour.
struct LimitPrice {
  Limit limit = Limit::high_voltage;
  int element = 0;  // The bus, or for a rating the branch.
  int phase = 0;
  int slot = 0;
  double price = 0;
};

struct ShadowPrices {
  Series port_per_kwh;
  std::vector<LimitPrice> limits;
};

struct PricedFlow {
  Flow flow;
  Matrix price_per_kwh;  // What one more kWh costs at each of flow.terminals; empty if not asked.
};

// How the regulators and capacitors come to their settings in each slot.
enum class Controls : std::uint8_t {
  stepped,          // Step by step, as the real ones do.
  smooth,           // As in TreeFlow::solve.
  capacitors_held,  // The same, but the capacitors stay where they start.
};

// The power flow of trees that are already made, with the prices carried to every terminal. The
// controls start as in the feeder's file, or the capacitors from `first_steps`, which is laid out
// as Flow::capacitor_steps.
PricedFlow priced_flow(const Grid& grid, std::span<const RadialTree> trees, const Matrix& active_kw,
                       const Matrix& reactive_kvar, const ShadowPrices* shadow_prices,
                       Controls controls = Controls::stepped, const Matrix* first_steps = nullptr);

}  // namespace sunflock::internal
