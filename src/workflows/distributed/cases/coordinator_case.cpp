#include "workflows/distributed/cases/coordinator_case.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <tuple>

#include "engine/network/power_flow.hpp"
#include "io/case/case_reader.hpp"
#include "io/case/home_table.hpp"
#include "io/case/inverter_curves.hpp"
#include "io/case/sections.hpp"
#include "io/case/slot_values.hpp"
#include "io/output/csv_rows.hpp"
#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"
#include "workflows/dispatch/dispatch_once.hpp"
#include "workflows/distributed/cases/nats_section.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

// Reads the columns bus and phase.
class SiteColumns {
 public:
  SiteColumns(const Table& table, const Grid& grid)
      : grid_(grid),
        buses_(index_names(grid.feeder.buses)),
        bus_(table.column("bus")),
        phase_(table.find_column("phase")) {}

  Site operator()(const Row& row) const {
    const std::string_view bus = without_formula_guard(row.text(bus_));
    const int found = buses_.find(bus);
    if (found == NameIndex::kAbsent) {
      row.fail(bus_, "the feeder has no such bus; the nearest is " +
                         in_quotes(nearest_word(bus, buses_.names())));
    }
    const std::optional<Phases> phases = parse_phases(row.text(phase_));
    if (!phases) row.fail(phase_, "it must be a, b, c or abc");
    return {std::string(buses_.names()[found]),
            grid_.phases_at(found) == 3 ? *phases : Phases::abc};
  }

 private:
  const Grid& grid_;
  NameIndex buses_;
  int bus_;
  int phase_;
};

class HostTable {
 public:
  HostTable(Text text, const Grid& grid)
      : table_(std::move(text), {.header_words = columns_}), site_of_(table_, grid) {
    table_.reject_unknown_columns(columns_);
  }

  // Rows of one host and site are added together.
  std::vector<HostEntry> read() const {
    if (table_.rows() == 0) throw InputError(table_.header_place() + ": it lists no hosts");
    std::vector<HostEntry> hosts;
    std::map<std::string, int> host_numbers;
    std::map<std::tuple<int, std::string, Phases>, int> site_numbers;
    double all_homes = 0;
    for (const Row& row : table_) {
      const auto [host, is_new_host] = host_numbers.try_emplace(name(row), count(hosts));
      if (is_new_host) hosts.push_back({host->first});
      std::vector<HostSite>& sites = hosts[host->second].sites;
      const Site place = site_of_(row);
      const auto [at, is_new_site] =
          site_numbers.try_emplace({host->second, place.bus, place.phases}, count(sites));
      if (is_new_site) sites.push_back({place});
      HostSite& listed = sites[at->second];
      listed.homes += homes(row, all_homes);
      listed.import_limit_kw += limit(row, import_);
      listed.export_limit_kw += limit(row, export_);
    }
    return hosts;
  }

 private:
  std::string name(const Row& row) const {
    if (!wire::is_host_name(row.text(host_))) row.fail(host_, wire::kHostNameRule);
    return std::string(row.text(host_));
  }

  int homes(const Row& row, double& all_homes) const {
    const double homes = row.optional_number(homes_).value_or(1);
    all_homes += homes;
    if (homes < 1 || homes != std::floor(homes) || all_homes > limits::kHomes) {
      row.fail(homes_, fmt::format("it must be a whole number from 1, and all of them together at "
                                   "most {}",
                                   limits::kHomes));
    }
    return static_cast<int>(homes);
  }

  static double limit(const Row& row, int column) {
    const double limit_kw = row.optional_number(column).value_or(kNoLimit);
    if (!kLimit.holds(limit_kw)) row.fail(column, kLimit.rule(limit_kw));
    return limit_kw;
  }

  const std::vector<std::string_view> columns_{
      "host", "bus", "phase", "homes", "import_limit_kw", "export_limit_kw"};
  Table table_;
  int host_ = table_.column("host");
  SiteColumns site_of_;
  int homes_ = table_.find_column("homes");
  int import_ = table_.find_column("import_limit_kw");
  int export_ = table_.find_column("export_limit_kw");
};

Series times_homes(Series one_home_kw, const HostEntry& host) {
  const int homes = host.homes();
  for (double& value : one_home_kw) value *= homes;
  return one_home_kw;
}

// A forecast for another day is used by clock time: it is only a last resort.
void read_forecasts(const Setting& setting, CaseContext context, std::vector<HostEntry>& hosts) {
  if (!names_files(setting)) {
    const Series each_home = slot_values(setting, context, kAnyValue);
    for (HostEntry& host : hosts) host.forecast_kw = times_homes(each_home, host);
    return;
  }
  context.reuse_series = true;
  const auto series =
      parsed_home_series(series_source(setting, context, {"unit"}), context, Quantity::load);
  std::map<std::string_view, HostEntry*> known{{kEachHomeColumn, nullptr}};
  for (HostEntry& host : hosts) known[host.name] = &host;

  Series each_home;
  for (int column = 0; column < count(series->names); ++column) {
    const auto found = known.find(series->is_unnamed ? kEachHomeColumn : series->names[column]);
    if (found == known.end()) {
      setting.fail(fmt::format("its column {} must be a host of hosts.table, or {}",
                               in_quotes(series->names[column]), kEachHomeColumn));
    }
    fill_horizon(series->tracks[column], series->understanding, setting.key, context,
                 found->second == nullptr ? each_home : found->second->forecast_kw);
  }
  for (HostEntry& host : hosts) {
    if (host.forecast_kw.empty()) host.forecast_kw = times_homes(each_home, host);
  }
}

void read_inverter_table(const Setting& root, Text text, Grid& grid) {
  const std::vector<std::string_view> columns{"bus", "phase", kCurvesName, kInverterKvaColumn};
  const Table table(std::move(text), {.header_words = columns});
  table.reject_unknown_columns(columns);
  read_site_inverters(root, table, SiteColumns(table, grid), grid);
}

Roster read_roster(const Setting& root, const CaseContext& context, Grid& grid) {
  const CaseSection section(root, "hosts", {"table", "forecast_kw", "deadline_s", "inverters"});
  const Setting& table = section.require("table", "the file that lists the hosts and their buses");
  Roster roster{HostTable(context.files.text(path_of(table, context.files)), grid).read()};
  roster.deadline_s = section.number("deadline_s", kPositive).value_or(roster.deadline_s);
  if (const Setting* forecast = section.find("forecast_kw")) {
    read_forecasts(*forecast, context, roster.hosts);
  }
  if (const Setting* inverters = section.find("inverters")) {
    read_inverter_table(root, context.files.text(path_of(*inverters, context.files)), grid);
  }
  std::vector<Site> sites;
  for (const HostEntry& host : roster.hosts) {
    for (const HostSite& listed : host.sites) sites.push_back(listed.site);
  }
  check_topology(grid, sites);
  return roster;
}

Setting read_coordinator_settings(const std::filesystem::path& path, const Overrides& overrides) {
  Setting root = read_overridden(path, overrides);
  if (root.find("hosts") == nullptr) {
    throw InputError(root.origin +
                     " has no [hosts], so it is not a coordinator's case: `sunflock split` writes "
                     "one, as coordinator/case.toml");
  }
  check_sections(root, {"horizon", "feeder", "feeders", "inverter_curves", "market", "solar",
                        "hosts", "solver", "settlement", "envelopes", "dispatch", "nats"});
  return root;
}

CoordinatorCase read_coordinator_sections(const Setting& root, const CaseContext& context) {
  Notes notes;
  Case problem{
      .horizon = context.horizon,
      .grid = read_grid(root, context, notes),
      .market = read_market(root, context, notes),
      .solar = {.margin = CaseSection(root, "solar", {"margin"}).number("margin", kFraction)},
      .solver = read_solver(root),
      .output = read_output(root)};
  problem.warnings = std::move(notes.warnings);
  Roster roster = read_roster(root, context, problem.grid);
  notes.heading("hosts", fmt::format("{}, each with a deadline of {:g} s",
                                     counted(roster.hosts.size(), "host"), roster.deadline_s));
  return {std::move(problem), std::move(roster), read_nats(root), std::move(notes.description)};
}

}  // namespace

CoordinatorCase read_coordinator_case(const std::filesystem::path& path,
                                      const Overrides& overrides) {
  const Setting root = read_coordinator_settings(path, overrides);
  return read_coordinator_sections(root, read_context(root, FileSystem()));
}

LiveCoordinatorCase read_live_coordinator_case(const std::filesystem::path& path,
                                               const Overrides& overrides,
                                               const std::optional<std::string>& at) {
  const Setting root = read_coordinator_settings(path, overrides);
  const Horizon stated = read_context(root, FileSystem()).horizon;
  const UnixSeconds now = time_to_dispatch(at, stated);
  LiveCase live{.dispatch = read_dispatch(root)};
  CaseContext context = read_context(root, FileSystem(), options_at(stated, now));
  context.histories = &live.histories;
  context.reuse_series = true;
  CoordinatorCase read = read_coordinator_sections(root, context);
  live.problem = std::move(read.problem);
  return {now, std::move(live), std::move(read.roster), std::move(read.nats)};
}

}  // namespace sunflock::internal
