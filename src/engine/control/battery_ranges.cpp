#include "engine/control/battery_ranges.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/instruction_set.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr double kTiePerKwh = 1e-5;  // Where two uses of a kWh tie, the home's own comes first.
constexpr double kStepsPerKw = 100;

// The battery's power when each kWh at the meter has one price, as in a home that only imports.
class PriceResponse {
 public:
  PriceResponse(const HomeOutlook& home, int slot, double stored_kwh)
      : gear_(home.equipment),
        wear_per_kwh_(home.wear_per_kwh * gear_.discharging.value),
        kw_per_level_((home.capacity_kwh - home.min_kwh) / kLevels / home.hours(slot)),
        level_(kLevels * (stored_kwh - home.min_kwh) / (home.capacity_kwh - home.min_kwh)),
        least_gain_kw_(gear_.min_gain_kw) {
    if (const double reserve_kwh = home.slots[slot].reserve_kwh; reserve_kwh > home.min_kwh)
      least_gain_kw_ = greater(least_gain_kw_, (reserve_kwh - stored_kwh) / home.hours(slot));
  }

  int level() const { return static_cast<int>(within(level_, 0, kLevels - 1)); }

  // `charging_slope` is the grid power for each kW of gain.
  void battery_kw(const Worth& worth, const ByState& price_per_kwh, double charging_slope,
                  double tie_per_kwh, double* kw) const {
    ByState cost;
    ByState saving;
    for (int band = 0; band < kPriceStates; ++band) {
      cost[band] = price_per_kwh[band] * charging_slope + tie_per_kwh;
      saving[band] = price_per_kwh[band] * gear_.slope_discharging() - wear_per_kwh_ + tie_per_kwh;
    }
    const ByState fill_to = levels_worth_more(worth, cost);
    const ByState empty_to = levels_worth_more(worth, saving);
#pragma omp simd
    for (int band = 0; band < kPriceStates; ++band)
      kw[band] = towards(fill_to[band], empty_to[band]);
  }

 private:
  // To fill or empty the battery it runs at full power, since it stops by itself.
  double towards(double fill_to, double empty_to) const {
    double gain = (greater(lesser(level_, empty_to), fill_to) - level_) * kw_per_level_;
    gain = greater(fill_to, empty_to) == 0 ? -kNoLimit : gain;
    gain = fill_to == kLevels ? kNoLimit : gain;
    return -gear_.output_kw(within(gain, least_gain_kw_, gear_.max_gain_kw));
  }

  Equipment gear_;
  double wear_per_kwh_;  // Of stored energy.
  double kw_per_level_;
  double level_;
  double least_gain_kw_;
};

// Where exports pay more than imports cost, the meter is never best at zero. This is the better of
// the powers for an importing and an exporting home, on the forecast.
double better_power_kw(const HomeOutlook& home, const SlotOutlook& slot, double wholesale_per_kwh,
                       double worth_per_kwh, std::array<double, 2> battery_kw) {
  const Equipment& gear = home.equipment;
  const auto cost = [&](double kw) {
    const double gain = gear.gain_of(kw);
    const double grid_kw =
        greater(gear.grid_kw(slot.mean_load_kw(), slot.mean_sun_kw(), gain), -slot.export_limit_kw);
    return grid_kw * (grid_kw > 0 ? slot.buy : slot.sell).at(wholesale_per_kwh) +
           home.wear_per_kwh * gear.discharge_kw(gain) - worth_per_kwh * gain;
  };
  return cost(battery_kw[0]) < cost(battery_kw[1]) ? battery_kw[0] : battery_kw[1];
}

void find_block(const HomeOutlook& home, const SlotOutlook& slot, const PriceResponse& response,
                const PriceStates& block, const Worth& next, double* min_kw, double* max_kw) {
  Worth worth;
  expect_worth(block, next, worth);
  // A surplus is curtailed rather than sold at a loss.
  const double sold_share = slot.export_limit_kw > 0 ? 1 : 0;
  ByState buy;
  ByState sell;
  for (int band = 0; band < kPriceStates; ++band) {
    buy[band] = slot.buy.at(block.price_per_kwh[band]);
    sell[band] = sold_share * greater(slot.sell.at(block.price_per_kwh[band]), 0);
  }
  response.battery_kw(worth, buy, home.equipment.slope_from_grid(), kTiePerKwh, min_kw);
  response.battery_kw(worth, sell, home.equipment.slope_from_solar(), -kTiePerKwh, max_kw);
  for (int band = 0; band < kPriceStates; ++band) {
    // Where importing pays, the panels are off and there is no surplus.
    if (buy[band] < 0) max_kw[band] = min_kw[band];
    if (min_kw[band] <= max_kw[band]) continue;
    min_kw[band] = max_kw[band] =
        better_power_kw(home, slot, block.price_per_kwh[band], worth[response.level()][band],
                        {min_kw[band], max_kw[band]});
  }
}

// A high price foretells a higher one, which can make waiting best. But a market takes only curves
// whose power never rises with the price, so each band gives way to those nearer the forecast.
void put_in_order(std::span<double> kw, int likely) {
  for (int band = likely + 1; band < count(kw); ++band) kw[band] = lesser(kw[band], kw[band - 1]);
  for (int band = likely - 1; band >= 0; --band) kw[band] = greater(kw[band], kw[band + 1]);
}

}  // namespace

void find_ranges(const HomeOutlook& home, int slot, const PriceBands& bands, const Worth& next,
                 double stored_kwh, BatteryRanges& ranges) {
  const Equipment& gear = home.equipment;
  const double least_kw = home.can_store() ? -gear.output_kw(gear.min_gain_kw) : 0;
  const double most_kw = home.can_store() ? -gear.output_kw(gear.max_gain_kw) : 0;
  const int size = count(bands.from_price_per_kwh);
  if (!home.can_store() || !home.is_known) {
    std::fill_n(ranges.min_kw.begin(), size, least_kw);
    std::fill_n(ranges.max_kw.begin(), size, most_kw);
    return;
  }
  vectorised([&] {
    const PriceResponse response(home, slot, stored_kwh);
    for (int first = 0; const PriceStates& block : bands.blocks) {
      find_block(home, home.slots[slot], response, block, next, &ranges.min_kw[first],
                 &ranges.max_kw[first]);
      first += kPriceStates;
    }
    for (const std::span<double> end : {std::span(ranges.min_kw), std::span(ranges.max_kw)}) {
      put_in_order(end.first(size), bands.likely);
      for (double& kw : end.first(size))
        kw = within(std::nearbyint(kw * kStepsPerKw) / kStepsPerKw, least_kw, most_kw);
    }
  });
}

}  // namespace sunflock::internal
