#include "workflows/distributed/coordinator/remote_fleet.hpp"

#include <algorithm>
#include <map>
#include <string_view>

#include "engine/numerics/dot.hpp"
#include "workflows/planning/open_slots.hpp"

namespace sunflock::internal {

using wire::kKind;

RemoteFleet::RemoteFleet(HostRegistry& registry,
                         std::function<void(const PriceSignal&)> before_signal)
    : registry_(registry),
      hosts_(registry.hosts()),
      before_signal_(std::move(before_signal)),
      past_slots_(registry.terms().past_slots),
      slots_(registry.terms().open_slots()),
      slot_hours_(registry.terms().slot_minutes / 60.0),
      kept_parts_(hosts_.size()) {
  number_sites();
  const int sites = count(outline_.sites);
  outline_.weight_kw.resize(sites);
  outline_.reactive_kvar = Matrix(sites, past_slots_ + slots_);
  for (int host = 0; host < count(hosts_); ++host) add_outline(host);
  whole_outline_ = outline_;
  outline_.reactive_kvar = open_part(outline_.reactive_kvar, past_slots_);
  proposal_.grid_kw = kept_.grid_kw = Matrix(sites, slots_);
  add_up_proposals();
}

// From the roster alone, so that the rows are the same in each search.
void RemoteFleet::number_sites() {
  std::map<std::pair<std::string_view, Phases>, int> known;
  for (const Host& host : hosts_) {
    std::vector<int> listed_rows;
    for (const HostSite& listed : host.entry->sites) {
      const auto [at, is_new] =
          known.try_emplace({listed.site.bus, listed.site.phases}, count(outline_.sites));
      if (is_new) outline_.sites.push_back(listed.site);
      listed_rows.push_back(at->second);
    }
    std::vector<int>& rows = rows_.emplace_back();
    for (const int listed : host.share.listed) rows.push_back(listed_rows[listed]);
  }
}

void RemoteFleet::add_outline(int host) {
  const wire::Outline& part = hosts_[host].share.outline;
  const bool is_active = hosts_[host].is_active;
  const int last_column = part.reactive_kvar.columns() - 1;
  for (int site = 0; site < count(rows_[host]); ++site) {
    const int row = rows_[host][site];
    if (is_active) outline_.weight_kw[row] += part.weight_kw[site];
    for (int slot = 0; slot < past_slots_ + slots_; ++slot) {
      outline_.reactive_kvar(row, slot) += part.reactive_kvar(site, std::min(slot, last_column));
    }
  }
  if (is_active) outline_.flexible_homes += part.flexible_homes;
}

Matrix RemoteFleet::rows_of(int host, const Matrix& whole) const {
  Matrix part(count(rows_[host]), slots_);
  for (int site = 0; site < part.rows(); ++site) {
    std::ranges::copy(whole.row(rows_[host][site]), part.row(site).begin());
  }
  return part;
}

void RemoteFleet::add_rows(int host, const Matrix& part, Matrix& whole, int first_slot) const {
  for (int site = 0; site < part.rows(); ++site) {
    const std::span<double> sum = whole.row(rows_[host][site]).subspan(first_slot, part.columns());
    std::ranges::transform(sum, part.row(site), sum.begin(), std::plus());
  }
}

void RemoteFleet::add_whole_kept(int host, Matrix& whole) const {
  add_rows(host, hosts_[host].share.outline.past.grid_kw, whole);
  add_rows(host, kept_parts_[host].grid_kw, whole, past_slots_);
}

Matrix RemoteFleet::whole_kept_kw() const {
  Matrix whole(count(outline_.sites), past_slots_ + slots_);
  for (int host = 0; host < count(hosts_); ++host) add_whole_kept(host, whole);
  return whole;
}

PastCost RemoteFleet::past_cost() const {
  PastCost total;
  for (const Host& host : hosts_) {
    total.bills += host.share.outline.past.bills;
    total.wear += host.share.outline.past.wear_cost;
  }
  return total;
}

void RemoteFleet::clear(Proposal& sums) const {
  sums = {std::move(sums.grid_kw), Series(slots_)};
  sums.grid_kw.fill(0);
}

// An absent host's homes are constants: they do not move, and nothing about them is relaxed.
void RemoteFleet::add_proposal(int host, const Proposal& part, Proposal& whole) const {
  add_rows(host, part.grid_kw, whole.grid_kw);
  whole.bills += part.bills;
  whole.wear_cost += part.wear_cost;
  if (!hosts_[host].is_active) {
    whole.relaxed_cost += part.bills + part.wear_cost;
    return;
  }
  std::ranges::transform(whole.movement_kw, part.movement_kw, whole.movement_kw.begin(),
                         std::plus());
  whole.relaxed_cost += part.relaxed_cost;
  whole.unfollowable += part.unfollowable;
  whole.inexact += part.inexact;
  whole.modes_changed += part.modes_changed;
  whole.unmatched += part.unmatched;
}

void RemoteFleet::add_up_proposals() {
  clear(proposal_);
  for (int host = 0; host < count(hosts_); ++host) add_proposal(host, present(host), proposal_);
}

void RemoteFleet::respond(const PriceSignal& signal) {
  before_signal_(signal);
  registry_.next_round();
  HostRegistry::Replies replies = registry_.ask(
      [&](int host) {
        return PriceSignal{rows_of(host, signal.price_per_kwh),
                           signal.penalty_per_kwh,
                           signal.relaxation,
                           signal.restart,
                           signal.modes,
                           signal.mode_pull,
                           signal.turn,
                           signal.turns};
      },
      kKind<wire::Sums>);
  for (int host = 0; host < count(hosts_); ++host) {
    std::optional<wire::Body>& reply = replies[host];
    if (!reply) continue;
    hosts_[host].share.outline.present = std::get<wire::Sums>(std::move(*reply));
    hosts_[host].proposal_step = registry_.step(host);
  }
  add_up_proposals();
}

LeastCost RemoteFleet::least_cost(const Matrix& price_per_kwh) {
  const HostRegistry::Replies replies = registry_.ask(
      [&](int host) { return wire::AskLeastCost{rows_of(host, price_per_kwh)}; }, kKind<LeastCost>);
  LeastCost total;
  for (int host = 0; host < count(hosts_); ++host) {
    LeastCost least;
    if (const std::optional<wire::Body>& reply = replies[host]) {
      least = std::get<LeastCost>(*reply);
    } else {
      const Proposal& fixed = present(host);
      least.relaxed = least.fixed =
          fixed.bills + fixed.wear_cost +
          slot_hours_ * dot(rows_of(host, price_per_kwh).values(), fixed.grid_kw.values());
    }
    total.relaxed += least.relaxed;
    total.fixed += least.fixed;
  }
  return total;
}

// A host that is asked twice at the same prices answers with its binaries, if it knows how.
double RemoteFleet::least_integer_cost(const Matrix& price_per_kwh) {
  least_cost(price_per_kwh);
  return least_cost(price_per_kwh).relaxed;
}

// Most hosts need not be asked: the header of their next request tells them what to keep.
const Proposal& RemoteFleet::keep() {
  for (Host& host : hosts_) host.kept_step = host.is_active ? host.proposal_step : 0;
  const auto must_ask = [&](int host) { return !hosts_[host].share.outline.present.keeps_as_is; };
  HostRegistry::Replies replies = registry_.ask(
      [&](int host) { return must_ask(host) ? std::optional(wire::Keep{}) : std::nullopt; },
      kKind<wire::Sums>);
  clear(kept_);
  for (int host = 0; host < count(hosts_); ++host) {
    if (std::optional<wire::Body>& reply = replies[host]) {
      kept_parts_[host] = std::get<wire::Sums>(std::move(*reply)).proposal;
    } else {
      kept_parts_[host] = present(host);
      if (must_ask(host)) hosts_[host].kept_step = 0;
    }
    add_proposal(host, kept_parts_[host], kept_);
  }
  return kept_;
}

// A host that does not answer neither gains nor loses by the plan.
AloneOutcome RemoteFleet::plan_alone() {
  const HostRegistry::Replies replies =
      registry_.ask([](int /*host*/) { return wire::AskAlone{}; }, kKind<AloneOutcome>);
  AloneOutcome total{Matrix(count(outline_.sites), past_slots_ + slots_)};
  for (int host = 0; host < count(hosts_); ++host) {
    const std::optional<wire::Body>& reply = replies[host];
    if (!reply) {
      const wire::Past& past = hosts_[host].share.outline.past;
      add_whole_kept(host, total.grid_kw);
      total.cost +=
          past.bills + past.wear_cost + kept_parts_[host].bills + kept_parts_[host].wear_cost;
      continue;
    }
    const auto& alone = std::get<AloneOutcome>(*reply);
    add_rows(host, alone.grid_kw, total.grid_kw);
    total.cost += alone.cost;
    total.losses += alone.losses;
    total.shifted_kwh += alone.shifted_kwh;
  }
  return total;
}

}  // namespace sunflock::internal
