#include "workflows/distributed/coordinator/feeder_room.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "io/text/number.hpp"

namespace sunflock::internal {
namespace {

constexpr int kReactive = 2;
constexpr int kHeldParts = 3;
constexpr double kPerKilo = 1000;

void add_to(std::span<double> sum, std::span<const double> values, double factor = 1) {
  for (int slot = 0; slot < count(sum); ++slot)
    sum[slot] += std::isnan(values[slot]) ? 0 : factor * values[slot];
}

// At the sites of both, the greater of the two where both are known, or else the known one.
HeldLimits greater_of(const HeldLimits& left, const HeldLimits& right, int slots) {
  std::set<Site, SiteBefore> sites(left.sites.begin(), left.sites.end());
  sites.insert(right.sites.begin(), right.sites.end());
  HeldLimits both{left.host, {sites.begin(), sites.end()}};
  both.most.fill(Matrix(count(sites), slots, kMissing));
  for (const HeldLimits* each : {&left, &right}) {
    for (int site = 0; site < count(each->sites); ++site) {
      const auto at = std::ranges::lower_bound(both.sites, each->sites[site], SiteBefore());
      for (int part = 0; part < kHeldParts; ++part) {
        const std::span<double> most =
            both.most[part].row(static_cast<int>(at - both.sites.begin()));
        std::ranges::transform(most, each->most[part].row(site), most.begin(),
                               [](double one, double other) { return std::fmax(one, other); });
      }
    }
  }
  return both;
}

bool is_known_at(const HeldLimits& held, int slot) {
  for (int site = 0; site < count(held.sites); ++site) {
    if (!std::isnan(held.most.front()(site, slot))) return true;
  }
  return false;
}

}  // namespace

FeederRoom::FeederRoom(const Grid& grid, int slots, std::span<const DispatchHost> hosts,
                       std::vector<HeldLimits> earlier)
    : grid_(grid), slots_(slots), hosts_(hosts), listed_(hosts.size()) {
  std::map<std::string_view, int> numbers;
  for (const DispatchHost& host : hosts) {
    numbers[host.entry->name] = count(held_);
    held_.push_back({host.entry->name});
    for (const HostSite& listed : host.entry->sites) rows_[listed.site] = 0;
  }
  std::set<std::string_view> buses;
  for (const Bus& bus : grid.feeder.buses) buses.insert(bus.name);
  for (HeldLimits& held : earlier) {
    for (const Site& site : held.sites) {
      if (buses.contains(site.bus) && (grid.phases == 3 || site.phases == Phases::abc))
        rows_[site] = 0;
    }
    if (const auto found = numbers.find(held.host); found != numbers.end()) {
      held_[found->second] = std::move(held);
    } else if (is_known_at(held, 0)) {
      held_.push_back(std::move(held));
    }
  }
  for (int next = 0; auto& [site, row] : rows_) row = next++;
  for (int host = 0; host < count(hosts); ++host) {
    for (const HostSite& listed : hosts[host].entry->sites)
      listed_[host][listed.site] = rows_.at(listed.site);
  }
  learn_usual_home();
}

int FeederRoom::row_of(int host, const Site& site) const {
  const auto found = listed_[host].find(site);
  return found == listed_[host].end() ? -1 : found->second;
}

void FeederRoom::learn_usual_home() {
  usual_home_ = Matrix(kHeldParts, slots_);
  double homes = 0;
  for (const DispatchHost& host : hosts_) {
    const MeterWishes& sums = host.wishes.sums;
    homes += host.wishes.homes;
    for (const WishGroup& group : sums.groups)
      add_to(usual_home_.row(group.is_import ? 1 : 0), group.watts);
    for (int site = 0; site < sums.peak_var.rows(); ++site)
      add_to(usual_home_.row(kReactive), sums.peak_var.row(site));
  }
  for (double& value : usual_home_.values()) value /= kPerKilo * std::max(homes, 1.0);
}

// Where a host has no controls, each of its homes is taken to use all that the usual one wishes
// for.
HeldLimits FeederRoom::assumed(int host) const {
  if (host >= count(hosts_)) return held_[host];
  const std::vector<HostSite>& sites = hosts_[host].entry->sites;
  HeldLimits usual;
  usual.most.fill(Matrix(count(sites), slots_, kMissing));
  for (const HostSite& listed : sites) usual.sites.push_back(listed.site);
  for (int slot = 0; slot < slots_; ++slot) {
    if (is_known_at(held_[host], slot)) continue;
    for (int site = 0; site < count(sites); ++site) {
      const std::array limits{sites[site].export_limit_kw, sites[site].import_limit_kw, kNoLimit};
      for (int part = 0; part < kHeldParts; ++part)
        usual.most[part](site, slot) =
            std::min(sites[site].homes * usual_home_(part, slot), limits[part]);
    }
  }
  return greater_of(held_[host], usual, slots_);
}

MeterWishes FeederRoom::sum_present() const {
  MeterWishes all{.peak_var = Matrix(count(rows_), slots_)};
  for (const auto& [site, row] : rows_) all.sites.push_back(site);
  std::map<std::tuple<int, bool, int>, WishGroup> groups;
  for (int host = 0; host < count(hosts_); ++host) {
    if (!hosts_[host].is_present()) continue;
    const MeterWishes& own = hosts_[host].wishes.sums;
    for (int site = 0; site < count(own.sites); ++site) {
      if (const int row = row_of(host, own.sites[site]); row >= 0)
        add_to(all.peak_var.row(row), own.peak_var.row(site));
    }
    for (const WishGroup& group : own.groups) {
      const int row = row_of(host, own.sites[group.site]);
      if (row < 0) continue;
      WishGroup& sum = groups[{row, group.is_import, group.size}];
      if (sum.homes.empty())
        sum = {row, group.is_import, group.size, Series(slots_), Series(slots_)};
      add_to(sum.homes, group.homes);
      add_to(sum.watts, group.watts);
    }
  }
  for (auto& [key, group] : groups) all.groups.push_back(std::move(group));
  return all;
}

void FeederRoom::share() {
  if (std::ranges::none_of(hosts_, &DispatchHost::is_present)) return;
  MeterWishes wishes = sum_present();
  const Matrix zero_kw(count(rows_), slots_);
  SitePowers taken_kw{zero_kw, zero_kw};
  for (int host = 0; host < count(held_); ++host) {
    if (host < count(hosts_) && hosts_[host].is_present()) continue;
    const HeldLimits held = assumed(host);
    for (int site = 0; site < count(held.sites); ++site) {
      const auto row = rows_.find(held.sites[site]);
      if (row == rows_.end()) continue;
      for (int end = 0; end < kReactive; ++end)
        add_to(taken_kw[end].row(row->second), held.most[end].row(site));
      add_to(wishes.peak_var.row(row->second), held.most[kReactive].row(site), kPerKilo);
    }
  }
  allowance_kw_ = allow_wishes(grid_, wishes, taken_kw);
}

SitePowers FeederRoom::allowance_kw(int host) const {
  const std::vector<Site>& sites = hosts_[host].wishes.sums.sites;
  const Matrix zero_kw(count(sites), slots_);
  SitePowers own_kw{zero_kw, zero_kw};
  for (int site = 0; site < count(sites); ++site) {
    const int row = row_of(host, sites[site]);
    for (int end = 0; row >= 0 && end < count(own_kw); ++end)
      std::ranges::copy(allowance_kw_[end].row(row), own_kw[end].row(site).begin());
  }
  return own_kw;
}

HeldLimits FeederRoom::offered(int host) const {
  const MeterWishes& wishes = hosts_[host].wishes.sums;
  auto [export_kw, import_kw] = usable_kw(wishes, allowance_kw(host));
  Matrix kvar = wishes.peak_var;
  for (double& value : kvar.values()) value /= kPerKilo;
  return {hosts_[host].entry->name,
          wishes.sites,
          {std::move(export_kw), std::move(import_kw), std::move(kvar)}};
}

void FeederRoom::offer() {
  for (int host = 0; host < count(hosts_); ++host) {
    if (hosts_[host].is_present()) held_[host] = greater_of(assumed(host), offered(host), slots_);
  }
}

std::vector<HeldLimits> FeederRoom::held() const {
  std::vector<HeldLimits> all = held_;
  for (int host = 0; host < count(hosts_); ++host) {
    if (hosts_[host].is_present()) all[host] = offered(host);
  }
  return all;
}

bool FeederRoom::has_limits(int host) const { return is_known_at(held_[host], 0); }

std::vector<Site> FeederRoom::unlisted_sites(int host) const {
  std::vector<Site> sites = hosts_[host].wishes.sums.sites;
  std::erase_if(sites, [&](const Site& site) { return row_of(host, site) >= 0; });
  return sites;
}

}  // namespace sunflock::internal
