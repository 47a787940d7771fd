// The homes that this process plans.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/home/step_counts.hpp"
#include "model/fleet.hpp"
#include "model/home.hpp"
#include "model/horizon.hpp"
#include "model/plan.hpp"

namespace sunflock::internal {

struct FleetOptions {
  bool equal_weights = false;  // The paper's one penalty: every flexible home weighs 1.
  // A warm start, read by the constructor only. Without one, batteries start as idle as they can
  // be, with all solar used.
  const Schedules* start = nullptr;
  bool shortcut = true;  // False gives the same steps more slowly: a reference for tests.
};

// Sites are the distinct values of Home::site, in order of first appearance. A home's weight is its
// battery's power plus its usable solar peak. Results do not depend on the number of threads, and
// respond(), least_cost() and keep() allocate nothing.
class LocalFleet final : public Fleet {
 public:
  // Refers to `homes`, which must outlive it. `margins` has each home's solar margin.
  LocalFleet(const Homes& homes, std::span<const double> margins, const Horizon& horizon,
             FleetOptions options = {});
  ~LocalFleet() override;
  LocalFleet(const LocalFleet&) = delete;
  LocalFleet& operator=(const LocalFleet&) = delete;

  const FleetOutline& outline() const override;
  const Proposal& proposal() const override;
  void respond(const PriceSignal& signal) override;
  LeastCost least_cost(const Matrix& price_per_kwh) override;
  double least_integer_cost(const Matrix& price_per_kwh) override;
  bool search_jointly(const JointTerms& terms) override;
  const Proposal& keep() override;
  AloneOutcome plan_alone() override;

  // Where a battery starts outside its limits, or cannot reach end_kwh or its reserve.
  const std::vector<std::string>& warnings() const;

  // These describe the kept plan, and have a row or an entry for each home. The figures for
  // planning alone are zero until plan_alone(), and payments are left at zero.
  Schedules schedules() const;
  std::vector<Account> accounts() const;
  const std::vector<double>& shifted_kwh() const;

  // The schedules of planning alone. They do not depend on any other call.
  Schedules schedules_alone() const;

  StepCounts step_counts() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace sunflock::internal
