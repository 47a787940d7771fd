// A host's homes during one run.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/home/local_fleet.hpp"
#include "model/risk.hpp"
#include "workflows/distributed/wire/messages.hpp"
#include "workflows/planning/replan_homes.hpp"

namespace sunflock::internal {

// All of it stays with the host.
struct HostCase {
  Horizon horizon;
  Homes homes;
  Solar solar;
  bool sends_reactive_mean = false;
  std::optional<Replan> replan;
};

// The host's part of a final plan.
struct HostPlan {
  std::uint64_t run = 0;
  Status status = Status::not_converged;
  Schedules schedules;
  std::vector<Account> accounts;
  std::optional<Envelopes> envelopes;
  std::uint64_t earlier_run = 0;
  std::string case_digest;
};

class HostRun {
 public:
  HostRun(HostCase host_case, const wire::Open& terms);

  const HostCase& host_case() const { return case_; }
  const LocalFleet& fleet() const { return fleet_; }
  std::uint64_t token() const { return token_; }
  std::size_t largest_request() const;

  // A warning, if the homes turned out to have no way to plan the whole horizon alone.
  const std::string& unsettled() const { return unsettled_; }

  // Throws wire::Refusal for a request that does not fit the run.
  void check(const wire::Body& request) const;

  // Answers any request but Final.
  wire::Body answer(const wire::Message& request);

  // Whether the proposal of that step is the one kept, which it now becomes if it is the latest.
  bool keep(std::uint32_t step);

  HostPlan final_plan(std::uint64_t run, const wire::Final& final);

 private:
  wire::Sums sums(const Proposal& proposal) const;
  wire::Outline outline() const;
  LeastCost least_cost(const Matrix& price_per_kwh);
  AloneOutcome plan_alone();
  int open_slots() const;
  const Homes& open_homes() const { return case_.replan ? open_homes_ : case_.homes; }

  HostCase case_;
  std::uint64_t earlier_run_;
  std::string case_digest_;
  Homes open_homes_;  // Of a re-plan.
  LocalFleet fleet_;  // Of the open slots.
  std::uint64_t token_;
  bool has_wear_;
  bool is_settled_ = false;  // The next two compare the kept plan with planning alone.
  std::vector<Account> accounts_;
  std::vector<double> shifted_kwh_;
  std::string unsettled_;
  Matrix asked_price_per_kwh_;  // Of the last AskLeastCost since a price signal.
  std::uint32_t proposal_step_ = 0;
  std::uint32_t kept_step_ = 0;
};

}  // namespace sunflock::internal
