// Forecasts a home's load or sun: its usual day, moved by how its latest readings depart from it.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "engine/forecast/past.hpp"

namespace sunflock::internal {

inline constexpr int kMeterHistoryDays = 28;

enum class Metered : std::uint8_t { load, sun };

// What may happen in a slot: three equally likely powers, and their mean.
struct MeterForecast {
  double mean_kw = 0;
  double low_kw = 0;
  double middle_kw = 0;
  double high_kw = 0;
};

class MeterModel {
 public:
  MeterModel() = default;

  // Learns from the days before today.
  MeterModel(Metered quantity, const DayClock& clock, const PastValues& past);

  bool has_history() const { return !times_.empty(); }

  // The most that was read near that time of day; 0 without a history.
  double peak_kw(int slot) const;

  // `own_kw` is empty, or replaces the mean wherever it is a number. Returns false if some slot has
  // neither that nor a history; its forecast is then zero.
  bool forecast(const PastValues& past, std::span<const int> slots, std::span<const double> own_kw,
                std::span<MeterForecast> result) const;

 private:
  struct TimeOfDay {
    std::array<float, 2> mean_kw{};  // On a weekday, and at the weekend.
    float deviation_kw = 0;
    float skewness = 0;  // From -1 to 1.
    float least_kw = 0;
    float most_kw = 0;
  };

  // Of the latest readings from the usual day: in kW for a load, and as a share for the sun.
  struct Departure {
    double last_slot = 0;
    double last_hours = 0;
    double last_day = 0;
  };

  double usual_kw(int slot) const;
  Departure departure(const PastValues& past) const;

  Metered quantity_ = Metered::load;
  DayClock clock_;
  std::vector<TimeOfDay> times_;
  double mean_kw_ = 0;
};

}  // namespace sunflock::internal
