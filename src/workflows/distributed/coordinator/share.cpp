#include "workflows/distributed/coordinator/share.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "io/text/words.hpp"
#include "workflows/distributed/wire/codec.hpp"

namespace sunflock::internal {
namespace {

using wire::Refusal;

constexpr double kSlackKwPerHome = 1e-4;
constexpr double kLargestKw = 1e9;        // Where a connection has no limit.
constexpr double kMostKvarPerKw = 20;     // Of both limits together: a power factor of 0.05.
constexpr double kLeastKvarAllowed = 10;  // For each home: its limits may be near zero.

void check_within(std::span<const double> values, double least, double most, std::string_view field,
                  const Site& site) {
  for (int slot = 0; slot < count(values); ++slot) {
    if (values[slot] >= least && values[slot] <= most) continue;
    throw Refusal(fmt::format(
        "{} at bus {} is {:g} in slot {}, beyond the host's connection limits of {:.4g} "
        "to {:.4g}",
        field, in_quotes(site.bus), values[slot], slot, least, most));
  }
}

void check_power(const HostEntry& host, const Share& share, const Matrix& grid_kw, int slots) {
  wire::check_shape(grid_kw, count(share.listed), slots, "grid_kw");
  for (int row = 0; row < grid_kw.rows(); ++row) {
    const HostSite& listed = host.sites[share.listed[row]];
    const double slack_kw = kSlackKwPerHome * listed.homes;
    check_within(grid_kw.row(row), -std::min(listed.export_limit_kw + slack_kw, kLargestKw),
                 std::min(listed.import_limit_kw + slack_kw, kLargestKw), "grid_kw", listed.site);
  }
}

void check_homes(int homes, const HostEntry& host) {
  if (homes <= host.homes()) return;
  throw Refusal(fmt::format("it counts {} homes, but the host has {}", homes, host.homes()));
}

void check_proposal(const HostEntry& host, const Share& share, const Proposal& sums, int slots) {
  check_power(host, share, sums.grid_kw, slots);
  wire::check_size(sums.movement_kw, slots, "movement_kw");
  if (std::ranges::min(sums.movement_kw) < 0) throw Refusal("movement_kw is negative");
  check_homes(std::max({sums.unfollowable, sums.inexact, sums.modes_changed, sums.unmatched}),
              host);
}

void check_constants(const HostEntry& host, const Share& share, int slots) {
  const wire::Outline& outline = share.outline;
  const int sites = count(share.listed);
  const bool is_mean = outline.reactive_kvar.columns() == 1;
  wire::check_size(outline.weight_kw, sites, "weight_kw");
  wire::check_shape(outline.reactive_kvar, sites, is_mean ? 1 : slots, "reactive_kvar");
  check_homes(outline.flexible_homes, host);
  for (int row = 0; row < sites; ++row) {
    const double weight_kw = outline.weight_kw[row];
    if (weight_kw < 0 || weight_kw > kLargestKw) {
      throw Refusal(fmt::format("a weight is {:g} kW, not 0 to {:g}", weight_kw, kLargestKw));
    }
    const HostSite& listed = host.sites[share.listed[row]];
    const double most =
        std::min(kMostKvarPerKw * (listed.import_limit_kw + listed.export_limit_kw) +
                     kLeastKvarAllowed * listed.homes,
                 kLargestKw);
    check_within(outline.reactive_kvar.row(row), -most, most, "reactive_kvar", listed.site);
  }
  if ((outline.flexible_homes > 0) != (std::ranges::max(outline.weight_kw) > 0)) {
    throw Refusal("weight_kw and flexible_homes disagree on whether any home can move");
  }
}

std::vector<int> find_listed(const HostEntry& host, const std::vector<Site>& sites) {
  std::map<std::pair<std::string_view, Phases>, int> unused;
  for (int index = 0; index < count(host.sites); ++index) {
    unused[{host.sites[index].site.bus, host.sites[index].site.phases}] = index;
  }
  std::vector<int> listed;
  listed.reserve(sites.size());
  for (const Site& site : sites) {
    const auto found = unused.extract({site.bus, site.phases});
    if (found.empty()) {
      throw Refusal(
          fmt::format("bus {} on phase {} is repeated, or is not the host's in hosts.table",
                      in_quotes(site.bus), phase_letters(site.phases)));
    }
    listed.push_back(found.mapped());
  }
  if (listed.empty()) throw Refusal("it has no sites");
  return listed;
}

}  // namespace

Share forecast_share(const HostEntry& host, const wire::Open& terms) {
  const int sites = count(host.sites);
  Share share{{.weight_kw = Series(sites), .reactive_kvar = Matrix(sites, terms.slots)},
              std::vector<int>(sites)};
  std::iota(share.listed.begin(), share.listed.end(), 0);
  Proposal& proposal = share.outline.present.proposal;
  proposal = {Matrix(sites, terms.open_slots()), Series(terms.open_slots())};
  Matrix& past_kw = share.outline.past.grid_kw = Matrix(sites, terms.past_slots);
  const double homes = host.homes();
  for (int row = 0; row < sites; ++row) {
    const HostSite& listed = host.sites[row];
    for (int slot = 0; slot < count(host.forecast_kw); ++slot) {
      double& kw = slot < terms.past_slots ? past_kw(row, slot)
                                           : proposal.grid_kw(row, slot - terms.past_slots);
      kw = std::clamp(host.forecast_kw[slot] * listed.homes / homes, -listed.export_limit_kw,
                      listed.import_limit_kw);
    }
  }
  return share;
}

Share checked_share(const HostEntry& host, wire::Outline outline, const wire::Open& terms) {
  Share share{.listed = find_listed(host, outline.sites)};
  share.outline = std::move(outline);
  check_constants(host, share, terms.slots);
  check_proposal(host, share, share.outline.present.proposal, terms.open_slots());
  check_power(host, share, share.outline.past.grid_kw, terms.past_slots);
  return share;
}

void check_reply(const HostEntry& host, const Share& share, const wire::Body& reply) {
  const int slots = share.outline.present.proposal.grid_kw.columns();
  if (const auto* sums = std::get_if<wire::Sums>(&reply)) {
    check_proposal(host, share, sums->proposal, slots);
  } else if (const auto* alone = std::get_if<AloneOutcome>(&reply)) {
    check_power(host, share, alone->grid_kw, share.outline.past.grid_kw.columns() + slots);
    if (alone->losses < 0 || alone->shifted_kwh < 0) {
      throw Refusal("losses or shifted_kwh is negative");
    }
  }
}

}  // namespace sunflock::internal
