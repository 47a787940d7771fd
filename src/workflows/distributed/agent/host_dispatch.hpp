// A host's homes during one dispatch.
#pragma once

#include "workflows/dispatch/dispatch_once.hpp"
#include "workflows/distributed/wire/messages.hpp"

namespace sunflock::internal {

// All of it stays with the host.
struct LiveHost {
  LiveCase live;
  MeasuredState state;
};

class HostDispatch {
 public:
  HostDispatch(LiveHost host, const wire::OpenDispatch& terms);
  HostDispatch(const HostDispatch&) = delete;
  HostDispatch& operator=(const HostDispatch&) = delete;

  const wire::Wishes& wishes() const { return sums_; }
  std::size_t largest_request() const;

  // Throws wire::Refusal, and changes nothing, if the outlook does not fit the dispatch.
  void take(wire::Outlook outlook);

  // Both are at the last outlook.
  Series position() { return homes_.position(prices_); }
  Dispatch control();

 private:
  void check(const wire::Outlook& outlook) const;

  LiveHost host_;
  wire::OpenDispatch terms_;
  Stretch stretch_;
  OwnForecasts own_;
  HomeSide homes_;
  MeterLimits wishes_;
  wire::Wishes sums_;
  PriceOutlook prices_;
};

}  // namespace sunflock::internal
