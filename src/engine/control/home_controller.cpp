#include "engine/control/home_controller.hpp"

#include <algorithm>
#include <cmath>

#include "engine/control/expected_flow.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr double kTiePerKwh = 1e-5;  // Where two uses of a kWh tie, the home's own comes first.
constexpr double kStepsPerKw = 100;
constexpr double kPriceTicksPerUnit = 1e5;

// The battery's power when each kWh at the meter has one price, as in a home that only imports.
class PriceResponse {
 public:
  PriceResponse(const HomeOutlook& home, int slot, double stored_kwh)
      : home_(home),
        hours_(slot == 0 ? home.first_slot_hours : home.slot_hours),
        kwh_per_level_((home.capacity_kwh - home.min_kwh) / kLevels),
        level_((stored_kwh - home.min_kwh) / kwh_per_level_),
        least_gain_kw_(home.slots[slot].reserve_kwh > home.min_kwh
                           ? (home.slots[slot].reserve_kwh - stored_kwh) / hours_
                           : -kNoLimit) {}

  // `charging_slope` is the grid power for each kW of gain.
  ByState battery_kw(const Worth& worth, const ByState& price_per_kwh, double charging_slope,
                     double tie_per_kwh) const {
    const Equipment& gear = home_.equipment;
    const double wear = home_.wear_per_kwh * gear.discharging.value;
    ByState cost;
    ByState saving;
    for (int band = 0; band < kPriceStates; ++band) {
      cost[band] = price_per_kwh[band] * charging_slope + tie_per_kwh;
      saving[band] = price_per_kwh[band] * gear.slope_discharging() - wear + tie_per_kwh;
    }
    const ByState fill_to = levels_worth_more(worth, cost);
    const ByState empty_to = levels_worth_more(worth, saving);
    ByState kw;
    for (int band = 0; band < kPriceStates; ++band)
      kw[band] = towards(fill_to[band], empty_to[band]);
    return kw;
  }

 private:
  // To fill or empty the battery it runs at full power, since it stops by itself.
  double towards(double fill_to, double empty_to) const {
    const Equipment& gear = home_.equipment;
    const double target = greater(lesser(level_, empty_to), fill_to);
    double gain = (target - level_) * kwh_per_level_ / hours_;
    if (target == 0 && empty_to == 0) gain = -kNoLimit;
    if (fill_to == kLevels) gain = kNoLimit;
    gain = within(greater(gain, least_gain_kw_), gear.min_gain_kw, gear.max_gain_kw);
    return -gear.output_kw(gain);
  }

  const HomeOutlook& home_;
  double hours_;
  double kwh_per_level_;
  double level_;
  double least_gain_kw_;
};

// What a kWh of surplus earns. It is curtailed rather than sold at a loss, and where importing
// pays, the panels are off and the home never has a surplus.
double surplus_price(const SlotOutlook& slot, double wholesale_per_kwh) {
  const double buy = slot.buy.at(wholesale_per_kwh);
  if (buy < 0) return buy;
  return slot.export_limit_kw > 0 ? greater(slot.sell.at(wholesale_per_kwh), 0) : 0;
}

// Where exports pay more than imports cost, the meter is never best at zero. This is the better of
// the powers for an importing and an exporting home, on the forecast.
double better_power_kw(const HomeOutlook& home, const SlotOutlook& slot, double wholesale_per_kwh,
                       double worth_per_kwh, std::array<double, 2> battery_kw) {
  const Equipment& gear = home.equipment;
  const auto cost = [&](double kw) {
    const double gain = lesser(kw * gear.charging.value, kw * gear.discharging.inverse);
    const double grid_kw =
        greater(gear.grid_kw(slot.load_kw[kAsForecast], slot.sun_kw[kAsForecast], gain),
                -slot.export_limit_kw);
    return grid_kw * (grid_kw > 0 ? slot.buy : slot.sell).at(wholesale_per_kwh) +
           home.wear_per_kwh * gear.discharge_kw(gain) - worth_per_kwh * gain;
  };
  return cost(battery_kw[0]) < cost(battery_kw[1]) ? battery_kw[0] : battery_kw[1];
}

// The wholesale price below which a kWh at the meter has a negative price.
double break_even_per_kwh(const MeterPrice& price) {
  if (price.wholesale_share <= 0) return -kNoLimit;
  return std::round(-price.fixed_per_kwh / price.wholesale_share * kPriceTicksPerUnit) /
         kPriceTicksPerUnit;
}

bool act_alike(const Control& left, const Control& right) {
  return left.slot == right.slot && left.min_battery_kw == right.min_battery_kw &&
         left.max_battery_kw == right.max_battery_kw &&
         left.export_limit_kw == right.export_limit_kw && left.is_solar_off == right.is_solar_off;
}

// Adds one slot's controls, band by band, and follows what they are expected to do.
class SlotControls {
 public:
  SlotControls(const HomeOutlook& home, int slot, double stored_kwh, HomeControls& controls)
      : home_(home),
        outlook_(home.slots[slot]),
        slot_(slot),
        hours_(slot == 0 ? home.first_slot_hours : home.slot_hours),
        stored_kwh_(stored_kwh),
        solar_off_below_(break_even_per_kwh(outlook_.buy)),
        no_export_below_(greater(break_even_per_kwh(outlook_.sell), solar_off_below_)),
        controls_(controls) {}

  // A band is cut where curtailment starts to pay.
  void add_band(double from_per_kwh, double until_per_kwh, double min_kw, double max_kw) {
    add(from_per_kwh, min_kw, max_kw);
    for (const double cut : {solar_off_below_, no_export_below_}) {
      if (cut > from_per_kwh && cut < until_per_kwh) add(cut, min_kw, max_kw);
    }
  }

  // Weighs the last control into the slot's mean.
  void count_last(double chance) {
    if (chance == 0) return;
    const ExpectedFlow flow = expected_flow(home_, controls_.back(), stored_kwh_, hours_, 1);
    mean_.grid_kw += chance * flow.grid_kw;
    mean_.gain_kw += chance * flow.gain_kw;
  }

  double mean_grid_kw() const { return mean_.grid_kw; }
  double mean_stored_kwh() const { return stored_kwh_ + hours_ * mean_.gain_kw; }

 private:
  void add(double from_per_kwh, double min_kw, double max_kw) {
    Control control{.from_price_per_kwh = from_per_kwh + 0.0,
                    .min_battery_kw = min_kw,
                    .max_battery_kw = max_kw,
                    .export_limit_kw = outlook_.export_limit_kw,
                    .import_limit_kw = outlook_.import_limit_kw,
                    .slot = slot_,
                    .is_solar_off = from_per_kwh < solar_off_below_};
    if (from_per_kwh < no_export_below_) control.export_limit_kw = 0;
    if (!controls_.empty() && act_alike(controls_.back(), control)) return;
    control.expected_grid_kw =
        expected_flow(home_, control, stored_kwh_, hours_, 1 - home_.solar_margin).grid_kw;
    controls_.push_back(control);
  }

  const HomeOutlook& home_;
  const SlotOutlook& outlook_;
  int slot_;
  double hours_;
  double stored_kwh_;
  double solar_off_below_;
  double no_export_below_;
  HomeControls& controls_;
  ExpectedFlow mean_;
};

}  // namespace

void HomeController::find_ranges(const HomeOutlook& home, int slot, const PriceBands& bands,
                                 double stored_kwh) {
  const Equipment& gear = home.equipment;
  const BatteryRange whole{-gear.output_kw(gear.min_gain_kw), -gear.output_kw(gear.max_gain_kw)};
  ranges_.assign(bands.from_price_per_kwh.size(), home.can_store() ? whole : BatteryRange());
  if (!home.can_store() || !home.is_known) return;

  const SlotOutlook& outlook = home.slots[slot];
  const PriceResponse response(home, slot, stored_kwh);
  const double share_full = (stored_kwh - home.min_kwh) / (home.capacity_kwh - home.min_kwh);
  const int level = static_cast<int>(within(share_full * kLevels, 0, kLevels - 1));
  Worth worth;
  for (int first = 0; const PriceStates& block : bands.blocks) {
    expect_worth(block, worths_[slot], worth);
    ByState buy;
    ByState sell;
    for (int band = 0; band < kPriceStates; ++band) {
      buy[band] = outlook.buy.at(block.price_per_kwh[band]);
      sell[band] = surplus_price(outlook, block.price_per_kwh[band]);
    }
    const ByState low = response.battery_kw(worth, buy, gear.slope_from_grid(), kTiePerKwh);
    const ByState high = response.battery_kw(worth, sell, gear.slope_from_solar(), -kTiePerKwh);
    for (int band = 0; band < kPriceStates; ++band) {
      BatteryRange& range = ranges_[first + band];
      range = {low[band], buy[band] < 0 ? low[band] : high[band]};
      if (range.min_kw <= range.max_kw) continue;
      range.min_kw = range.max_kw = better_power_kw(home, outlook, block.price_per_kwh[band],
                                                    worth[level][band], {low[band], high[band]});
    }
    first += kPriceStates;
  }

  // A high price foretells a higher one, which can make waiting best. But a market takes only
  // curves whose power never rises with the price.
  const auto keep_in_order = [&](int band, int nearer, const auto& pick) {
    ranges_[band].min_kw = pick(ranges_[band].min_kw, ranges_[nearer].min_kw);
    ranges_[band].max_kw = pick(ranges_[band].max_kw, ranges_[nearer].max_kw);
  };
  for (int band = bands.likely + 1; band < count(ranges_); ++band)
    keep_in_order(band, band - 1, lesser);
  for (int band = bands.likely - 1; band >= 0; --band) keep_in_order(band, band + 1, greater);
  const auto rounded = [&](double kw) {
    return within(std::nearbyint(kw * kStepsPerKw) / kStepsPerKw + 0.0, whole.min_kw, whole.max_kw);
  };
  for (BatteryRange& range : ranges_) range = {rounded(range.min_kw), rounded(range.max_kw)};
}

void HomeController::control(const HomeOutlook& home, const PriceOutlook& prices,
                             HomeControls& controls, std::span<double> grid_kw) {
  worths_.resize(prices.bands.size());
  if (home.can_store() && home.is_known) find_worths(home, prices.slots, worths_);
  controls.clear();
  double stored_kwh = home.stored_kwh;
  for (int slot = 0; slot < count(prices.bands); ++slot) {
    const PriceBands& bands = prices.bands[slot];
    find_ranges(home, slot, bands, stored_kwh);
    SlotControls added(home, slot, stored_kwh, controls);
    const std::vector<double>& from = bands.from_price_per_kwh;
    for (int band = 0; band < count(from); ++band) {
      // Rounding, or a floor, can leave a band empty.
      const double until = band + 1 < count(from) ? from[band + 1] : kNoLimit;
      if (until > from[band])
        added.add_band(from[band], until, ranges_[band].min_kw, ranges_[band].max_kw);
      if (!controls.empty() && controls.back().slot == slot)
        added.count_last(bands.blocks[band / kPriceStates].chance[band % kPriceStates]);
    }
    grid_kw[slot] += added.mean_grid_kw();
    stored_kwh = added.mean_stored_kwh();
  }
}

}  // namespace sunflock::internal
