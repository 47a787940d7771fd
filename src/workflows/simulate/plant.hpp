// A real home: an inverter that follows its control on the true load and sun. It shares no code
// with the planner or the controller, so that a fault of theirs shows as a cost.
#pragma once

#include "model/home.hpp"
#include "model/home_controls.hpp"

namespace sunflock::internal {

// One home's truth in one step.
struct Conditions {
  double hours = 0;
  double load_kw = 0;
  double sun_kw = 0;
  double buy_per_kwh = 0;  // The tariff's price and the market's together.
  double sell_per_kwh = 0;
  double import_limit_kw = kNoLimit;  // The home's own, which hold under every strategy.
  double export_limit_kw = kNoLimit;
  double reserve_kwh = 0;
};

struct PlantStep {
  double grid_kw = 0;
  double pv_kw = 0;
  double battery_kw = 0;  // Positive when charging.
  double stored_kwh = 0;  // At the step's end.
  double cost = 0;        // The bill, the wear, and the meter's energy at the market's price.
};

class Plant {
 public:
  Plant(const Home& home, Inverter inverter);

  Plant without_battery() const {
    Plant plant = *this;
    plant.battery_ = {};
    return plant;
  }

  const Battery& battery() const { return battery_; }
  double inverter_kw() const { return inverter_kw_; }
  double drawn_per_charged() const { return drawn_per_charged_; }
  double efficiency() const { return efficiency_; }

  double grid_kw(double load_kw, double pv_kw, double battery_kw) const {
    const double direct_kw = pv_kw - battery_kw;
    return load_kw - direct_kw * (direct_kw > 0 ? efficiency_ : drawn_per_charged_);
  }

  // The battery power that puts the meter at `grid_kw`.
  double battery_kw(double load_kw, double pv_kw, double grid_kw) const {
    const double supply_kw = load_kw - grid_kw;
    return pv_kw - supply_kw / (supply_kw > 0 ? efficiency_ : drawn_per_charged_);
  }

  PlantStep follow(const Control& control, const Conditions& now, double stored_kwh) const;

 private:
  Battery battery_;
  double inverter_kw_;
  double efficiency_;
  double drawn_per_charged_;
};

// The one of a slot's controls that holds at a price.
const Control& control_at(const HomeControls& controls, int slot, double price_per_kwh);

}  // namespace sunflock::internal
