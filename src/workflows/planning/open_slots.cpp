#include "workflows/planning/open_slots.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "engine/numerics/dot.hpp"
#include "model/slot_series.hpp"

namespace sunflock::internal {
namespace {

constexpr std::array kScheduleParts{&Schedules::grid_kw, &Schedules::pv_kw, &Schedules::charge_kw,
                                    &Schedules::discharge_kw, &Schedules::stored_kwh};

// An absent series stays absent.
template <class Value>
void drop_past(int slots, std::vector<Value>& series) {
  if (!series.empty()) series.erase(series.begin(), series.begin() + slots);
}

void drop_past(int slots, Matrix& matrix) {
  if (matrix.empty()) return;
  Matrix open(matrix.rows(), matrix.columns() - slots);
  for (int row = 0; row < open.rows(); ++row) {
    std::ranges::copy(matrix.row(row).subspan(slots), open.row(row).begin());
  }
  matrix = std::move(open);
}

template <class... Parts>
void drop_past_of(int slots, Parts&... parts) {
  (drop_past(slots, parts), ...);
}

}  // namespace

Case open_part(const Case& problem, const Bid& earlier, int past_slots,
               std::span<const double> stored_kwh) {
  Case open = problem;
  open.horizon = open_part(problem.horizon, past_slots);
  open.homes = open_part(std::move(open.homes), past_slots, stored_kwh);
  for_each_series(open.grid, [&](auto& series) { drop_past(past_slots, series); });
  open.grid.past_peak_kw = largest_size(std::span(earlier.port_kw).first(past_slots));
  return open;
}

Horizon open_part(Horizon horizon, int past_slots) {
  horizon.start = horizon.slot_start(past_slots);
  horizon.slots -= past_slots;
  drop_past(past_slots, horizon.stamps);
  return horizon;
}

Homes open_part(Homes homes, int past_slots, std::span<const double> stored_kwh) {
  for_each_series(homes, [&](Series& series) { drop_past(past_slots, series); });
  for (int home = 0; home < count(homes.list); ++home) {
    homes.list[home].battery.start_kwh = stored_kwh[home];
  }
  return homes;
}

Plan open_part(const Plan& plan, int past_slots) {
  Plan open = plan;
  drop_past_of(past_slots, open.bid.port_kw, open.bid.mean_price_per_kwh,
               open.bid.worst_price_per_kwh, open.bid.made_kw, open.bid.position_kw,
               open.flow.voltage_pu, open.flow.loading, open.flow.port_kw, open.flow.losses_kw,
               open.terminal_price_per_kwh);
  for (const auto part : kScheduleParts) drop_past(past_slots, open.schedules.*part);
  if (open.envelopes) {
    drop_past_of(past_slots, open.envelopes->min_grid_kw, open.envelopes->max_grid_kw);
  }
  return open;
}

Matrix past_part(const Matrix& whole, int past_slots) {
  Matrix past(whole.rows(), past_slots);
  for (int row = 0; row < past.rows(); ++row) {
    std::ranges::copy(whole.row(row).first(past_slots), past.row(row).begin());
  }
  return past;
}

Matrix open_part(Matrix whole, int past_slots) {
  drop_past(past_slots, whole);
  return whole;
}

Matrix join(const Matrix& earlier, const Matrix& open) {
  Matrix whole = earlier;
  for (int row = 0; row < whole.rows(); ++row) {
    std::ranges::copy_backward(open.row(row), whole.row(row).end());
  }
  return whole;
}

Series join(const Series& earlier, const Series& open) {
  Series whole = earlier;
  std::ranges::copy_backward(open, whole.end());
  return whole;
}

Schedules join(const Schedules& earlier, const Schedules& open) {
  Schedules whole;
  for (const auto part : kScheduleParts) whole.*part = join(earlier.*part, open.*part);
  return whole;
}

}  // namespace sunflock::internal
