#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/case/defaults.hpp"
#include "io/case/sections.hpp"
#include "io/case/slot_values.hpp"
#include "io/feeder/read_feeder.hpp"

namespace sunflock::internal {
namespace {

constexpr Range kVoltagePu{0, 2};

Feeder one_bus(const CaseSection& section) {
  for (const std::string_view name :
       {"base_kv", "source_bus", "source_pu", "voltage_min_pu", "voltage_max_pu"}) {
    if (const Setting* setting = section.find(name)) setting->fail("it needs feeder.file");
  }
  return {.buses = {{defaults::kOnlyBus, 0.4}}, .sources = {Source()}};
}

std::shared_ptr<const FeederFile> parsed_feeder(const std::filesystem::path& path,
                                                const CaseSection& section,
                                                const CaseContext& context) {
  const FeederOptions options{section.number("base_kv", kPositive), section.text("source_bus"),
                              section.number("source_pu", {0, 2, true})};
  const std::string key =
      fmt::format("feeder\n{}\n{}\n{}\n{}", path.string(), options.base_kv.value_or(0),
                  options.source_bus.value_or("\n"), options.source_pu.value_or(0));
  return context.parsed<FeederFile>(key, [&] { return read_feeder(context.files, path, options); });
}

void read_feeder_file(const Setting& setting, const CaseSection& section,
                      const CaseContext& context, Grid& grid, Notes& notes) {
  const std::filesystem::path path = path_of(setting, context.files);
  const auto file = parsed_feeder(path, section, context);
  grid.feeder = file->feeder;
  grid.voltage_min_pu = section.number("voltage_min_pu", kVoltagePu)
                            .value_or(file->voltage_min_pu.value_or(defaults::kVoltageMinPu));
  grid.voltage_max_pu = section.number("voltage_max_pu", kLimit)
                            .value_or(file->voltage_max_pu.value_or(defaults::kVoltageMaxPu));
  const Setting* most = section.find("voltage_max_pu");
  if (most != nullptr && std::isfinite(grid.voltage_max_pu) && grid.voltage_max_pu > 50)
    most->fail("it must be per unit, such as 1.1, not in volts or percent");
  if (grid.voltage_min_pu >= grid.voltage_max_pu) {
    const Setting* stated = most ? most : section.find("voltage_min_pu");
    (stated ? *stated : setting)
        .fail(fmt::format("voltage_min_pu, {:g}, must be below voltage_max_pu, {:g}",
                          grid.voltage_min_pu, grid.voltage_max_pu));
  }
  notes.warnings.insert(notes.warnings.end(), file->warnings.begin(), file->warnings.end());

  const Feeder& feeder = grid.feeder;
  const Source& source = feeder.sources.front();
  const Bus& bus = feeder.buses[source.bus];
  if (const Setting* base = section.find("base_kv");
      base != nullptr && number_of(*base, kPositive) >= 200) {
    notes.warnings.push_back(fmt::format("{}: feeder.base_kv is {}, which suggests volts, not kV",
                                         base->origin, base->text));
  }
  notes.heading("feeder", fmt::format("{}: {}, {}, {}; {}", path.string(), file->format,
                                      counted(feeder.buses.size(), "bus"),
                                      counted(feeder.branches.size(), "branch"),
                                      grid.phases == 3 ? "three phases" : "balanced"));
  notes.detail(fmt::format(
      "source {} at {:g} pu of {:g} kV{}; voltages from {:g} to {:g} pu", in_quotes(bus.name),
      source.voltage_pu, bus.base_kv,
      feeder.sources.size() > 1 ? fmt::format(", and {} more", feeder.sources.size() - 1) : "",
      grid.voltage_min_pu, grid.voltage_max_pu));
}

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

Series port_limit(const CaseSection& section, Quantity quantity, const CaseContext& context,
                  Notes& notes) {
  const std::string_view direction = quantity == Quantity::import_limit ? "import" : "export";
  const Setting* setting = section.find(fmt::format("{}_limit_kw", direction));
  if (setting == nullptr) return {};
  Series limits = slot_limits(*setting, context, quantity, notes);
  const auto [least, most] = std::minmax_element(limits.begin(), limits.end());
  if (*least == kNoLimit) return {};
  notes.detail(fmt::format("the port may {} {:g}{} kW", direction, *least,
                           *least == *most ? "" : fmt::format(" to {:g}", *most)));
  return limits;
}

}  // namespace

Grid read_grid(const Setting& root, const CaseContext& context, Notes& notes) {
  const CaseSection section(
      root, "feeder",
      {"file", "base_kv", "source_bus", "source_pu", "voltage_min_pu", "voltage_max_pu",
       "import_limit_kw", "export_limit_kw", "phases", "ratings", "keep_loads"});
  Grid grid;
  grid.phases = section.choice<bool>("phases", {"1", "3"}).value_or(false) ? 3 : 1;
  if (const Setting* file = section.find("file")) {
    read_feeder_file(*file, section, context, grid, notes);
  } else {
    grid.feeder = one_bus(section);
    notes.heading("feeder", "none: all homes are on one bus");
  }
  const Feeder& feeder = grid.feeder;
  grid.keep_ratings = section.flag("ratings").value_or(defaults::kKeepRatings);
  const auto rated = std::count_if(feeder.branches.begin(), feeder.branches.end(),
                                   [](const Branch& branch) { return branch.rating_a < kNoLimit; });
  if (rated > 0)
    notes.detail(fmt::format("the ratings of {} {} (feeder.ratings)", counted(rated, "branch"),
                             grid.keep_ratings ? "are limits" : "are not limits"));

  if (section.flag("keep_loads").value_or(false))
    grid.load_factor = load_factors(feeder.loads, context);
  if (!feeder.loads.empty()) {
    notes.detail(fmt::format("the file's own loads ({}) {} the homes (feeder.keep_loads)",
                             feeder.loads.size(),
                             grid.load_factor.empty() ? "are replaced by" : "stay beside"));
  }
  grid.import_limit_kw = port_limit(section, Quantity::import_limit, context, notes);
  grid.export_limit_kw = port_limit(section, Quantity::export_limit, context, notes);
  return grid;
}

}  // namespace sunflock::internal
