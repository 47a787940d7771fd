// The hosts of one run: who takes part, who has dropped out, and who is back.
//
// A search has a fixed set of active hosts. One that misses a deadline, or turns out to have been
// restarted, is absent from then on, and is asked to open the run again. If it does, it is a
// newcomer until the next search admits it.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "workflows/distributed/coordinator/request_tracker.hpp"
#include "workflows/distributed/coordinator/share.hpp"

namespace sunflock::internal {

struct RunTerms {
  std::uint64_t run = 0;
  wire::Open open;
  Instant end = Instant::max();  // No wait goes past it.
};

struct Host {
  const HostEntry* entry = nullptr;
  Share share;
  std::optional<Share> newcomer;
  bool is_active = false;
  bool has_taken_part = false;
  std::string absence;  // Why it is not active: "did not answer within 60 s".
  std::uint64_t token = 0;
  std::uint32_t proposal_step = 0;     // The step that gave the present proposal.
  std::uint32_t kept_step = 0;         // 0 unless this very process holds the kept plan.
  std::array<Matrix, 2> allowance_kw;  // For its Final.
};

class HostRegistry {
 public:
  using Replies = std::vector<std::optional<wire::Body>>;  // For each host.

  // Returns once every host has opened the run, or the deadline has passed.
  HostRegistry(const Roster& roster, const RunTerms& terms, Channel& channel, const Log& log);

  std::vector<Host>& hosts() { return hosts_; }
  const std::vector<Host>& hosts() const { return hosts_; }
  const wire::Open& terms() const { return terms_.open; }
  std::uint32_t step(int host) const { return requests_.step(host); }
  void next_round() { ++round_; }

  bool has_newcomers() const;
  bool has_changed() const { return has_changed_; }
  void admit_newcomers();

  // Asks each active host for which `request` gives a body, and waits for checked replies of that
  // kind. A host that gives none is absent afterwards.
  Replies ask(const std::function<std::optional<wire::Body>(int host)>& request,
              std::uint16_t reply_kind);

  // Tells every host how the run ended, and waits for the active ones to confirm it.
  void declare(Status status, double reward_per_kwh);

 private:
  struct Call {
    std::uint16_t reply_kind = 0;
    bool is_awaited = false;
    int reopenings = 0;
  };

  void call(int host, wire::Body request, std::uint16_t reply_kind);
  void set_awaited(int host, bool is_awaited);
  Replies gather();
  void take(int host, wire::Body reply, Replies& replies);
  void take_outline(int host, wire::Outline outline);
  void take_unable(int host, wire::Unable::Reason reason);
  void drop(int host, const std::string& absence);
  bool reopen(int host);

  const Roster& roster_;
  RunTerms terms_;
  Channel& channel_;
  const Log& log_;
  RequestTracker requests_;
  std::vector<Host> hosts_;
  std::vector<Call> calls_;
  int awaited_ = 0;
  std::uint32_t round_ = 0;
  double last_wait_s_ = 0;
  bool has_changed_ = false;
  bool is_declared_ = false;
};

}  // namespace sunflock::internal
