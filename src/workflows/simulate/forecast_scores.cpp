#include "workflows/simulate/forecast_scores.hpp"

#include <algorithm>
#include <set>

namespace sunflock::internal {
namespace {

constexpr std::array kQuantities = {"price_per_kwh", "load_kw", "pv_kw"};

Matrix slot_means(std::span<const SharedTrack> tracks, std::span<const UnixSeconds> starts,
                  int seconds) {
  Matrix values(count(tracks), count(starts), kMissing);
  for (int row = 0; row < values.rows(); ++row) {
    if (tracks[row]) fill_with_gaps(*tracks[row], starts, seconds, values.row(row));
  }
  return values;
}

}  // namespace

ForecastScores::ForecastScores(const LiveCase& stretch, int horizon_slots,
                               std::vector<ForecastErrors>& sums)
    : day_slots_(kDaySeconds / 60 / stretch.problem.horizon.slot_minutes), sums_(sums) {
  const Horizon& horizon = stretch.problem.horizon;
  std::vector<UnixSeconds> starts;
  for (int slot = -day_slots_; slot < horizon.slots; ++slot)
    starts.push_back(horizon.slot_start(slot));
  const Histories& histories = stretch.histories;
  const int seconds = 60 * horizon.slot_minutes;
  truth_ = {slot_means({&histories.price, 1}, starts, seconds),
            slot_means(histories.load, starts, seconds), slot_means(histories.pv, starts, seconds)};
  for (double& price : truth_[0].values()) price *= histories.price_factor;

  if (!sums.empty()) return;
  std::set<int> leads;
  for (const int hours : {0, 3, 12, 24})
    leads.insert(std::clamp(hours * day_slots_ / 24, 1, horizon_slots));
  for (const char* quantity : kQuantities) {
    for (const int slots_ahead : leads) sums.push_back({quantity, slots_ahead});
  }
}

void ForecastScores::add(int quantity, int first_slot, int row, std::span<const double> forecast) {
  const int leads = count(sums_) / count(kQuantities);
  for (ForecastErrors& sum : std::span(sums_).subspan(quantity * leads, leads)) {
    const int yesterday = first_slot + sum.slots_ahead - 1;
    const double real = truth_[quantity](row, yesterday + day_slots_);
    const double error = std::abs(forecast[sum.slots_ahead - 1] - real);
    const double error_as_yesterday = std::abs(truth_[quantity](row, yesterday) - real);
    if (std::isnan(error + error_as_yesterday)) continue;
    sum.error += error;
    sum.error_as_yesterday += error_as_yesterday;
    ++sum.samples;
  }
}

void ForecastScores::add(const Moment& moment, const Dispatcher& dispatcher) {
  add(0, moment.first_slot, 0, dispatcher.price_forecast_per_kwh());
  const HomeOrders& orders = dispatcher.orders();
  for (int home = 0; home < orders.load_kw.rows(); ++home) {
    add(1, moment.first_slot, home, orders.load_kw.row(home));
    add(2, moment.first_slot, home, orders.pv_kw.row(home));
  }
}

}  // namespace sunflock::internal
