#include "engine/forecast/meter_model.hpp"

#include <algorithm>

#include "model/units.hpp"

namespace sunflock::internal {
namespace {

// How a quantity behaves. docs/forecasts.md says on what data these were chosen.
struct Habits {
  double half_life_days;    // Of a day's weight in the usual day.
  double other_day_weight;  // Of a weekday in the usual weekend, and the reverse.
  double neighbour_weight;  // Of the slots on either side.
  double slot_share;        // What the next slot keeps of the last one's departure,
  double slot_half_life_hours;
  double hours_share;  // and of the last few hours',
  double hours_half_life_hours;
  double day_share;  // and what every slot keeps of the last day's.
  double spread;     // From the mean to the low and the high forecast, in standard deviations.
  double lean;       // How far the middle one leans from the long tail, in spreads.
};

constexpr Habits kLoadHabits{10, 0.5, 0.3, 0.5, 0.5, 0.25, 3, 0.3, 0.5, 0.5};
constexpr Habits kSunHabits{10, 1, 0.1, 0.55, 1.5, 0.4, 10, 0.3, 1, 0.4};

const Habits& habits_of(Metered quantity) {
  return quantity == Metered::load ? kLoadHabits : kSunHabits;
}

constexpr double kLastHoursHalfLife = 1.5;
constexpr double kPeakReachHours = 1;

// At dawn a ratio of two small numbers says little. This share of the day's mean damps it.
constexpr double kDawnShare = 0.1;

// Weighted sums over the days, for one time of day.
struct Sums {
  std::array<double, 2> weight{};  // On weekdays, and at weekends.
  std::array<double, 2> kw{};
  double squares = 0;
  double cubes = 0;
  double least_kw = kNoLimit;
  double most_kw = -kNoLimit;

  double total_weight() const { return weight[0] + weight[1]; }
};

std::vector<Sums> sum_days(const DayClock& clock, const PastValues& past, double half_life_days) {
  std::vector<Sums> sums(clock.slots_per_day);
  const double ageing = std::exp2(-1 / half_life_days);
  double weight = 1;
  for (int day = -1; day >= std::max(clock.day_of(past.first_slot), -kMeterHistoryDays); --day) {
    const int kind = clock.is_weekend(day) ? 1 : 0;
    for (int time = 0; time < clock.slots_per_day; ++time) {
      const double kw = past.at(day * clock.slots_per_day + time);
      if (std::isnan(kw)) continue;
      Sums& sum = sums[time];
      sum.weight[kind] += weight;
      sum.kw[kind] += weight * kw;
      sum.squares += weight * kw * kw;
      sum.cubes += weight * kw * kw * kw;
      sum.least_kw = std::min(sum.least_kw, kw);
      sum.most_kw = std::max(sum.most_kw, kw);
    }
    weight *= ageing;
  }
  return sums;
}

// A time that was never read, such as the hour that a clock skips, takes the one before. False if
// too few were read to call it a day.
bool close_gaps(std::vector<Sums>& sums) {
  const auto is_read = [](const Sums& sum) { return sum.total_weight() > 0; };
  if (4 * std::ranges::count_if(sums, is_read) < 3 * std::ssize(sums)) return false;
  const int first = static_cast<int>(std::ranges::find_if(sums, is_read) - sums.begin());
  for (int time = first + 1; time < first + count(sums); ++time) {
    Sums& sum = sums[time % count(sums)];
    if (!is_read(sum)) sum = sums[(time - 1) % count(sums)];
  }
  return true;
}

// Most days are brighter than the mean, and have less load. What is best to store for them turns
// on the middle day.
MeterForecast around(double mean_kw, double spread_kw, double lean, double least_kw,
                     double most_kw) {
  const double low_kw = std::max(mean_kw - spread_kw * (1 - lean / 2), least_kw);
  const double high_kw = std::min(mean_kw + spread_kw * (1 + lean / 2), most_kw);
  const double room_kw = 2 * std::min(mean_kw - low_kw, high_kw - mean_kw);
  const double below_kw = std::min(mean_kw - low_kw, room_kw);
  const double above_kw = std::min(high_kw - mean_kw, room_kw);
  return {mean_kw, mean_kw - below_kw, mean_kw + below_kw - above_kw, mean_kw + above_kw};
}

}  // namespace

MeterModel::MeterModel(Metered quantity, const DayClock& clock, const PastValues& past)
    : quantity_(quantity), clock_(clock) {
  const Habits& habits = habits_of(quantity);
  std::vector<Sums> sums = sum_days(clock, past, habits.half_life_days);
  if (!close_gaps(sums)) return;

  const int times = count(sums);
  const auto mean_of = [&](int time, int kind) {
    const Sums& sum = sums[(time + times) % times];
    return (sum.kw[kind] + habits.other_day_weight * sum.kw[1 - kind]) /
           (sum.weight[kind] + habits.other_day_weight * sum.weight[1 - kind]);
  };
  times_.resize(times);
  for (int time = 0; time < times; ++time) {
    const Sums& sum = sums[time];
    const double mean_kw = (sum.kw[0] + sum.kw[1]) / sum.total_weight();
    const double variance = std::max(sum.squares / sum.total_weight() - mean_kw * mean_kw, 0.0);
    TimeOfDay& usual = times_[time];
    usual.deviation_kw = std::sqrt(variance);
    const double third_moment =
        sum.cubes / sum.total_weight() - mean_kw * (3 * variance + mean_kw * mean_kw);
    usual.skewness = std::clamp(third_moment / (variance * usual.deviation_kw + 1e-9), -1.0, 1.0);
    usual.least_kw = sum.least_kw;
    usual.most_kw = sum.most_kw;
    // Neighbours only quiet the noise: a step that is the same every day stays sharp.
    for (const int kind : {0, 1}) {
      const double own_kw = mean_of(time, kind);
      const double bend_kw = (mean_of(time - 1, kind) + mean_of(time + 1, kind)) / 2 - own_kw;
      const double reach_kw = usual.deviation_kw;
      usual.mean_kw[kind] =
          own_kw + habits.neighbour_weight * std::clamp(bend_kw, -reach_kw, reach_kw);
    }
    mean_kw_ += mean_kw / times;
  }
}

double MeterModel::usual_kw(int slot) const {
  return times_[clock_.time_of(slot)].mean_kw[clock_.is_weekend(clock_.day_of(slot)) ? 1 : 0];
}

double MeterModel::peak_kw(int slot) const {
  const int reach = static_cast<int>(std::ceil(kPeakReachHours / clock_.slot_hours()));
  float most_kw = 0;
  for (int near = slot - reach; has_history() && near <= slot + reach; ++near)
    most_kw = std::max(most_kw, times_[clock_.time_of(near)].most_kw);
  return most_kw;
}

MeterModel::Departure MeterModel::departure(const PastValues& past) const {
  const bool is_sun = quantity_ == Metered::sun;
  const double damping = is_sun ? kDawnShare * mean_kw_ + 1e-9 : 0;
  const double fading = clock_.decay(kLastHoursHalfLife);
  Departure excess;
  Departure scale{damping, damping, damping};
  double weight = 1;
  int slot = past.end_slot() - 1;
  int time = clock_.time_of(slot);
  int kind = clock_.is_weekend(clock_.day_of(slot)) ? 1 : 0;
  for (int age = 0; age < clock_.slots_per_day; ++age, --slot, --time, weight *= fading) {
    if (time < 0) {
      time += clock_.slots_per_day;
      kind = clock_.is_weekend(clock_.day_of(slot)) ? 1 : 0;
    }
    const double usual = times_[time].mean_kw[kind];
    const double read_kw = past.at(slot);
    const double excess_kw = std::isnan(read_kw) ? 0 : read_kw - usual;
    const double unit = is_sun ? std::max(usual, 0.0) : 1;
    if (age == 0) {
      excess.last_slot = excess_kw;
      scale.last_slot += unit;
    }
    excess.last_hours += weight * excess_kw;
    scale.last_hours += weight * unit + weight * damping;
    excess.last_day += excess_kw;
    scale.last_day += unit;
  }
  return {excess.last_slot / scale.last_slot, excess.last_hours / scale.last_hours,
          excess.last_day / scale.last_day};
}

bool MeterModel::forecast(const PastValues& past, std::span<const int> slots,
                          std::span<const double> own_kw, std::span<MeterForecast> result) const {
  const auto own_at = [&](int index) { return own_kw.empty() ? kMissing : own_kw[index]; };
  if (!has_history()) {
    bool is_whole = true;
    for (int index = 0; index < count(slots); ++index) {
      is_whole = is_whole && !std::isnan(own_at(index));
      const double kw = std::isnan(own_at(index)) ? 0 : own_at(index);
      result[index] = {kw, kw, kw, kw};
    }
    return is_whole;
  }

  const Habits& habits = habits_of(quantity_);
  const Departure latest = departure(past);
  const double slot_decay = clock_.decay(habits.slot_half_life_hours);
  const double hours_decay = clock_.decay(habits.hours_half_life_hours);
  const double lasting = habits.day_share * latest.last_day;
  double of_slot = habits.slot_share * (latest.last_slot - lasting);
  double of_hours = habits.hours_share * (latest.last_hours - lasting);
  for (int index = 0; index < count(slots); ++index) {
    const TimeOfDay& time = times_[clock_.time_of(slots[index])];
    const double usual = usual_kw(slots[index]);
    const double departure = lasting + of_slot + of_hours;
    const double least_kw = std::min<double>(time.least_kw, 0);
    double mean_kw = own_at(index);
    if (std::isnan(mean_kw) && quantity_ == Metered::sun) {
      mean_kw = std::max(std::min<double>(usual * (1 + departure), time.most_kw), 0.0);
    } else if (std::isnan(mean_kw)) {
      mean_kw = std::max(usual + departure, least_kw);
    }
    result[index] = around(mean_kw, habits.spread * time.deviation_kw, habits.lean * time.skewness,
                           std::min(least_kw, mean_kw), std::max<double>(time.most_kw, mean_kw));
    of_slot *= slot_decay;
    of_hours *= hours_decay;
  }
  return true;
}

}  // namespace sunflock::internal
