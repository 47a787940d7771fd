#include "io/case/other_customers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/case/home_table.hpp"
#include "io/case/slot_values.hpp"
#include "io/text/name_index.hpp"

namespace sunflock::internal {
namespace {

// The mean of a repeating shape between two times, in minutes from its beginning.
double mean_of_shape(const Load& load, double from, double until) {
  const double first = from / load.shape_minutes;
  const double last = until / load.shape_minutes;
  const auto size = static_cast<double>(load.shape.size());
  const double laps = std::floor((last - first) / size);
  double total = 0;
  for (std::size_t step = 0; laps > 0 && step < load.shape.size(); ++step)
    total += laps * load.shape[step];
  double at = std::fmod(first, size);
  const double end = at + std::fmod(last - first, size);
  for (auto step = static_cast<std::size_t>(at); at < end; ++step) {
    const double next = std::min(static_cast<double>(step + 1), end);
    total += (next - at) * load.shape[step % load.shape.size()];
    at = next;
  }
  return total / (last - first);
}

// A shape begins at the midnight before the horizon, or on 1 January if it is a year long.
Matrix load_factors(const std::vector<Load>& loads, const CaseContext& context) {
  const int first_day = day_of(context.clock.local(0));
  const int new_year = day_number({civil_date(first_day).year, 1, 1}).value_or(first_day);
  Matrix factors(count(loads), context.horizon.slots, 1);
  for (int index = 0; index < count(loads); ++index) {
    const Load& load = loads[index];
    if (load.shape.empty() || load.shape_minutes <= 0) continue;
    const bool is_yearly = load.shape_minutes * count(load.shape) >= 364 * 1440;
    for (int slot = 0; slot < factors.columns(); ++slot) {
      const double from = static_cast<double>(context.clock.local(slot) -
                                              midnight_of(is_yearly ? new_year : first_day)) /
                          60;
      factors(index, slot) = mean_of_shape(load, std::max(from, 0.0),
                                           std::max(from, 0.0) + context.horizon.slot_minutes);
    }
  }
  return factors;
}

class OtherCustomers {
 public:
  OtherCustomers(const Feeder& feeder, std::string_view prefix, const CaseContext& context,
                 Notes& notes)
      : feeder_(feeder),
        prefix_(prefix),
        context_(context),
        notes_(notes),
        loads_(index_names(feeder.loads)),
        buses_(index_names(feeder.buses)),
        states_(feeder.loads.size(), State::as_in_file) {}

  void replace(const Setting& names) {
    for (const Setting* item : items_of(names)) {
      const int load = loads_.find(text_of(*item));
      if (load == NameIndex::kAbsent) {
        item->fail("the feeder has no such load; the nearest is " +
                   in_quotes(nearest_word(item->text, loads_.names())));
      }
      states_[load] = State::replaced;
    }
  }

  void read_series(const Setting& setting, Quantity quantity) {
    if (!names_files(setting)) {
      return add_for_each_load(
          slot_values(setting, context_, quantity == Quantity::solar ? kNotNegative : kAnyValue),
          quantity);
    }
    const SeriesSource source =
        series_source(setting, context_, {"unit", "column", "ignore_others"});
    const auto series = parsed_home_series(source, context_, quantity);
    notes_.files("others", series->understanding);
    const Setting* ignores = setting.find("ignore_others");
    for (int column = 0; column < count(series->names); ++column) {
      std::string_view name = series->names[column];
      if (name.starts_with(prefix_)) name.remove_prefix(prefix_.size());
      const int load = loads_.find(name);
      const std::optional<Load> place =
          load != NameIndex::kAbsent ? feeder_.loads[load] : at_bus(name);
      if (!place && !series->is_unnamed) {
        const bool is_of_another_feeder = !prefix_.empty() && name == series->names[column] &&
                                          name.find('/') != std::string_view::npos;
        if (is_of_another_feeder || (ignores != nullptr && ignores->text == "true")) continue;
        setting.fail(fmt::format(
            "its series {} is neither a load nor a bus of the feeder; the nearest load is {}. If "
            "the file has series of others, write {}",
            in_quotes(name), in_quotes(nearest_word(name, loads_.names())),
            source.advice("ignore_others", "true")));
      }
      Series kw;
      if (fill_horizon(series->tracks[column], series->understanding, setting.key, context_, kw)) {
        notes_.warnings.push_back(reuse_warning(setting.key, series->understanding));
      }
      if (!place) return add_for_each_load(kw, quantity);
      add(*place, load, std::move(kw), quantity);
    }
  }

  // The file's loads that stay, and then those with series.
  void finish(bool keeps_loads, Grid& grid) {
    std::vector<Load> loads;
    for (int load = 0; keeps_loads && load < count(states_); ++load) {
      if (states_[load] == State::as_in_file) loads.push_back(feeder_.loads[load]);
    }
    const int kept = count(loads);
    for (auto& [load, kw] : own_) loads.push_back(std::move(load));
    grid.load_factor = load_factors(loads, context_);
    for (int own = 0; own < count(own_); ++own) {
      std::ranges::copy(own_[own].second, grid.load_factor.row(kept + own).begin());
    }
    notes_.detail(fmt::format("beside the homes: {} as in the file, and {} series of load or solar",
                              counted(kept, "load"), own_.size()));
    grid.feeder.loads = std::move(loads);
  }

 private:
  enum class State : std::uint8_t { as_in_file, has_series, replaced };

  // "bus", or "bus.a" for one of its phases.
  std::optional<Load> at_bus(std::string_view name) const {
    std::optional<Phases> phases = Phases::abc;
    int bus = buses_.find(name);
    if (const std::size_t dot = name.rfind('.'); bus == NameIndex::kAbsent && dot != name.npos) {
      bus = buses_.find(name.substr(0, dot));
      phases = parse_phases(name.substr(dot + 1));
    }
    if (bus == NameIndex::kAbsent || !phases) return std::nullopt;
    return Load{std::string(name), bus, *phases, feeder_.buses[bus].is_three_wire};
  }

  void add_for_each_load(const Series& kw, Quantity quantity) {
    for (int load = 0; load < count(states_); ++load) {
      if (!feeder_.loads[load].is_generator) add(feeder_.loads[load], load, kw, quantity);
    }
  }

  // Its kva becomes that of 1 kW. A load keeps its power factor. Solar is added to a load, and
  // takes the place of a generator's power.
  void add(Load place, int load, Series kw, Quantity quantity) {
    const bool is_solar = quantity == Quantity::solar;
    if (load != NameIndex::kAbsent) {
      if (states_[load] == State::replaced) return;
      if (!is_solar || place.is_generator) states_[load] = State::has_series;
    }
    place.kva = is_solar ? -1.0 : place.kva.real() > 0 ? place.kva / place.kva.real() : 1.0;
    place.shape.clear();
    own_.emplace_back(std::move(place), std::move(kw));
  }

  const Feeder& feeder_;
  std::string_view prefix_;
  const CaseContext& context_;
  Notes& notes_;
  NameIndex loads_;
  NameIndex buses_;
  std::vector<State> states_;  // For each of the file's loads.
  std::vector<std::pair<Load, Series>> own_;
};

}  // namespace

void read_other_customers(const CaseSection& section, std::string_view prefix,
                          const CaseContext& context, Grid& grid, Notes& notes) {
  const bool keeps_loads = section.flag("keep_loads").value_or(false);
  const Setting* replaced = section.find("replaced_loads");
  const Setting* load = section.find("other_load_kw");
  const Setting* solar = section.find("other_pv_kw");
  if (replaced == nullptr && load == nullptr && solar == nullptr) {
    if (keeps_loads) grid.load_factor = load_factors(grid.feeder.loads, context);
    if (grid.feeder.loads.empty()) return;
    return notes.detail(fmt::format("the file's own loads ({}) {} the homes (feeder.keep_loads)",
                                    grid.feeder.loads.size(),
                                    keeps_loads ? "stay beside" : "are replaced by"));
  }
  if (replaced != nullptr && !keeps_loads && load == nullptr && solar == nullptr) {
    replaced->fail("the homes replace every load unless keep_loads is true");
  }
  OtherCustomers customers(grid.feeder, prefix, context, notes);
  if (replaced != nullptr) customers.replace(*replaced);
  if (load != nullptr) customers.read_series(*load, Quantity::load);
  if (solar != nullptr) customers.read_series(*solar, Quantity::solar);
  customers.finish(keeps_loads, grid);
}

}  // namespace sunflock::internal
