#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/case/defaults.hpp"
#include "io/case/other_customers.hpp"
#include "io/case/sections.hpp"
#include "io/case/slot_values.hpp"
#include "io/feeder/feeder_edits.hpp"
#include "io/feeder/own_loads.hpp"
#include "io/feeder/read_feeder.hpp"
#include "io/text/in_order.hpp"

namespace sunflock::internal {
namespace {

constexpr Range kVoltagePu{0, 2};

const std::vector<std::string_view> kFeederKeys{
    "file",           "base_kv",    "source_bus",      "source_pu",       "voltage_min_pu",
    "voltage_max_pu", "levels",     "import_limit_kw", "export_limit_kw", "phases",
    "ratings",        "keep_loads", "replaced_loads",  "other_load_kw",   "other_pv_kw"};

Feeder bare_bus() { return {.buses = {{defaults::kOnlyBus, 0.4}}, .sources = {Source()}}; }

Feeder one_bus(const CaseSection& section) {
  for (const std::string_view name :
       {"base_kv", "source_bus", "source_pu", "voltage_min_pu", "voltage_max_pu", "levels"}) {
    if (const Setting* setting = section.find(name)) setting->fail("it needs feeder.file");
  }
  return bare_bus();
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

// `owner` takes the blame where the section states neither limit.
VoltageRange read_voltage_limits(const CaseSection& section, const Setting& owner,
                                 VoltageRange otherwise) {
  const VoltageRange limits{section.number("voltage_min_pu", kVoltagePu).value_or(otherwise.min_pu),
                            section.number("voltage_max_pu", kLimit).value_or(otherwise.max_pu)};
  const Setting* most = section.find("voltage_max_pu");
  if (most != nullptr && std::isfinite(limits.max_pu) && limits.max_pu > 50)
    most->fail("it must be per unit, such as 1.1, not in volts or percent");
  if (limits.min_pu >= limits.max_pu) {
    const Setting* stated = most ? most : section.find("voltage_min_pu");
    (stated ? *stated : owner)
        .fail(fmt::format("voltage_min_pu, {:g}, must be below voltage_max_pu, {:g}", limits.min_pu,
                          limits.max_pu));
  }
  return limits;
}

void read_feeder_file(const Setting& setting, const CaseSection& section,
                      const CaseContext& context, Grid& grid, Notes& notes) {
  const std::filesystem::path path = path_of(setting, context.files);
  const auto file = parsed_feeder(path, section, context);
  grid.feeder = file->feeder;
  const VoltageRange limits =
      read_voltage_limits(section, setting,
                          {file->voltage_min_pu.value_or(defaults::kVoltageMinPu),
                           file->voltage_max_pu.value_or(defaults::kVoltageMaxPu)});
  grid.voltage_min_pu = limits.min_pu;
  grid.voltage_max_pu = limits.max_pu;
  if (section.find("phases") == nullptr &&
      (file->has_neutral_wires || needs_three_phases(grid.feeder))) {
    grid.phases = 3;
  }
  std::ranges::copy(file->warnings_for(grid.phases), std::back_inserter(notes.warnings));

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

// Each entry of `levels` is for the buses within 5% of its base_kv. One that the feeders of a
// portfolio share need not fit each of them.
void read_levels(const Setting& levels, bool is_shared, Grid& grid, Notes& notes) {
  constexpr double kNearLevel = 0.05;
  for (const Setting* item : items_of(levels)) {
    const CaseSection level(*item, {"base_kv", "voltage_min_pu", "voltage_max_pu"});
    const Setting& base = level.require("base_kv", "the level's voltage between phases");
    const double base_kv = number_of(base, kPositive);
    const VoltageRange limits =
        read_voltage_limits(level, *item, {grid.voltage_min_pu, grid.voltage_max_pu});
    int buses = 0;
    std::set<double> known_kv;
    for (Bus& bus : grid.feeder.buses) {
      known_kv.insert(bus.base_kv);
      if (std::abs(bus.base_kv / base_kv - 1) > kNearLevel) continue;
      bus.limits = limits;
      ++buses;
    }
    if (buses == 0 && is_shared) continue;
    if (buses == 0) {
      base.fail(fmt::format("the feeder has no bus at this voltage; it has {:g} kV",
                            fmt::join(known_kv, ", ")));
    }
    notes.detail(fmt::format("at {:g} kV ({}), voltages from {:g} to {:g} pu", base_kv,
                             counted(buses, "bus"), limits.min_pu, limits.max_pu));
  }
}

Grid read_one_feeder(const CaseSection& section, std::string_view prefix,
                     const CaseContext& context, Notes& notes) {
  Grid grid;
  const std::optional<bool> has_three = section.choice<bool>("phases", {"1", "3"});
  grid.phases = has_three.value_or(false) ? 3 : 1;
  if (const Setting* file = section.find("file")) {
    read_feeder_file(*file, section, context, grid, notes);
  } else {
    grid.feeder = one_bus(section);
    notes.heading("feeder", "none: all homes are on one bus");
  }
  if (const Setting* levels = section.find("levels")) {
    read_levels(*levels, !prefix.empty() && levels->key == "feeder.levels", grid, notes);
  }
  const Feeder& feeder = grid.feeder;
  grid.keep_ratings = section.flag("ratings").value_or(defaults::kKeepRatings);
  const auto rated = std::count_if(feeder.branches.begin(), feeder.branches.end(),
                                   [](const Branch& branch) { return branch.rating_a < kNoLimit; });
  if (rated > 0)
    notes.detail(fmt::format("the ratings of {} {} (feeder.ratings)", counted(rated, "branch"),
                             grid.keep_ratings ? "are limits" : "are not limits"));
  if (feeder.has_controls()) {
    notes.detail(fmt::format("{} and {} act in each slot",
                             counted(feeder.regulators.size(), "regulator"),
                             counted(feeder.capacitors.size(), "switched capacitor")));
  }

  const std::string imbalance = has_three || grid.phases == 3 ? "" : find_imbalance(feeder, true);
  if (!imbalance.empty()) {
    notes.warnings.push_back(fmt::format(
        "{}: the feeder is planned as balanced, but {}, so its voltages may be well off. Set "
        "feeder.phases = 3, or 1 to keep the balanced model",
        section.find("file")->origin, imbalance));
  }
  read_other_customers(section, prefix, context, grid, notes);
  grid.import_limit_kw = port_limit(section, Quantity::import_limit, context, notes);
  grid.export_limit_kw = port_limit(section, Quantity::export_limit, context, notes);
  return grid;
}

// Its own keys, and those of [feeder] that it does not have.
Setting with_shared_keys(Setting own, const Setting* shared) {
  if (own.name.empty() || own.name.find('/') != std::string::npos) {
    own.fail("a feeder's name cannot be empty or hold a slash");
  }
  if (shared != nullptr && own.kind == Setting::Kind::table) {
    for (const Setting& item : shared->items) {
      if (own.find(item.name) == nullptr) own.items.push_back(item);
    }
  }
  CaseSection(own, kFeederKeys).require("file", "the feeder's network model");
  return own;
}

void add_to_portfolio(Grid part, const std::string& name, Grid& whole, Series& load_factors) {
  for (Bus& bus : part.feeder.buses) {
    bus.limits = bus.limits.value_or(VoltageRange{part.voltage_min_pu, part.voltage_max_pu});
    bus.part = count(whole.parts);
  }
  if (!part.keep_ratings) {
    for (Branch& branch : part.feeder.branches) branch.rating_a = kNoLimit;
  }
  if (part.load_factor.empty()) part.feeder.loads.clear();
  load_factors.insert(load_factors.end(), part.load_factor.values().begin(),
                      part.load_factor.values().end());
  whole.phases = std::max(whole.phases, part.phases);
  whole.voltage_min_pu = std::min(whole.voltage_min_pu, part.voltage_min_pu);
  whole.voltage_max_pu = std::max(whole.voltage_max_pu, part.voltage_max_pu);
  whole.parts.push_back(
      {name, part.phases, std::move(part.import_limit_kw), std::move(part.export_limit_kw)});
  append_feeder(std::move(part.feeder), name + '/', whole.feeder);
}

// The feeders side by side, and last a bare bus for the homes that are on none of them.
Grid read_portfolio(const Setting& feeders, const Setting* shared, const CaseContext& context,
                    Notes& notes) {
  if (feeders.kind != Setting::Kind::table || feeders.items.empty()) {
    feeders.fail("it must hold a table for each feeder, such as [feeders.north]");
  }
  std::vector<Grid> parts(feeders.items.size());
  std::vector<Notes> part_notes(parts.size());
  parallel_in_order(count(parts), [&](int part) {
    const Setting keys = with_shared_keys(feeders.items[part], shared);
    parts[part] =
        read_one_feeder(CaseSection(keys, kFeederKeys), keys.name + '/', context, part_notes[part]);
  });
  Grid whole{.voltage_min_pu = kNoLimit, .voltage_max_pu = 0, .keep_ratings = true};
  Series factors;
  std::set<std::string> warned;
  for (int part = 0; part < count(parts); ++part) {
    std::erase_if(part_notes[part].warnings,
                  [&](const std::string& warning) { return !warned.insert(warning).second; });
    notes.heading("feeders", feeders.items[part].name);
    notes.append(part_notes[part]);
    add_to_portfolio(std::move(parts[part]), feeders.items[part].name, whole, factors);
    if (count(whole.feeder.buses) > limits::kBuses) {
      feeders.fail(fmt::format("together they may have at most {} buses", limits::kBuses));
    }
  }
  append_feeder(bare_bus(), "", whole.feeder);
  whole.load_factor = Matrix(count(whole.feeder.loads), context.horizon.slots);
  std::ranges::copy(factors, whole.load_factor.values().begin());
  return whole;
}

// A fleet that is run live always trades its own meters.
Position read_position(const Setting& root, const Grid& grid, bool is_live, Notes& notes) {
  const Setting* market = root.find("market");
  const Setting* stated = market != nullptr ? market->find("position") : nullptr;
  if (stated == nullptr) {
    if (!grid.load_factor.empty() && !is_live) {
      notes.warnings.push_back(fmt::format(
          "the bid and its cost include the feeder's other customers ({}). Set market.position = "
          "\"homes\" to bid for the homes' own meters alone, or \"port\" to keep them in",
          counted(grid.load_factor.rows(), "load")));
    }
    return Position::port;
  }
  if (!is_one_of(text_of(*stated), {"port", "homes"})) stated->fail("it must be port or homes");
  if (stated->text == "port") return Position::port;

  // The cone is exact only where losses cost money.
  const bool differs_by_losses = grid.load_factor.empty() && grid.parts.empty();
  if (read_solver(root).network == NetworkModel::cone && differs_by_losses) {
    notes.warnings.emplace_back(
        "solver.network = \"cone\" does not model market.position = \"homes\", so the bid is the "
        "port's, with the feeder's losses");
    return Position::port;
  }
  return Position::homes;
}

}  // namespace

Grid read_grid(const Setting& root, const CaseContext& context, Notes& notes) {
  const CaseSection section(root, "feeder", kFeederKeys);
  const Setting* feeders = root.find("feeders");
  Grid grid = feeders != nullptr ? read_portfolio(*feeders, root.find("feeder"), context, notes)
                                 : read_one_feeder(section, "", context, notes);
  grid.position = read_position(root, grid, context.histories != nullptr, notes);
  return grid;
}

}  // namespace sunflock::internal
