#include "workflows/distributed/coordinator/host_registry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace sunflock::internal {
namespace {

using wire::kKind;
using Reason = wire::Unable::Reason;

// Each return costs a new search, so a host that keeps failing is left out.
constexpr int kMostReopenings = 3;

// Of the time left. However many waits there are, some time remains after them.
constexpr double kLongestWaitShare = 0.5;

constexpr double kFirstRepeatS = 1;
constexpr double kLeastRepeatsInWait = 4;

std::string describe_reason(Reason reason) {
  constexpr std::array kTexts{"was restarted", "cannot read its case for this horizon",
                              "has a home with no schedule within its own limits",
                              "cannot write its schedules", "does not hold the earlier plan"};
  return kTexts.at(static_cast<std::size_t>(reason));
}

}  // namespace

HostRegistry::HostRegistry(const Roster& roster, const RunTerms& terms, Channel& channel,
                           const Log& log)
    : roster_(roster),
      terms_(terms),
      channel_(channel),
      log_(log),
      requests_(roster, terms.open.slots, channel, log),
      calls_(roster.hosts.size()) {
  for (const HostEntry& entry : roster.hosts) {
    hosts_.push_back({&entry, forecast_share(entry, terms.open)});
  }
  for (int host = 0; host < count(hosts_); ++host) {
    call(host, terms_.open, kKind<wire::Outline>);
    set_awaited(host, true);
  }
  gather();
  last_wait_s_ = 0;
}

bool HostRegistry::has_newcomers() const {
  return std::ranges::any_of(hosts_, [](const Host& host) { return host.newcomer.has_value(); });
}

void HostRegistry::admit_newcomers() {
  for (int index = 0; index < count(hosts_); ++index) {
    Host& host = hosts_[index];
    std::optional<Share> newcomer = std::exchange(host.newcomer, std::nullopt);
    if (!newcomer) continue;
    if (!host.absence.empty()) log_.note(fmt::format("host {} joins the run", host.entry->name));
    host.share = std::move(*newcomer);
    host.is_active = host.has_taken_part = true;
    host.absence.clear();
    host.proposal_step = step(index);
  }
  has_changed_ = false;
}

HostRegistry::Replies HostRegistry::ask(
    const std::function<std::optional<wire::Body>(int)>& request, std::uint16_t reply_kind) {
  for (int host = 0; host < count(hosts_); ++host) {
    if (!hosts_[host].is_active) continue;
    if (std::optional<wire::Body> body = request(host)) {
      call(host, std::move(*body), reply_kind);
      set_awaited(host, true);
    }
  }
  return gather();
}

void HostRegistry::declare(Status status, double reward_per_kwh) {
  is_declared_ = true;
  for (int host = 0; host < count(hosts_); ++host) {
    call(host, wire::Final{hosts_[host].token, status, reward_per_kwh, hosts_[host].allowance_kw},
         kKind<wire::Done>);
    set_awaited(host, hosts_[host].is_active);
  }
  gather();
}

void HostRegistry::call(int host, wire::Body request, std::uint16_t reply_kind) {
  calls_[host].reply_kind = reply_kind;
  requests_.ask(host, {{terms_.run, 0, round_, hosts_[host].kept_step}, std::move(request)});
}

void HostRegistry::set_awaited(int host, bool is_awaited) {
  awaited_ += static_cast<int>(is_awaited) - static_cast<int>(calls_[host].is_awaited);
  calls_[host].is_awaited = is_awaited;
}

HostRegistry::Replies HostRegistry::gather() {
  Replies replies(hosts_.size());
  if (awaited_ == 0) return replies;
  const Instant began = channel_.now();
  const double wait_s =
      std::clamp(kLongestWaitShare * seconds_between(began, terms_.end), 0.0, roster_.deadline_s);
  requests_.repeat_after(
      std::min(std::max(kFirstRepeatS, 2 * last_wait_s_), wait_s / kLeastRepeatsInWait));

  while (awaited_ > 0) {
    std::optional<RequestTracker::Reply> reply = requests_.next_reply(seconds_after(began, wait_s));
    if (!reply) break;
    try {
      take(reply->host, std::move(reply->body), replies);
    } catch (const wire::Refusal& refusal) {
      requests_.refuse(reply->host, refusal);
    }
  }
  last_wait_s_ = seconds_between(began, channel_.now());

  for (int host = 0; awaited_ > 0; ++host) {
    if (!calls_[host].is_awaited) continue;
    set_awaited(host, false);
    drop(host, fmt::format("did not {} within {:.3g} s",
                           is_declared_ ? "confirm the plan" : "answer", wait_s));
    if (calls_[host].reply_kind != kKind<wire::Outline>) reopen(host);
  }
  return replies;
}

void HostRegistry::take(int host, wire::Body reply, Replies& replies) {
  if (const auto* unable = std::get_if<wire::Unable>(&reply)) {
    return take_unable(host, unable->reason);
  }
  if (reply.index() != calls_[host].reply_kind) {
    throw wire::Refusal(
        fmt::format("its kind is {}, not {}", reply.index(), calls_[host].reply_kind));
  }
  if (auto* outline = std::get_if<wire::Outline>(&reply)) {
    take_outline(host, std::move(*outline));
  } else {
    check_reply(*hosts_[host].entry, hosts_[host].share, reply);
    replies[host] = std::move(reply);
  }
  requests_.close(host);
  set_awaited(host, false);
}

void HostRegistry::take_outline(int index, wire::Outline outline) {
  Host& host = hosts_[index];
  const std::uint64_t token = outline.token;
  host.newcomer = checked_share(*host.entry, std::move(outline), terms_.open);
  if (std::exchange(host.token, token) != token) host.kept_step = 0;
  has_changed_ = true;
}

// A request to open stays open, for an agent that is started again with a corrected case.
void HostRegistry::take_unable(int host, Reason reason) {
  const bool was_opening = calls_[host].reply_kind == kKind<wire::Outline>;
  if (hosts_[host].is_active || was_opening) drop(host, describe_reason(reason));
  hosts_[host].kept_step = 0;
  if (!was_opening) requests_.close(host);
  const bool may_return = !was_opening && reopen(host);
  set_awaited(host, may_return && calls_[host].is_awaited);
}

void HostRegistry::drop(int index, const std::string& absence) {
  Host& host = hosts_[index];
  has_changed_ = has_changed_ || host.is_active;
  host.is_active = false;
  if (std::exchange(host.absence, absence) == absence) return;
  log_.note(fmt::format("host {} {}", host.entry->name, absence));
}

bool HostRegistry::reopen(int host) {
  if (is_declared_ || ++calls_[host].reopenings > kMostReopenings) {
    requests_.close(host);
    return false;
  }
  call(host, terms_.open, kKind<wire::Outline>);
  return true;
}

}  // namespace sunflock::internal
