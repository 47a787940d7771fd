// What a case gets where it says nothing. Other defaults stand beside their fields in src/model.
#pragma once

namespace sunflock::internal::defaults {

inline constexpr int kHistoryDays = 365;
inline constexpr double kMinForecastFraction = 0.05;
inline constexpr int kForecastDays = 7;

inline constexpr double kVoltageMinPu = 0.9;
inline constexpr double kVoltageMaxPu = 1.1;
inline constexpr bool kKeepRatings = true;
inline constexpr const char* kOnlyBus = "port";  // Of a case without a feeder.

}  // namespace sunflock::internal::defaults
