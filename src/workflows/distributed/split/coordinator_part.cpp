#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <tuple>

#include "io/case/sections.hpp"
#include "io/case/toml_text.hpp"
#include "workflows/distributed/cases/coordinator_case.hpp"
#include "workflows/distributed/split/parts.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;

// The keys of a feeder and of [market] that may name files.
constexpr std::array<std::string_view, 7> kFileKeys{
    "file",    "other_load_kw", "other_pv_kw", "import_limit_kw", "export_limit_kw",
    "history", "forecast"};

fs::path full_path(const fs::path& path) { return fs::absolute(path).lexically_normal(); }

void find_paths(Setting& setting, std::vector<Setting*>& paths) {
  if (setting.kind == Setting::Kind::text) paths.push_back(&setting);
  for (Setting& item : setting.items) {
    if (setting.kind == Setting::Kind::list || item.name == "file") find_paths(item, paths);
  }
}

std::vector<Setting*> public_paths(Setting& root) {
  std::vector<Setting*> paths;
  const auto search = [&paths](Setting& section) {
    for (Setting& item : section.items) {
      const bool is_path = item.name == "file" || names_files(item);
      if (is_path && std::ranges::count(kFileKeys, item.name) > 0) find_paths(item, paths);
    }
  };
  for (Setting& section : root.items) {
    if (section.name == "feeder" || section.name == "market") search(section);
    if (section.name == "feeders") std::ranges::for_each(section.items, search);
  }
  return paths;
}

// Only by reading them can one tell which files an OpenDSS script includes.
std::map<fs::path, std::string> public_files(const Setting& root) {
  std::map<fs::path, std::string> files;
  std::mutex mutex;
  const CaseContext context =
      read_context(root, FileSystem().watched_by([&](const fs::path& path, std::string_view bytes) {
        const std::scoped_lock lock(mutex);
        files[full_path(path)] = bytes;
      }));
  Notes notes;
  read_grid(root, context, notes);
  read_market(root, context, notes);
  return files;
}

// Copies the feeder's and the market's files into data/, each where it stood among the others, and
// gives the settings that name the copies.
Setting copy_public_files(Setting root, const fs::path& folder) {
  const std::map<fs::path, std::string> files = public_files(root);
  const std::vector<Setting*> paths = public_paths(root);
  fs::path base = files.begin()->first.parent_path();
  const auto include = [&base](const fs::path& path) {
    while (*path.lexically_relative(base).begin() == "..") base = base.parent_path();
  };
  for (const auto& [path, bytes] : files) include(path);
  for (Setting* setting : paths) {
    setting->text = full_path(path_of(*setting, FileSystem()));
    include(setting->text);
  }

  const auto copy_of = [&base](const fs::path& path) {
    return "data" / path.lexically_relative(base);
  };
  for (const auto& [path, bytes] : files) {
    fs::create_directories((folder / copy_of(path)).parent_path());
    write_file(folder / copy_of(path), bytes);
  }
  for (Setting* setting : paths) setting->text = copy_of(setting->text);
  return root;
}

void write_hosts(const fs::path& path, std::span<const HostPart> hosts) {
  CsvWriter file(path, {"host", "bus", "phase", "homes", "import_limit_kw", "export_limit_kw"});
  for (const HostPart& host : hosts) {
    for (auto home = host.homes.begin(); home != host.homes.end();) {
      HostSite sum{(*home)->site};
      for (; home != host.homes.end() && (*home)->site == sum.site; ++home) {
        ++sum.homes;
        sum.import_limit_kw += (*home)->import_limit_kw;
        sum.export_limit_kw += (*home)->export_limit_kw;
      }
      CsvRows& row = file.row().text(host.name).text(sum.site.bus);
      row.cell(phase_letters(sum.site.phases)).number(sum.homes);
      row.number(sum.import_limit_kw).number(sum.export_limit_kw).end_row();
    }
  }
  file.close();
}

// Gives the key of [hosts] that names the file, if there is one.
std::string write_inverters(const fs::path& folder, const Grid& grid) {
  if (grid.inverters.empty()) return "";
  std::map<std::tuple<int, Phases, int>, double> sums_kva;
  for (const SmartInverter& each : grid.inverters)
    sums_kva[{each.bus, each.phases, each.curves}] += each.rated_kva;
  CsvWriter file(folder / "inverters.csv", {"bus", "phase", "inverter_curves", "inverter_kva"});
  for (const auto& [key, kva] : sums_kva) {
    const auto [bus, phases, curves] = key;
    CsvRows& row = file.row().text(grid.feeder.buses[bus].name).cell(phase_letters(phases));
    row.text(grid.curves[curves].name).number(kva, kAllDigits).end_row();
  }
  file.close();
  return "inverters = \"inverters.csv\"\n";
}

// The mean over the whole fleet, since a host's own forecast would be its homes' load.
void write_forecast(const fs::path& path, const WholeCase& whole) {
  const std::vector<Home>& homes = whole.problem.homes.list;
  Series mean_kw(whole.problem.horizon.slots);
  for (const Home& home : homes) {
    const double usable = (1 - whole.solar_margin) * home.inverter_efficiency;
    for (int slot = 0; slot < count(home.load_kw); ++slot) {
      const double pv_kw = home.pv_forecast_kw.empty() ? 0 : usable * home.pv_forecast_kw[slot];
      mean_kw[slot] += (home.load_kw[slot] - pv_kw) / count(homes);
    }
  }
  write_series(path, whole.problem.horizon, {{std::string(kEachHomeColumn), &mean_kw}});
}

}  // namespace

std::string write_coordinator_part(const fs::path& folder, const WholeCase& whole,
                                   std::span<const HostPart> hosts) {
  const Setting root = copy_public_files(whole.root, folder);
  write_hosts(folder / "hosts.csv", hosts);
  write_forecast(folder / "forecast.csv", whole);
  std::string text = "# The aggregator's side, for `sunflock coordinate`.\nformat = 1\n";
  for (const char* name : {"horizon", "feeder", "feeders", "inverter_curves", "market", "solver",
                           "settlement", "envelopes", "dispatch"}) {
    text += toml_section(root, name);
  }
  return text + fmt::format(R"(
[solar]
margin = {}  # For the summary alone: each host applies its own.

[hosts]
table = "hosts.csv"
forecast_kw = "forecast.csv"  # For a host that never answers: the fleet's mean home, battery idle.
deadline_s = {}  # The longest wait for a host, at the start and in each round.
{})",
                            whole.solar_margin, Roster().deadline_s,
                            write_inverters(folder, whole.problem.grid));
}

}  // namespace sunflock::internal
