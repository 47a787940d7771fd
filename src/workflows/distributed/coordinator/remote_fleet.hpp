// The hosts' homes as one fleet, for one search. An absent host's homes stay at its last proposal.
// In a re-plan it is the fleet of the open slots.
#pragma once

#include <functional>
#include <vector>

#include "model/fleet.hpp"
#include "workflows/distributed/coordinator/host_registry.hpp"

namespace sunflock::internal {

class RemoteFleet final : public Fleet {
 public:
  // `before_signal` sees each price signal before the hosts do, and may throw to end the search.
  RemoteFleet(HostRegistry& registry, std::function<void(const PriceSignal&)> before_signal);

  const FleetOutline& outline() const override { return outline_; }
  const Proposal& proposal() const override { return proposal_; }
  void respond(const PriceSignal& signal) override;
  LeastCost least_cost(const Matrix& price_per_kwh) override;
  double least_integer_cost(const Matrix& price_per_kwh) override;
  const Proposal& keep() override;
  AloneOutcome plan_alone() override;  // Over the whole horizon.

  PastCost past_cost() const;
  const FleetOutline& whole_outline() const { return whole_outline_; }
  Matrix whole_kept_kw() const;

  const Proposal& kept() const { return kept_; }
  const Proposal& kept_by(int host) const { return kept_parts_[host]; }
  const std::vector<int>& rows(int host) const { return rows_[host]; }
  Matrix rows_of(int host, const Matrix& whole) const;

 private:
  void number_sites();
  void add_outline(int host);
  void add_up_proposals();
  const Proposal& present(int host) const { return hosts_[host].share.outline.present.proposal; }
  void add_rows(int host, const Matrix& part, Matrix& whole, int first_slot = 0) const;
  void add_whole_kept(int host, Matrix& whole) const;
  void add_proposal(int host, const Proposal& part, Proposal& whole) const;
  void clear(Proposal& sums) const;

  HostRegistry& registry_;
  std::vector<Host>& hosts_;
  std::function<void(const PriceSignal&)> before_signal_;
  int past_slots_;
  int slots_;  // The open ones.
  double slot_hours_;
  std::vector<std::vector<int>> rows_;  // For each host, the fleet's row of each of its sites.
  FleetOutline outline_;
  FleetOutline whole_outline_;
  Proposal proposal_;
  Proposal kept_;
  std::vector<Proposal> kept_parts_;
};

}  // namespace sunflock::internal
