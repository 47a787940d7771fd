#include "workflows/planning/rolling_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <functional>

#include "io/text/limits.hpp"
#include "io/text/words.hpp"
#include "model/slot_series.hpp"
#include "sunflock/errors.hpp"
#include "workflows/planning/slot_shift.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kSeriesOfHome = std::size(kHomeSeries);

template <class Item>
const Item& named(std::span<const Item> items, std::string_view name, std::string_view lack) {
  const auto found = std::ranges::find(items, name, &Item::name);
  if (found != items.end()) return *found;
  std::vector<std::string_view> names;
  for (const Item& item : items) names.emplace_back(item.name);
  throw InputError(fmt::format("{} {}; the nearest is {}", lack, in_quotes(name),
                               in_quotes(nearest_word(name, names))));
}

bool varies(std::span<const double> values) {
  return std::ranges::adjacent_find(values, std::not_equal_to()) != values.end();
}

// Why the home cannot take this value; empty if it can.
std::string refusal_of(const Home& home, const HomeAttribute& attribute, double value) {
  if (!attribute.range.holds(value)) return attribute.range.rule(value);
  if (!attribute.field.is_of_battery()) return "";
  if (home.battery.capacity_kwh == 0) return value == 0 ? "" : "the home has no battery";

  Home changed{.battery = home.battery};
  attribute.field.set(changed, value);
  const double capacity_kwh = changed.battery.capacity_kwh;
  if (capacity_kwh == 0) return "it must be above 0; to idle a battery, set its power to 0";
  for (const HomeAttribute& each : kHomeAttributes) {
    if (each.field.get(changed) > each.most_of_capacity * capacity_kwh) {
      return fmt::format("{} must be at most battery_kwh, {:g}; both are in kWh", each.name,
                         capacity_kwh);
    }
  }
  return "";
}

void shift_series(const SlotShift& shift, Case& problem) {
  const auto move = [&](auto& series) { series = shift(series); };
  for_each_series(problem.homes, move);
  for_each_series(problem.grid, move);
  move(problem.market.prices_per_kwh);
}

}  // namespace

RollingCase::RollingCase(std::shared_ptr<const Case> problem)
    : problem_(std::move(problem)), zone_(Zone::named(problem_->horizon.time_zone)) {
  auto homes = std::make_shared<std::unordered_map<std::string, int>>();
  for (const Home& home : problem_->homes.list) homes->emplace(home.id, count(*homes));
  homes_ = std::move(homes);
  mark_all_given(true);
}

void RollingCase::move_to(UnixSeconds start) {
  const Horizon now = problem_->horizon;
  const int slot_seconds = 60 * now.slot_minutes;
  if (start < now.start || (start - now.start) % slot_seconds != 0 ||
      start - now.start > UnixSeconds{kDaySeconds} * limits::kHistoryDays) {
    throw InputError(fmt::format(
        "the new start must be {}, or a whole number of {}-minute slots later, within {} days",
        now.slot_name(0), now.slot_minutes, limits::kHistoryDays));
  }
  if (start == now.start) return;

  Case& problem = edit();
  problem.horizon = make_horizon(start, now.slots, now.slot_minutes, zone_);
  shift_series(SlotShift(now, problem.horizon, zone_), problem);
  mark_all_given(false);
  if (!followed_) return;
  const auto passed = (start - followed_->horizon.start) / slot_seconds;
  const int last_slot = static_cast<int>(std::min<UnixSeconds>(passed, now.slots)) - 1;
  for (int home = 0; home < count(problem.homes.list); ++home) {
    problem.homes.list[home].battery.start_kwh =
        std::max(followed_->stored_kwh(home, last_slot), 0.0);
  }
}

void RollingCase::follow(const Plan& plan) {
  if (!plan.summary.has_plan) return;
  followed_ = std::make_shared<Followed>(Followed{problem_->horizon, plan.schedules.stored_kwh});
}

void RollingCase::set_home(std::string_view id, std::string_view name, double value) {
  const int home = index_of(id);
  if (std::ranges::count(kHomeSeries, name, &HomeSeriesAttribute::name) > 0) {
    throw InputError(fmt::format("{} is a series: it needs a value for each slot", name));
  }
  const auto& attribute = named<HomeAttribute>(kHomeAttributes, name, "a home has no attribute");
  const Home& before = problem_->homes.list[home];
  if (const std::string rule = refusal_of(before, attribute, value); !rule.empty()) {
    throw InputError(
        fmt::format("{} of the home {} is {:g}: {}", name, in_quotes(id), value, rule));
  }
  attribute.field.set(edit().homes.list[home], value);
}

void RollingCase::set_home_series(std::string_view id, std::string_view name,
                                  std::span<const double> values) {
  const int home = index_of(id);
  if (find_attribute(name) != nullptr) {
    throw InputError(fmt::format("{} is one number for each home, not a series", name));
  }
  const auto& series = named<HomeSeriesAttribute>(kHomeSeries, name, "a home has no series");
  Series given =
      checked(fmt::format("{} of the home {}", name, in_quotes(id)), values, series.range);
  if (series.field.is_of_battery() && problem_->homes.list[home].battery.capacity_kwh == 0) return;
  series.field.of(edit().homes.list[home]) = std::move(given);
  given_.of_homes[home * kSeriesOfHome + (&series - kHomeSeries)] = true;
}

void RollingCase::set_tariff(std::string_view name, std::span<const double> import_per_kwh,
                             std::span<const double> export_per_kwh) {
  const std::vector<Tariff>& tariffs = problem_->homes.tariffs;
  const auto index = &named<Tariff>(tariffs, name, "the case has no tariff") - tariffs.data();
  Tariff given{std::string(name), checked("import_per_kwh", import_per_kwh, kAnyValue),
               checked("export_per_kwh", export_per_kwh, kAnyValue)};
  edit().homes.tariffs[index] = std::move(given);
  given_.tariffs[index] = true;
}

void RollingCase::set_prices(std::span<const double> prices_per_kwh) {
  const std::size_t slots = problem_->horizon.slots;
  const std::size_t rows = prices_per_kwh.size() / slots;
  if (rows == 0 || rows > limits::kHistoryDays || rows * slots != prices_per_kwh.size()) {
    throw InputError(fmt::format("there are {}: they must be 1 to {} series of {} slots",
                                 counted(prices_per_kwh.size(), "price"), limits::kHistoryDays,
                                 slots));
  }
  Matrix prices(static_cast<int>(rows), static_cast<int>(slots));
  for (int row = 0; row < prices.rows(); ++row) {
    std::ranges::copy(checked("the price", prices_per_kwh.subspan(row * slots, slots), kAnyValue),
                      prices.row(row).begin());
  }
  const auto [lowest, highest] = std::ranges::minmax(prices.values());
  Case& problem = edit();
  Market& market = problem.market;
  market.prices_per_kwh = std::move(prices);
  market.days.assign(rows, format_day(day_of(zone_.to_local(problem.horizon.start))));
  market.floor_per_kwh = std::min(market.floor_per_kwh, lowest);
  market.cap_per_kwh = std::max(market.cap_per_kwh, highest);
  given_.prices = true;
}

void RollingCase::set_port_limits(std::span<const double> import_kw,
                                  std::span<const double> export_kw) {
  Series imports = import_kw.empty() ? Series() : checked("import_limit_kw", import_kw, kLimit);
  Series exports = export_kw.empty() ? Series() : checked("export_limit_kw", export_kw, kLimit);
  Grid& grid = edit().grid;
  grid.import_limit_kw = std::move(imports);
  grid.export_limit_kw = std::move(exports);
  given_.port_limits = true;
}

std::string RollingCase::repetition_warning() const {
  std::vector<std::string> repeated;
  const Homes& homes = problem_->homes;
  for (std::size_t series = 0; series < kSeriesOfHome; ++series) {
    std::size_t stale = 0;
    for (std::size_t home = 0; home < homes.list.size(); ++home) {
      const bool is_given = given_.of_homes[home * kSeriesOfHome + series];
      if (!is_given && varies(kHomeSeries[series].field.of(homes.list[home]))) ++stale;
    }
    if (stale == 0) continue;
    repeated.push_back(fmt::format("{} of {}", kHomeSeries[series].name, counted(stale, "home")));
  }
  for (int index = 0; index < count(homes.tariffs); ++index) {
    const Tariff& tariff = homes.tariffs[index];
    if (!given_.tariffs[index] &&
        (varies(tariff.import_per_kwh) || varies(tariff.export_per_kwh))) {
      repeated.push_back("the tariff " + in_quotes(tariff.name));
    }
  }
  if (!given_.prices && varies(problem_->market.prices_per_kwh.values())) {
    repeated.emplace_back("the market's prices");
  }
  const Grid& grid = problem_->grid;
  if (!given_.port_limits && (varies(grid.import_limit_kw) || varies(grid.export_limit_kw))) {
    repeated.emplace_back("the port's limits");
  }
  if (repeated.empty()) return "";
  return "these were not given again after the horizon moved, so they repeat by clock time: " +
         short_list(repeated, 10);
}

Case& RollingCase::edit() {
  if (!is_own_ || problem_.use_count() > 1) problem_ = std::make_shared<Case>(*problem_);
  is_own_ = true;
  // A plan on another thread may have been the last to read it.
  std::atomic_thread_fence(std::memory_order_acquire);
  return const_cast<Case&>(*problem_);
}

int RollingCase::index_of(std::string_view id) const {
  const auto found = homes_->find(std::string(id));
  if (found == homes_->end()) throw InputError("the case has no home " + in_quotes(id));
  return found->second;
}

Series RollingCase::checked(std::string_view subject, std::span<const double> values,
                            const Range& range) const {
  const Horizon& horizon = problem_->horizon;
  if (count(values) != horizon.slots) {
    throw InputError(fmt::format("{} has {}: it must have one for each of the {} slots", subject,
                                 counted(values.size(), "value"), horizon.slots));
  }
  for (int slot = 0; slot < horizon.slots; ++slot) {
    if (range.holds(values[slot])) continue;
    throw InputError(fmt::format("{} is {:g} at {}: {}", subject, values[slot],
                                 horizon.slot_name(slot), range.rule(values[slot])));
  }
  return {values.begin(), values.end()};
}

void RollingCase::mark_all_given(bool is_given) {
  given_.of_homes.assign(problem_->homes.list.size() * kSeriesOfHome, is_given);
  given_.tariffs.assign(problem_->homes.tariffs.size(), is_given);
  given_.prices = given_.port_limits = is_given;
}

}  // namespace sunflock::internal
