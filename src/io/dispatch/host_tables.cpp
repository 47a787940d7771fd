#include "io/dispatch/host_tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

#include "io/output/csv_rows.hpp"
#include "io/text/clock.hpp"
#include "io/text/table.hpp"

namespace sunflock::internal {
namespace {

constexpr std::array<const char*, 3> kHeldColumns{"export_kw", "import_kw", "reactive_kvar"};

// One site's rows, on the new slots.
struct HeldSite {
  explicit HeldSite(int slots) : most(count(kHeldColumns), slots), seconds_covered(slots) {}

  Matrix most;
  std::vector<UnixSeconds> seconds_covered;
};

using HeldSites = std::map<std::pair<std::string, Phases>, HeldSite>;

class LimitsReader {
 public:
  LimitsReader(const Table& table, const Horizon& horizon) : table_(table), horizon_(horizon) {
    for (const char* name : kHeldColumns) values_.push_back(table.column(name));
  }

  std::vector<HeldLimits> read() const {
    std::map<std::string, HeldSites> hosts;
    for (const Row& row : table_) {
      HeldSites& sites = hosts[std::string(without_formula_guard(row.text(host_)))];
      const std::pair site(std::string(without_formula_guard(row.text(bus_))), phases_of(row));
      take(row, sites.try_emplace(site, horizon_.slots).first->second);
    }
    std::vector<HeldLimits> held;
    held.reserve(hosts.size());
    for (const auto& [name, sites] : hosts) held.push_back(join(name, sites));
    return held;
  }

 private:
  Phases phases_of(const Row& row) const {
    if (const auto phases = phases_spelt(row.text(phase_))) return *phases;
    row.fail(phase_, "it must be a, b, c or abc");
  }

  UnixSeconds time_of(const Row& row, int column) const {
    const std::optional<Stamp> stamp = parse_stamp(row.text(column));
    if (!stamp || !stamp->offset_seconds) row.fail(column, "it must be a time with its offset");
    return stamp->in(Zone());
  }

  void take(const Row& row, HeldSite& site) const {
    const UnixSeconds from = time_of(row, from_);
    const UnixSeconds until = time_of(row, until_);
    const UnixSeconds first =
        std::max<UnixSeconds>(from - horizon_.start, 0) / 60 / horizon_.slot_minutes;
    for (int slot = std::min<UnixSeconds>(first, horizon_.slots);
         slot < horizon_.slots && horizon_.slot_start(slot) < until; ++slot) {
      site.seconds_covered[slot] += std::min(until, horizon_.slot_start(slot + 1)) -
                                    std::max(from, horizon_.slot_start(slot));
      for (int index = 0; index < count(values_); ++index)
        site.most(index, slot) = std::max(site.most(index, slot), row.number(values_[index]));
    }
  }

  HeldLimits join(const std::string& host, const HeldSites& sites) const {
    HeldLimits held{host};
    held.most.fill(Matrix(count(sites), horizon_.slots, kMissing));
    for (const auto& [place, site] : sites) {
      for (int slot = 0; slot < horizon_.slots; ++slot) {
        if (site.seconds_covered[slot] < UnixSeconds{60} * horizon_.slot_minutes) continue;
        for (int index = 0; index < count(values_); ++index)
          held.most[index](count(held.sites), slot) = site.most(index, slot);
      }
      held.sites.push_back({place.first, place.second});
    }
    return held;
  }

  const Table& table_;
  const Horizon& horizon_;
  int host_ = table_.column("host");
  int bus_ = table_.column("bus");
  int phase_ = table_.column("phase");
  int from_ = table_.column("time");
  int until_ = table_.column("until");
  std::vector<int> values_;
};

}  // namespace

ResultTable hosts_table(const Dispatch& dispatch) {
  const std::vector<DispatchedHost>& hosts = dispatch.hosts;
  std::vector<double> homes;
  std::vector<double> on_default;
  for (const DispatchedHost& host : hosts) {
    homes.push_back(host.homes);
    on_default.push_back(host.absence.empty() ? host.homes_on_default : kMissing);
  }
  return {.name = "hosts",
          .items = count(hosts),
          .labels = {{"host", [&hosts](int row) { return hosts[row].name; }},
                     {"state",
                      [&hosts](int row) {
                        return hosts[row].absence.empty() ? "dispatched" : "missing";
                      }},
                     {"cause", [&hosts](int row) { return hosts[row].absence; }}},
          .numbers = {{"homes", std::move(homes)}, {"homes_on_default", std::move(on_default)}}};
}

ResultTable limits_table(const Dispatch& dispatch) {
  struct Place {
    const std::string* host;
    const Site* site;
    int slot;
  };
  const auto rows = std::make_shared<std::vector<Place>>();
  std::array<std::vector<double>, kHeldColumns.size()> values;
  for (const HeldLimits& held : dispatch.held) {
    for (int site = 0; site < count(held.sites); ++site) {
      for (int slot = 0; slot < dispatch.horizon.slots; ++slot) {
        if (std::isnan(held.most.front()(site, slot))) continue;
        rows->push_back({&held.host, &held.sites[site], slot});
        for (int index = 0; index < count(values); ++index)
          values[index].push_back(held.most[index](site, slot));
      }
    }
  }
  const Horizon& horizon = dispatch.horizon;
  std::vector<std::string> edges = horizon.stamps;
  edges.push_back(Zone::named(horizon.time_zone).format(horizon.slot_start(horizon.slots)));
  ResultTable table{
      .name = "limits",
      .items = count(*rows),
      .labels = {{"host", [rows](int row) { return *(*rows)[row].host; }},
                 {"bus", [rows](int row) { return (*rows)[row].site->bus; }},
                 {"phase", [rows](int row) { return phase_letters((*rows)[row].site->phases); }},
                 {"time", [rows, edges](int row) { return edges[(*rows)[row].slot]; }},
                 {"until", [rows, edges](int row) { return edges[(*rows)[row].slot + 1]; }}}};
  for (int index = 0; index < count(values); ++index)
    table.numbers.push_back({kHeldColumns[index], std::move(values[index])});
  return table;
}

std::vector<HeldLimits> read_held_limits(const std::filesystem::path& folder,
                                         const Horizon& horizon) {
  const FileSystem files;
  if (!files.exists(folder / "limits.csv")) return {};
  const Table table(files.text(folder / "limits.csv"),
                    {.header_words = {"host", "bus", "phase"}, .decimal = DecimalMark::point});
  return LimitsReader(table, horizon).read();
}

}  // namespace sunflock::internal
