#include "workflows/distributed/coordinator/remote_dispatch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "engine/control/curves.hpp"
#include "io/text/words.hpp"
#include "workflows/dispatch/dispatch_once.hpp"
#include "workflows/dispatch/given_forecasts.hpp"
#include "workflows/dispatch/market_side.hpp"
#include "workflows/distributed/coordinator/feeder_room.hpp"

namespace sunflock::internal {
namespace {

constexpr double kDispatchPatienceS = 60;  // A host waits this much longer than the deadline.
constexpr std::size_t kMostHostWarnings = 20;

// The rounds of risk change only the states' prices, which are a small part of an outlook.
bool differ_only_in_prices(const PriceOutlook& left, const PriceOutlook& right) {
  const auto same_chances = [](const PriceStates& one, const PriceStates& other) {
    return one.chance == other.chance && one.next == other.next;
  };
  const auto same_states = [&](const PriceStates& one, const PriceStates& other) {
    return one.price_per_kwh == other.price_per_kwh && same_chances(one, other);
  };
  const auto same_bands = [&](const PriceBands& one, const PriceBands& other) {
    return one.from_price_per_kwh == other.from_price_per_kwh && one.likely == other.likely &&
           std::ranges::equal(one.blocks, other.blocks, same_states);
  };
  return std::ranges::equal(left.slots, right.slots, same_chances) &&
         std::ranges::equal(left.bands, right.bands, same_bands);
}

void add_series(Series& sum, const Series& values) {
  std::ranges::transform(values, sum, sum.begin(), std::plus());
}

// A host's curves, or its forecast at every price, as if they were one home's.
HomeControls as_one_home(const DispatchHost& host, const PriceOutlook& prices) {
  HomeControls rows;
  for (int slot = 0; slot < count(prices.bands); ++slot) {
    const double lowest = prices.bands[slot].from_price_per_kwh.front();
    const Series& forecast_kw = host.entry->forecast_kw;
    const std::vector<PowerAtPrice> flat{{lowest, forecast_kw.empty() ? 0 : forecast_kw[slot]}};
    for (const auto& [price, kw] : host.is_present() ? host.curves.power[slot] : flat)
      rows.push_back({.from_price_per_kwh = price, .expected_grid_kw = kw, .slot = slot});
  }
  return rows;
}

class RemoteTurn {
 public:
  RemoteTurn(const LiveCase& live, const Roster& roster, Channel& channel,
             const RemoteDispatchOptions& options)
      : live_(live),
        options_(options),
        horizon_(live.problem.horizon),
        stretch_(horizon_),
        hosts_(roster, options.run,
               {horizon_.start, horizon_.slots, horizon_.slot_minutes,
                live.problem.grid.phases == 3, has_shared_limits(live.problem.grid),
                roster.deadline_s + kDispatchPatienceS, options.now, live.histories.price_factor},
               channel, options.log) {
    if (!has_shared_limits(live.problem.grid)) return;
    room_.emplace(live.problem.grid, horizon_.slots, hosts_.all(), options.held);
    room_->share();
  }

  void take() {
    const OwnForecasts own = with_given_forecasts(live_.histories);
    const PriceForecast prices =
        MarketSide(live_, stretch_, own)
            .forecast(stretch_.moment(options_.now, horizon_.slots), horizon_.slots,
                      [this](const PriceOutlook& tried) { return position(tried); });
    // A host that is lost now may keep wider limits than it was offered, so the rest go again.
    do {
      if (room_) room_->offer();
    } while (!ask(prices.outlook, true) && room_);
    options_.save(conclude(prices));
    hosts_.close();
  }

 private:
  // Returns whether every present host answered.
  bool ask(const PriceOutlook& prices, bool is_final) {
    wire::Outlook common;
    if (differ_only_in_prices(prices, sent_)) {
      common.price_per_kwh = Matrix(horizon_.slots, kPriceStates);
      for (int slot = 0; slot < horizon_.slots; ++slot)
        std::ranges::copy(prices.slots[slot].price_per_kwh, common.price_per_kwh.row(slot).begin());
    } else {
      common.prices = sent_ = prices;
    }
    const bool have_all_answered = hosts_.ask(is_final, [&](int host) {
      wire::Outlook outlook = common;
      if (room_ && outlook.price_per_kwh.empty()) outlook.allowance_kw = room_->allowance_kw(host);
      return outlook;
    });
    if (!have_all_answered && room_) {
      room_->share();
      sent_ = {};
    }
    return have_all_answered;
  }

  Series position(const PriceOutlook& prices) {
    ask(prices, false);
    Series grid_kw(horizon_.slots);
    for (const DispatchHost& host : hosts_.all())
      add_series(grid_kw, host.is_present() ? host.position.grid_kw : host.entry->forecast_kw);
    return grid_kw;
  }

  Dispatch conclude(const PriceForecast& prices) const {
    Dispatch dispatch{.at = options_.now,
                      .horizon = horizon_,
                      .price_per_kwh = prices.median_per_kwh,
                      .load_kw = Series(horizon_.slots),
                      .pv_kw = Series(horizon_.slots),
                      .warnings = live_.problem.warnings,
                      .run = options_.run};
    std::vector<HomeControls> parts;
    for (const DispatchHost& host : hosts_.all()) {
      parts.push_back(as_one_home(host, prices.outlook));
      if (!host.is_present()) {
        dispatch.hosts.push_back({host.entry->name, host.entry->homes(), 0, host.absence});
        continue;
      }
      dispatch.hosts.push_back({host.entry->name, host.wishes.homes, host.curves.homes_on_default});
      add_series(dispatch.load_kw, host.curves.load_kw);
      add_series(dispatch.pv_kw, host.curves.pv_kw);
    }
    dispatch.curves = sum_curves(parts, horizon_.slots);
    if (room_) dispatch.held = room_->held();
    warn_of_old_prices(live_, dispatch);
    warn_of_hosts(dispatch.warnings);
    return dispatch;
  }

  void warn_of_hosts(std::vector<std::string>& all) const {
    std::vector<std::string> warnings;
    for (int host = 0; host < count(hosts_.all()); ++host) {
      for (const std::string& finding : findings(host))
        warnings.push_back(fmt::format("host {} {}", hosts_.all()[host].entry->name, finding));
    }
    for (const HeldLimits& held : room_ ? room_->removed() : std::span<const HeldLimits>()) {
      warnings.push_back(fmt::format(
          "host {} is no longer in hosts.table: its room on the feeder is kept until its last "
          "controls end",
          held.host));
    }
    const std::size_t shown = std::min(warnings.size(), kMostHostWarnings);
    std::copy_n(warnings.begin(), shown, std::back_inserter(all));
    if (shown < warnings.size())
      all.push_back(counted(warnings.size() - shown, "more warning") + " of hosts; see hosts.csv");
  }

  std::vector<std::string> findings(int index) const {
    const DispatchHost& host = hosts_.all()[index];
    if (!host.is_present()) {
      const char* room = "";
      if (room_) {
        room = room_->has_limits(index)
                   ? ", and room is kept for its earlier limits"
                   : ", and as it is not known to hold any limits, room is kept for as many of "
                     "the fleet's mean home";
      }
      return {fmt::format("{}: the curve has its {} at {}{}", host.absence,
                          counted(host.entry->homes(), "home"),
                          host.entry->forecast_kw.empty() ? "zero" : "hosts.forecast_kw", room)};
    }
    std::vector<std::string> found;
    if (host.wishes.homes != host.entry->homes()) {
      found.push_back(fmt::format("has {}, and hosts.table lists {}",
                                  counted(host.wishes.homes, "home"), host.entry->homes()));
    }
    if (host.curves.homes_on_default > 0) {
      found.push_back(fmt::format("has {} on the safe default; its own log says why",
                                  counted(host.curves.homes_on_default, "home")));
    }
    std::vector<std::string> sites;
    for (const Site& site : room_ ? room_->unlisted_sites(index) : std::vector<Site>())
      sites.push_back(fmt::format("{} ({})", in_quotes(site.bus), phase_letters(site.phases)));
    if (!sites.empty()) {
      found.push_back(
          "has homes at buses that hosts.table does not give it, so their limits are "
          "zero: " +
          short_list(sites));
    }
    return found;
  }

  const LiveCase& live_;
  const RemoteDispatchOptions& options_;
  const Horizon& horizon_;
  Stretch stretch_;
  DispatchHosts hosts_;
  std::optional<FeederRoom> room_;
  PriceOutlook sent_;  // The last whole outlook, while the allowances that came with it hold.
};

}  // namespace

void dispatch_hosts(const LiveCase& live, const Roster& roster, Channel& channel,
                    const RemoteDispatchOptions& options) {
  RemoteTurn(live, roster, channel, options).take();
}

}  // namespace sunflock::internal
