#include "workflows/distributed/coordinator/coordinate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "engine/network/power_flow.hpp"
#include "io/text/words.hpp"
#include "workflows/distributed/coordinator/host_allowances.hpp"
#include "workflows/distributed/coordinator/remote_fleet.hpp"
#include "workflows/planning/open_slots.hpp"
#include "workflows/planning/settlement.hpp"

namespace sunflock::internal {
namespace {

// Of solver.time_limit_s: the search leaves this for settling, and for the hosts to write.
constexpr double kClosingShare = 0.15;

// A new search discards the plan kept so far, so it needs this many rounds left to find another.
constexpr int kRoundsForNewSearch = 30;

constexpr double kPatienceS = 300;  // A host waits this much longer than the deadline.
constexpr double kLastFlushS = 1;
constexpr std::size_t kHostsWarnedOf = 20;

// Ends a search whose hosts are no longer those that it began with.
struct HostsChanged {};

RunTerms make_terms(const Case& problem, const Roster& roster, const CoordinateOptions& options) {
  const Horizon& horizon = problem.horizon;
  return {options.run,
          {horizon.start, horizon.slots, horizon.slot_minutes, problem.grid.phases == 3,
           problem.solver.method != Method::fast, roster.deadline_s + kPatienceS,
           options.earlier_run, options.replan ? options.replan->past_slots : 0},
          seconds_after(options.planning.started, problem.solver.time_limit_s)};
}

std::string consequence(const HostOutcome& outcome, const HostEntry& entry) {
  const std::string homes = counted(outcome.homes, "home");
  if (outcome.state == "unconfirmed") return "its " + homes + " may not have the schedules";
  if (outcome.state == "last_proposal")
    return "the plan fixes its " + homes + " at its last proposal";
  return "the plan fixes its " + homes +
         (entry.forecast_kw.empty() ? " at zero, for want of hosts.forecast_kw"
                                    : " at hosts.forecast_kw, with no bills");
}

bool is_unchanged(const Host& host) { return host.is_active && host.share.outline.is_unchanged; }

class Run {
 public:
  Run(const Case& problem, const Roster& roster, Channel& channel, const CoordinateOptions& options)
      : problem_(problem),
        options_(options),
        channel_(channel),
        terms_(make_terms(problem, roster, options)),
        registry_(roster, terms_, channel, options.log) {
    if (!options.replan) return;
    open_case_ = open_part(problem, options.replan->earlier.bid, options.replan->past_slots, {});
    start_ = open_part(options.replan->earlier, options.replan->past_slots);
  }

  CoordinatedPlan finish() {
    do {
      search();
    } while (!plan_ || (registry_.has_newcomers() && has_room_for_search()));

    for (Host& host : registry_.hosts()) {
      planned_.push_back(host.is_active);
      if (!plan_->summary.has_plan) host.kept_step = 0;
    }
    CoordinatedPlan result = conclude();
    if (result.plan.summary.has_plan) options_.save(result);
    const int active = active_hosts();
    registry_.declare(result.plan.summary.status, reward_per_kwh_);
    if (active_hosts() == count(planned_)) return result;

    // The flush sends Final to the absent hosts, and shows whether the server is the cause.
    const double left_s = seconds_between(channel_.now(), terms_.end);
    is_server_silent_ =
        !channel_.flush(seconds_after(channel_.now(), std::min(kLastFlushS, left_s / 2))) &&
        left_s > 0;
    if (active_hosts() < active || is_server_silent_) {
      result = conclude();
      if (result.plan.summary.has_plan) options_.save(result);
    }
    return result;
  }

 private:
  int active_hosts() const {
    return static_cast<int>(std::ranges::count(registry_.hosts(), true, &Host::is_active));
  }

  double closing_s() const {
    const double limit_s = problem_.solver.time_limit_s;
    return std::isfinite(limit_s) ? kClosingShare * limit_s : 0;
  }

  bool has_room_for_search() const {
    const int most = problem_.solver.max_rounds;
    const double left_s = seconds_between(channel_.now(), terms_.end) - closing_s();
    return most - count(resume_.rounds) >= std::min(kRoundsForNewSearch, (most + 1) / 2) &&
           left_s > kRoundsForNewSearch * quickest_round_s_.value_or(0);
  }

  void before_signal(const PriceSignal& signal) {
    const Instant now = channel_.now();
    if (!signal.restart) {
      quickest_round_s_ =
          std::min(quickest_round_s_.value_or(kNoLimit), seconds_between(last_signal_, now));
    }
    last_signal_ = now;
    if (signal.restart) is_repairing_ = signal.begins_repair();  // Its prices are no start.
    if (is_repairing_ || !registry_.has_changed() || !has_room_for_search()) return;
    resume_.price_per_kwh = signal.price_per_kwh;
    throw HostsChanged();
  }

  // Leaves plan_ empty if the hosts changed on the way.
  void search() {
    if (std::exchange(plan_, nullptr)) resume_.price_per_kwh = {};
    PlanOptions options = options_.planning;
    options.started = seconds_after(options.started, -closing_s());
    options.resume = &resume_;
    options.start = start_ ? &*start_ : nullptr;
    options.on_round = [this](const Round& round) {
      resume_.rounds.push_back(round);
      if (active_hosts() < count(registry_.hosts())) partial_rounds_.push_back(round.number);
      if (options_.planning.on_round) options_.planning.on_round(round);
    };

    registry_.admit_newcomers();
    RemoteFleet fleet(registry_, [this](const PriceSignal& signal) { before_signal(signal); });
    const Case& open_case = open_case_ ? *open_case_ : problem_;
    options.past = fleet.past_cost();
    if (options_.replan) fix_past_bid(problem_, *options_.replan, options);
    if (options_.replan && std::ranges::all_of(registry_.hosts(), is_unchanged)) {
      options.standing_objective = standing_objective(problem_, options_.replan->earlier);
    }
    try {
      start_ = plan_fleet(open_case, fleet, options);
    } catch (const HostsChanged&) {
      return;
    }
    plan_ = std::make_unique<Plan>(*start_);
    if (plan_->summary.has_plan) complete(fleet);
    for (Host& host : registry_.hosts()) host.allowance_kw = {};
    const Status status = plan_->summary.status;
    if (problem_.output.envelopes && (status == Status::optimal || status == Status::feasible)) {
      set_allowances(open_case.grid, fleet, registry_.hosts());
    }
  }

  // Adds any past slots to the search's plan, and settles the whole horizon.
  void complete(RemoteFleet& fleet) {
    const FleetOutline& whole = fleet.whole_outline();
    if (options_.replan) {
      add_past_bid(
          problem_, *options_.replan,
          power_flow(problem_.grid, whole.sites, fleet.whole_kept_kw(), whole.reactive_kvar),
          *plan_);
    }
    reward_per_kwh_ = settle(problem_, whole, fleet.plan_alone(), *plan_);
  }

  CoordinatedPlan conclude() const {
    CoordinatedPlan result{*plan_};
    Summary& summary = result.plan.summary;
    summary.solar_margin = problem_.solar.margin.value_or(0);
    summary.seconds = options_.planning.seconds();
    for (const int number : partial_rounds_) result.plan.rounds[number - 1].bound_is_global = false;
    report_hosts(result);
    allow_for_missing_hosts(result.hosts, is_server_silent_, summary);
    return result;
  }

  void report_hosts(CoordinatedPlan& result) const {
    std::vector<std::string>& warnings = result.plan.summary.warnings;
    std::vector<std::string> missing;
    std::vector<std::string> with_means;
    for (int index = 0; index < count(planned_); ++index) {
      const Host& host = registry_.hosts()[index];
      const char* const fixed_at = host.has_taken_part ? "last_proposal" : "forecast";
      const char* const state = planned_[index] ? "unconfirmed" : fixed_at;
      const HostOutcome& outcome = result.hosts.emplace_back(HostOutcome{
          host.entry->name, host.entry->homes(), host.is_active ? "planned" : state, host.absence});
      if (host.share.outline.reactive_kvar.columns() < problem_.horizon.slots) {
        with_means.push_back(outcome.name);
      }
      if (host.is_active) continue;
      missing.push_back(outcome.name);
      if (missing.size() > kHostsWarnedOf) continue;
      warnings.push_back(fmt::format("host {} {}: {}", outcome.name, outcome.absence,
                                     consequence(outcome, *host.entry)));
    }
    if (missing.size() > kHostsWarnedOf) {
      warnings.push_back(fmt::format("{} hosts in all are missing: {}", missing.size(),
                                     short_list(missing, missing.size())));
    }
    if (!with_means.empty()) {
      warnings.push_back(
          "voltages and losses are approximate, because only the mean reactive "
          "power is known of " +
          short_list(with_means));
    }
  }

  const Case& problem_;
  const CoordinateOptions& options_;
  Channel& channel_;
  RunTerms terms_;
  HostRegistry registry_;
  std::optional<Case> open_case_;  // Of a re-plan.
  std::optional<Plan> start_;      // The latest plan of the open slots.
  Resume resume_;
  std::vector<int> partial_rounds_;  // Those that some host had no part in.
  Instant last_signal_;
  bool is_repairing_ = false;
  std::optional<double> quickest_round_s_;
  std::unique_ptr<Plan> plan_;
  double reward_per_kwh_ = 0;
  bool is_server_silent_ = false;
  std::vector<bool> planned_;  // For each host, whether it was active when the plan was declared.
};

}  // namespace

CoordinatedPlan coordinate(const Case& problem, const Roster& roster, Channel& channel,
                           const CoordinateOptions& options) {
  return Run(problem, roster, channel, options).finish();
}

}  // namespace sunflock::internal
