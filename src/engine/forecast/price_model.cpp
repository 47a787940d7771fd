#include "engine/forecast/price_model.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace sunflock::internal {
namespace {

// docs/forecasts.md says on what data these were chosen. Scores are in units of the scale's width.
constexpr int kScaleDays = 60;
constexpr double kWidthShare = 0.4;  // Of the range that holds the middle 80% of prices.
constexpr double kUsualHalfLifeDays = 6;
constexpr double kDayKindRate = 0.03;  // How fast weekdays and weekends learn their difference.
constexpr double kLargestLesson = 1;   // One spike must not become the usual day,
constexpr double kLargestLevel = 1.5;  // nor the level.
constexpr double kLevelHalfLifeHours = 8;
constexpr double kLevelShare = 0.7;  // Of the level, what the next slot keeps.

constexpr double kLeastWidthPerKwh = 1e-3;
// Later slots are only a fall-back, and have one block.
constexpr int kFirstSlotBlocks = kMostBands / kPriceStates;
constexpr double kLowestPricePerKwh = -1000;  // Where the first band starts without a floor.

PriceScale scale_of(std::span<const double> prices) {
  std::vector<double> known;
  std::ranges::copy_if(prices, std::back_inserter(known),
                       [](double price) { return !std::isnan(price); });
  if (known.empty()) return {};
  const auto quantile = [&](double share) {
    const auto place = known.begin() + static_cast<int>(share * count(known));
    std::ranges::nth_element(known, place);
    return *place;
  };
  return {quantile(0.5),
          std::max(kWidthShare * (quantile(0.9) - quantile(0.1)), kLeastWidthPerKwh)};
}

double mean_of(const ByState& values, const ByState& chances) {
  return std::inner_product(values.begin(), values.end(), chances.begin(), 0.0);
}

}  // namespace

PriceModel::PriceModel(const DayClock& clock, const PastValues& past, PriceLimits limits)
    : clock_(clock), limits_(limits) {
  const int times = clock.slots_per_day;
  Series scores(std::min(-past.first_slot, kPriceHistoryDays * times));
  for (int index = 0; index < count(scores); ++index) {
    scores[index] = past.at(index - count(scores));
    largest_per_kwh_ = std::fmax(largest_per_kwh_, std::abs(scores[index]));
  }
  scale_ = scale_of(std::span(scores).last(std::min(count(scores), kScaleDays * times)));
  for (double& score : scores) score = scale_.score(score);

  learn_usual_day(scores);
  for (double& score : scores) score = take_in(score, at_midnight_);
  chain_ = PriceChain(clock, scores);
}

// Leaves of each score its departure from the usual day as that was known the night before.
void PriceModel::learn_usual_day(Series& scores) {
  const int times = clock_.slots_per_day;
  usual_.assign(times, 0);
  by_kind_.fill(Series(times));
  std::vector<int> days_seen(times);
  const double rate = 1 - std::exp2(-1 / kUsualHalfLifeDays);
  for (int index = 0; index < count(scores); ++index) {
    if (std::isnan(scores[index])) continue;
    const int slot = index - count(scores);
    const int time = clock_.time_of(slot);
    if (days_seen[time]++ == 0) {
      usual_[time] = std::exchange(scores[index], kMissing);
      continue;
    }
    scores[index] -= usual(slot);
    const double lesson = std::clamp(scores[index], -kLargestLesson, kLargestLesson);
    usual_[time] += std::max(rate, 1.0 / days_seen[time]) * lesson;
    by_kind_[clock_.is_weekend(clock_.day_of(slot)) ? 1 : 0][time] += kDayKindRate * lesson;
  }
}

double PriceModel::usual(int slot) const {
  const int time = clock_.time_of(slot);
  return usual_[time] + by_kind_[clock_.is_weekend(clock_.day_of(slot)) ? 1 : 0][time];
}

void PriceModel::move_level(double& level, double departure) const {
  const double known = std::isnan(departure) ? 0 : departure;
  const double seen = std::clamp(known + kLevelShare * level, -kLargestLevel, kLargestLevel);
  level += (1 - clock_.decay(kLevelHalfLifeHours)) * (seen - level);
}

// Returns the slot's departure.
double PriceModel::take_in(double score_above_usual, Latest& latest) const {
  const double departure = score_above_usual - kLevelShare * latest.level;
  move_level(latest.level, departure);
  latest.slots_ago = std::isnan(departure) ? latest.slots_ago + 1 : 0;
  if (!std::isnan(departure)) latest.departure = departure;
  return departure;
}

ByState PriceModel::first_chances(const Latest& latest, int slot) const {
  if (std::isnan(latest.departure) || latest.slots_ago > clock_.slots_per_day)
    return chain_.usual_chances(clock_.time_of(slot - 1));
  ByState chances = chain_.mix_of(latest.departure);
  for (int from = slot - 1 - latest.slots_ago; from < slot; ++from)
    chances = next_chances(chain_.steps(clock_.time_of(from)), chances);
  return chances;
}

PriceForecast PriceModel::forecast(const PastValues& past, std::span<const int> slots,
                                   OwnPrices own, int banded_slots) const {
  Latest latest = at_midnight_;
  for (int slot = 0; slot < past.end_slot(); ++slot)
    take_in(scale_.score(past.at(slot)) - usual(slot), latest);
  double level = latest.level;
  ByState chances = first_chances(latest, slots.front());

  PriceForecast result;
  result.outlook.slots.resize(slots.size());
  for (int index = 0; index < count(slots); ++index) {
    const double expected = mean_of(chain_.departures(), chances);
    SlotCentre centre{usual(slots[index]) + kLevelShare * level};
    if (!own.per_kwh.empty() && !std::isnan(own.per_kwh[index]))
      centre = {scale_.score(own.per_kwh[index]) - own.spread * expected, own.spread};
    const auto price_at = [&](double at) {
      return std::clamp(scale_.price(centre.score + centre.spread * at), limits_.floor_per_kwh,
                        limits_.cap_per_kwh);
    };
    PriceStates& states = result.outlook.slots[index];
    for (int state = 0; state < kPriceStates; ++state)
      states.price_per_kwh[state] = price_at(chain_.departures()[state]);
    states.chance = chances;
    states.next = chain_.steps(clock_.time_of(slots[index]));
    result.median_per_kwh.push_back(price_at(expected));
    if (index < banded_slots) {
      result.outlook.bands.push_back(bands_of(states, centre, result.median_per_kwh.back(),
                                              index == 0 ? kFirstSlotBlocks : 1));
    }
    move_level(level, expected);
    chances = next_chances(states.next, chances);
  }
  return result;
}

// The bands are narrowest around the forecast, and reach to any price that the market can have.
PriceBands PriceModel::bands_of(const PriceStates& states, SlotCentre centre, double median_per_kwh,
                                int blocks) const {
  const PriceScale ladder{median_per_kwh, scale_.width_per_kwh / 2};
  const double reach_per_kwh = 2 * std::max({largest_per_kwh_, std::abs(median_per_kwh), 0.5});
  const double lowest = ladder.score(std::max(limits_.floor_per_kwh, -reach_per_kwh));
  const double highest = ladder.score(std::min(limits_.cap_per_kwh, reach_per_kwh));
  const int size = blocks * kPriceStates;
  const double rung = std::max(highest - lowest, 1.0) / (size - 1);

  PriceBands bands{.blocks = std::vector<PriceStates>(blocks),
                   .likely = std::min(static_cast<int>(-lowest / rung), size - 1)};
  for (int band = 0; band < size; ++band) {
    const double score = (band - bands.likely) * rung;
    const double price = ladder.price(score);
    bands.from_price_per_kwh.push_back(
        band == 0 ? std::max(limits_.floor_per_kwh, std::min(kLowestPricePerKwh, 2 * price))
                  : on_tick(ladder.price(score - rung / 2)));
    const double seen = (scale_.score(price) - centre.score) / std::max(centre.spread, 1e-9);
    const ByState next = next_chances(states.next, chain_.mix_of(seen));
    PriceStates& block = bands.blocks[band / kPriceStates];
    block.price_per_kwh[band % kPriceStates] = price;
    for (int to = 0; to < kPriceStates; ++to) block.next[to][band % kPriceStates] = next[to];
  }
  for (int state = 0; state < kPriceStates; ++state) {
    const double rungs = std::round(ladder.score(states.price_per_kwh[state]) / rung);
    const int band = std::clamp(bands.likely + static_cast<int>(rungs), 0, size - 1);
    bands.blocks[band / kPriceStates].chance[band % kPriceStates] += states.chance[state];
  }
  return bands;
}

}  // namespace sunflock::internal
