// The homes' half of a dispatch: their forecasts and their controls. It runs where their data is.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/control/home_controller.hpp"
#include "engine/forecast/meter_model.hpp"
#include "workflows/dispatch/forecaster.hpp"

namespace sunflock::internal {

// For each home and slot of a stretch.
struct MeterLimits {
  Matrix export_kw;
  Matrix import_kw;
};

// What a dispatch decides. Each has a row for each home.
struct HomeOrders {
  std::vector<HomeControls> controls;
  Matrix load_kw;  // The forecasts, which are NaN where none could be made.
  Matrix pv_kw;
};

class HomeSide {
 public:
  // It uses the case's homes, tariffs and solar margin. Its arguments must outlive it.
  HomeSide(const LiveCase& live, const Stretch& stretch, const OwnForecasts& own);

  // The most that each home is likely to want, within its own limits.
  MeterLimits wishes() const;

  // The most reactive power that each home is likely to draw.
  Matrix peak_kvar() const;

  // Further limits, from the feeder.
  void limit_to(MeterLimits limits) { feeder_limits_ = std::move(limits); }

  // Starts a dispatch, from each home's stored energy, or NaN where that is not known.
  void begin(const Moment& moment, std::span<const double> stored_kwh);

  // The homes' expected power in the banded slots, if they faced these prices.
  Series position(const PriceOutlook& prices) { return respond(prices, false); }

  // The same, and it makes their controls.
  Series control(const PriceOutlook& prices) { return respond(prices, true); }

  const HomeOrders& orders() const { return orders_; }
  HomeOrders take_orders() { return std::move(orders_); }

 private:
  // Load or sun.
  struct Meters {
    Meters(Metered kind, const std::vector<SharedTrack>& own_tracks, Series Home::*given_series,
           const Stretch& stretch, const std::vector<Home>& all_homes);

    const Series& given(int home) const;
    double peak_kw(int home, int slot, int clock_slot) const;

    const std::vector<SharedTrack>& tracks;
    Series Home::*series;
    const std::vector<Home>& homes;
    Readings readings;
    std::vector<MeterModel> models;
    Matrix own_kw;  // Of the present dispatch; empty without a Forecaster.
  };

  struct Scratch {
    HomeController controller;
    HomeOutlook outlook;
    HomeControls controls;
    std::vector<MeterForecast> load;
    std::vector<MeterForecast> sun;
  };

  void catch_up(Meters& meters, const Forecaster& own) const;
  bool forecast(const Meters& meters, int home, std::vector<MeterForecast>& result) const;
  void look_ahead(int home, Scratch& scratch);
  Series respond(const PriceOutlook& prices, bool makes_controls);

  const LiveCase& live_;
  const Stretch& stretch_;
  const OwnForecasts& own_;
  std::vector<double> margins_;
  Meters load_;
  Meters sun_;
  MeterLimits feeder_limits_;
  Moment moment_;
  std::vector<double> stored_kwh_;
  std::vector<Scratch> scratch_;  // For each worker.
  HomeOrders orders_;
};

}  // namespace sunflock::internal
