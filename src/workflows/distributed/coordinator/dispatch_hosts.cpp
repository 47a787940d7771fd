#include "workflows/distributed/coordinator/dispatch_hosts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text/limits.hpp"
#include "workflows/dispatch/feeder_limits.hpp"

namespace sunflock::internal {
namespace {

constexpr double kClosingS = 1;
constexpr double kMostWatts = 1e12;

bool are_within(std::span<const double> values, double most) {
  return std::ranges::all_of(values, [most](double value) { return value >= 0 && value <= most; });
}

void check_wishes(const wire::Wishes& wishes, const wire::OpenDispatch& terms) {
  const auto& [sites, groups, peak_var] = wishes.sums;
  if (wishes.homes < 1 || wishes.homes > limits::kHomes)
    throw wire::Refusal(fmt::format("it counts {} homes", wishes.homes));
  if (sites.empty() == terms.shares_feeder)
    throw wire::Refusal("it must name sites if, and only if, the feeder is shared");
  if (std::ranges::adjacent_find(sites, std::not_fn(SiteBefore())) != sites.end())
    throw wire::Refusal("its sites are repeated or out of order");
  wire::check_shape(peak_var, count(sites), sites.empty() ? 0 : terms.slots, "peak_var");
  if (!are_within(peak_var.values(), kMostWatts)) throw wire::Refusal("peak_var is out of range");
  for (const WishGroup& group : groups) {
    wire::check_size(group.homes, terms.slots, "homes");
    wire::check_size(group.watts, terms.slots, "watts");
    if (group.site >= count(sites) || group.size >= kWishSizes ||
        !are_within(group.homes, wishes.homes) || !are_within(group.watts, kMostWatts))
      throw wire::Refusal("a group's site, size, homes or watts is out of range");
  }
}

void check_curves(const wire::Curves& curves, int homes, int slots) {
  wire::check_size(curves.load_kw, slots, "load_kw");
  wire::check_size(curves.pv_kw, slots, "pv_kw");
  if (curves.homes_on_default > homes) throw wire::Refusal("homes_on_default is above its homes");
  const auto is_curve = [](const std::vector<PowerAtPrice>& curve) {
    return !curve.empty() && std::ranges::is_sorted(curve, {}, &PowerAtPrice::from_price_per_kwh);
  };
  if (count(curves.power) != slots || !std::ranges::all_of(curves.power, is_curve))
    throw wire::Refusal("it needs a curve for each slot, in order of price");
}

const char* cause_of(wire::Unable::Reason reason, bool was_opening) {
  if (reason == wire::Unable::Reason::cannot_write) return "cannot write its controls";
  if (reason != wire::Unable::Reason::out_of_step) return "cannot read its case for this horizon";
  return was_opening ? "has an agent of protocol 1, which plans but cannot dispatch until it is "
                       "upgraded"
                     : "was restarted";
}

}  // namespace

DispatchHosts::DispatchHosts(const Roster& roster, std::uint64_t run,
                             const wire::OpenDispatch& terms, Channel& channel, const Log& log)
    : deadline_s_(roster.deadline_s),
      run_(run),
      terms_(terms),
      channel_(channel),
      requests_(roster, terms.slots, channel, log, wire::largest_dispatch_body) {
  for (const HostEntry& entry : roster.hosts) {
    requests_.ask(count(hosts_), {{run}, terms});
    hosts_.push_back({&entry});
  }
  drop_silent(gather(present(), wire::kKind<wire::Wishes>, deadline_s_));
}

std::vector<bool> DispatchHosts::present() const {
  std::vector<bool> flags;
  flags.reserve(hosts_.size());
  for (const DispatchHost& host : hosts_) flags.push_back(host.is_present());
  return flags;
}

bool DispatchHosts::ask(bool is_final, const std::function<wire::Outlook(int)>& outlook) {
  const std::vector<bool> asked = present();
  for (int host = 0; host < count(hosts_); ++host) {
    if (!asked[host]) continue;
    wire::Outlook request = outlook(host);
    request.is_final = is_final;
    requests_.ask(host, {{run_}, std::move(request)});
  }
  drop_silent(gather(asked, is_final ? wire::kKind<wire::Curves> : wire::kKind<wire::Position>,
                     deadline_s_));
  return present() == asked;
}

void DispatchHosts::close() {
  for (int host = 0; host < count(hosts_); ++host) requests_.ask(host, {{run_}, wire::Close{}});
  gather(present(), wire::kKind<wire::Done>, std::min(kClosingS, deadline_s_));
  channel_.flush(seconds_after(channel_.now(), kClosingS));
}

std::vector<int> DispatchHosts::gather(std::vector<bool> is_awaited, std::uint16_t reply_kind,
                                       double wait_s) {
  const Instant until = seconds_after(channel_.now(), wait_s);
  requests_.repeat_after(std::min(1.0, wait_s / 4));
  for (auto awaited = std::ranges::count(is_awaited, true); awaited > 0;) {
    std::optional<RequestTracker::Reply> reply = requests_.next_reply(until);
    if (!reply) break;
    try {
      take(hosts_[reply->host], std::move(reply->body), reply_kind);
    } catch (const wire::Refusal& refusal) {
      requests_.refuse(reply->host, refusal);
      continue;
    }
    requests_.close(reply->host);
    awaited -= is_awaited[reply->host] ? 1 : 0;
    is_awaited[reply->host] = false;
  }
  std::vector<int> silent;
  for (int host = 0; host < count(hosts_); ++host) {
    if (is_awaited[host]) silent.push_back(host);
  }
  return silent;
}

void DispatchHosts::drop_silent(const std::vector<int>& hosts) {
  for (const int host : hosts) {
    requests_.close(host);
    hosts_[host].absence = fmt::format("did not answer within {:.3g} s", deadline_s_);
  }
}

void DispatchHosts::take(DispatchHost& host, wire::Body reply, std::uint16_t reply_kind) const {
  if (reply_kind == wire::kKind<wire::Done>) return;
  if (const auto* unable = std::get_if<wire::Unable>(&reply)) {
    host.absence = cause_of(unable->reason, reply_kind == wire::kKind<wire::Wishes>);
  } else if (reply.index() != reply_kind) {
    throw wire::Refusal(fmt::format("its kind is {}, not {}", reply.index(), reply_kind));
  } else if (auto* wishes = std::get_if<wire::Wishes>(&reply)) {
    check_wishes(*wishes, terms_);
    host.wishes = std::move(*wishes);
  } else if (auto* position = std::get_if<wire::Position>(&reply)) {
    wire::check_size(position->grid_kw, terms_.slots, "grid_kw");
    host.position = std::move(*position);
  } else if (auto* curves = std::get_if<wire::Curves>(&reply)) {
    check_curves(*curves, host.wishes.homes, terms_.slots);
    host.curves = std::move(*curves);
  }
}

}  // namespace sunflock::internal
