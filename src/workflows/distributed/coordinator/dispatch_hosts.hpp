// The hosts of one dispatch. One that fails a request is missing until the next dispatch, which is
// only minutes away.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "workflows/distributed/coordinator/request_tracker.hpp"

namespace sunflock::internal {

struct DispatchHost {
  const HostEntry* entry = nullptr;
  std::string absence;  // Empty while it takes part.
  wire::Wishes wishes;  // Its checked replies. The other two are to the last Outlook.
  wire::Position position;
  wire::Curves curves;

  bool is_present() const { return absence.empty(); }
};

class DispatchHosts {
 public:
  // Returns once every host has given its wishes, or the deadline has passed.
  DispatchHosts(const Roster& roster, std::uint64_t run, const wire::OpenDispatch& terms,
                Channel& channel, const Log& log);

  const std::vector<DispatchHost>& all() const { return hosts_; }

  // Gives each present host its outlook. Returns whether they all answered.
  bool ask(bool is_final, const std::function<wire::Outlook(int host)>& outlook);

  // Lets the hosts go. No answer matters any more.
  void close();

 private:
  // Returns the hosts that did not answer.
  std::vector<int> gather(std::vector<bool> is_awaited, std::uint16_t reply_kind, double wait_s);
  void drop_silent(const std::vector<int>& hosts);
  void take(DispatchHost& host, wire::Body reply, std::uint16_t reply_kind) const;
  std::vector<bool> present() const;

  double deadline_s_;
  std::uint64_t run_;
  wire::OpenDispatch terms_;
  Channel& channel_;
  RequestTracker requests_;
  std::vector<DispatchHost> hosts_;
};

}  // namespace sunflock::internal
