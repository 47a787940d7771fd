// A planner that is kept: it takes new inputs from memory, and solves again from its last plan.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "api/planning.hpp"

namespace sunflock::internal::api {

// RollingCase says what each change means. One thread at a time may use it.
class KeptPlanner {
 public:
  explicit KeptPlanner(std::shared_ptr<const Case> problem);
  ~KeptPlanner();
  KeptPlanner(const KeptPlanner&) = delete;
  KeptPlanner& operator=(const KeptPlanner&) = delete;

  const Horizon& horizon() const;  // Valid until the next change.

  void move_to(UnixSeconds start);
  void move_to(std::string_view start);  // On the case's clock, unless it has an offset.
  void set_home(std::string_view id, std::string_view name, double value);
  void set_home_series(std::string_view id, std::string_view name, std::span<const double> values);
  void set_tariff(std::string_view name, std::span<const double> import_per_kwh,
                  std::span<const double> export_per_kwh);
  void set_prices(std::span<const double> prices_per_kwh);
  void set_port_limits(std::span<const double> import_kw, std::span<const double> export_kw);

  // If `changes` throws, none of those that it made remain.
  void all_or_none(const std::function<void()>& changes);

  std::shared_ptr<PlanResult> solve(const RoundWatcher& on_round);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sunflock::internal::api
