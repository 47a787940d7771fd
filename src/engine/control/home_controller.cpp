#include "engine/control/home_controller.hpp"

#include <array>

#include "engine/control/battery_ranges.hpp"
#include "engine/control/expected_flow.hpp"
#include "engine/numerics/instruction_set.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

// The wholesale price below which a kWh at the meter has a negative price.
double break_even_per_kwh(const MeterPrice& price) {
  if (price.wholesale_share <= 0) return -kNoLimit;
  return on_tick(-price.fixed_per_kwh / price.wholesale_share);
}

bool act_alike(const Control& left, const Control& right) {
  return left.slot == right.slot && left.min_battery_kw == right.min_battery_kw &&
         left.max_battery_kw == right.max_battery_kw &&
         left.export_limit_kw == right.export_limit_kw && left.is_solar_off == right.is_solar_off;
}

// One slot's ranges, with curtailment wherever that pays.
class SlotControls {
 public:
  SlotControls(const HomeOutlook& home, int slot, double stored_kwh)
      : outlook_(home.slots[slot]),
        forecast_(home, slot, stored_kwh),
        slot_(slot),
        promised_share_(1 - home.solar_margin),
        solar_off_below_(break_even_per_kwh(outlook_.buy)),
        no_export_below_(greater(break_even_per_kwh(outlook_.sell), solar_off_below_)) {}

  ExpectedFlow mean_flow(const PriceBands& bands, const BatteryRanges& ranges) const {
    std::array<double, kMostBands> limits_kw;
    std::array<double, kMostBands> wanted_shares;
    std::array<double, kMostBands> chances;
    int size = 0;
    for (const PriceStates& block : bands.blocks) {
      for (int band = 0; band < kPriceStates; ++band, ++size) {
        limits_kw[size] = export_limit_kw(block.price_per_kwh[band]);
        wanted_shares[size] = block.price_per_kwh[band] < solar_off_below_ ? 0 : 1;
        chances[size] = block.chance[band];
      }
    }
    std::array<ExpectedFlow, kMostBands> flows;
    for (int band = 0; band < size; ++band) {
      flows[band] = forecast_.follow(ranges.min_kw[band], ranges.max_kw[band], limits_kw[band],
                                     wanted_shares[band], 1);
    }
    ExpectedFlow mean{};
    for (int band = 0; band < size; ++band) {
      mean.grid_kw += chances[band] * flows[band].grid_kw;
      mean.gain_kw += chances[band] * flows[band].gain_kw;
    }
    return mean;
  }

  // A band is cut where curtailment starts to pay. Rounding, or a floor, can leave one empty.
  void list(const PriceBands& bands, const BatteryRanges& ranges, HomeControls& controls) const {
    const std::vector<double>& from = bands.from_price_per_kwh;
    for (int band = 0; band < count(from); ++band) {
      const double until = band + 1 < count(from) ? from[band + 1] : kNoLimit;
      if (until <= from[band]) continue;
      add(from[band], ranges.min_kw[band], ranges.max_kw[band], controls);
      for (const double cut : {solar_off_below_, no_export_below_}) {
        if (cut > from[band] && cut < until)
          add(cut, ranges.min_kw[band], ranges.max_kw[band], controls);
      }
    }
  }

 private:
  double export_limit_kw(double price_per_kwh) const {
    const double limit_kw = outlook_.export_limit_kw;
    return price_per_kwh < no_export_below_ ? 0 : limit_kw;
  }

  void add(double from_per_kwh, double min_kw, double max_kw, HomeControls& controls) const {
    Control control{.from_price_per_kwh = from_per_kwh,
                    .min_battery_kw = min_kw,
                    .max_battery_kw = max_kw,
                    .export_limit_kw = export_limit_kw(from_per_kwh),
                    .import_limit_kw = outlook_.import_limit_kw,
                    .slot = slot_,
                    .is_solar_off = from_per_kwh < solar_off_below_};
    if (!controls.empty() && act_alike(controls.back(), control)) return;
    control.expected_grid_kw = forecast_
                                   .follow(min_kw, max_kw, control.export_limit_kw,
                                           control.is_solar_off ? 0 : 1, promised_share_)
                                   .grid_kw;
    controls.push_back(control);
  }

  const SlotOutlook& outlook_;
  SlotForecast forecast_;
  int slot_;
  double promised_share_;  // Of the forecast sun.
  double solar_off_below_;
  double no_export_below_;
};

}  // namespace

void HomeController::control(const HomeOutlook& home, const PriceOutlook& prices,
                             std::span<double> grid_kw, HomeControls* controls) {
  worths_.resize(prices.bands.size());
  if (home.can_store() && home.is_known) find_worths(home, prices.slots, worths_);
  if (controls != nullptr) controls->clear();
  double stored_kwh = home.stored_kwh;
  BatteryRanges ranges;
  for (int slot = 0; slot < count(prices.bands); ++slot) {
    const PriceBands& bands = prices.bands[slot];
    find_ranges(home, slot, bands, worths_[slot], stored_kwh, ranges);
    const ExpectedFlow mean = vectorised([&] {
      const SlotControls found(home, slot, stored_kwh);
      if (controls != nullptr) found.list(bands, ranges, *controls);
      return found.mean_flow(bands, ranges);
    });
    grid_kw[slot] += mean.grid_kw;
    stored_kwh += home.hours(slot) * mean.gain_kw;
  }
}

}  // namespace sunflock::internal
