#include "workflows/distributed/agent/host_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "engine/home/meter.hpp"
#include "engine/solar/margin.hpp"
#include "model/case_digest.hpp"
#include "model/sum_by_site.hpp"
#include "workflows/distributed/transport/random_bits.hpp"
#include "workflows/distributed/wire/codec.hpp"
#include "workflows/envelopes/home_ranges.hpp"
#include "workflows/planning/open_slots.hpp"
#include "workflows/planning/settlement.hpp"

namespace sunflock::internal {
namespace {

using wire::Refusal;

constexpr double kLeastPenalty = 1e-30;

HostCase on_phases(HostCase host_case, bool three_phase) {
  if (three_phase) return host_case;
  for (Home& home : host_case.homes.list) home.site.phases = Phases::abc;
  return host_case;
}

Homes homes_to_replan(const HostCase& host) {
  if (!host.replan) return {};
  return open_part(host.homes, host.replan->past_slots, host.replan->stored_kwh);
}

LocalFleet open_fleet(const HostCase& host, const Homes& open_homes, const wire::Open& terms) {
  const Plan start = host.replan ? open_part(host.replan->earlier, terms.past_slots) : Plan();
  return {
      open_homes,
      home_margins(host.solar, open_homes),
      open_part(host.horizon, terms.past_slots),
      {.equal_weights = terms.equal_weights, .start = host.replan ? &start.schedules : nullptr}};
}

// The coordinator replays the past slots too, so it needs their power beside what they cost.
void add_past_slots(const HostCase& host, const Replan& replan, wire::Outline& outline) {
  Matrix kvar(count(host.homes.list), host.horizon.slots);
  for (int home = 0; home < kvar.rows(); ++home) {
    std::ranges::copy(reactive_kvar(host.homes.list[home]), kvar.row(home).begin());
  }
  outline.reactive_kvar = sum_by_site(host.homes, outline.sites, kvar);
  const Matrix past_kw = past_part(replan.earlier.schedules.grid_kw, replan.past_slots);
  const PastCost cost = past_cost(host.homes, host.horizon, replan);
  outline.past = {sum_by_site(host.homes, outline.sites, past_kw), cost.bills, cost.wear};
}

Matrix row_means(const Matrix& values) {
  Matrix means(values.rows(), 1);
  for (int row = 0; row < values.rows(); ++row) {
    const std::span<const double> series = values.row(row);
    means(row, 0) = std::accumulate(series.begin(), series.end(), 0.0) / values.columns();
  }
  return means;
}

void check_signal(const PriceSignal& signal, int sites, int slots) {
  wire::check_shape(signal.price_per_kwh, sites, slots, "price_per_kwh");
  wire::check_size(signal.penalty_per_kwh, slots, "penalty_per_kwh");
  if (std::ranges::min(signal.penalty_per_kwh) < kLeastPenalty) {
    throw Refusal("penalty_per_kwh must be at least 1e-30");
  }
  if (signal.relaxation <= 0 || signal.relaxation > 2) {
    throw Refusal(fmt::format("relaxation is {:g}, not above 0 and at most 2", signal.relaxation));
  }
  if (signal.mode_pull < 0) throw Refusal("mode_pull is negative");
  if (signal.turn >= signal.turns) throw Refusal("turn must be less than turns");
}

void check_final(const wire::Final& final, int sites, int slots) {
  if (final.reward_per_kwh < 0) throw Refusal("reward_per_kwh is negative");
  if (final.allowance_kw.front().empty()) return;
  for (const Matrix& allowance_kw : final.allowance_kw) {
    wire::check_shape(allowance_kw, sites, slots, "an allowance");
    if (std::ranges::min(allowance_kw.values()) < 0) throw Refusal("an allowance is negative");
  }
}

}  // namespace

HostRun::HostRun(HostCase host_case, const wire::Open& terms)
    : case_(on_phases(std::move(host_case), terms.three_phase)),
      earlier_run_(terms.earlier_run),
      case_digest_(case_digest(case_.horizon, case_.homes, case_.solar)),
      open_homes_(homes_to_replan(case_)),
      fleet_(open_fleet(case_, open_homes(), terms)),
      token_(random_bits()),
      has_wear_(std::ranges::any_of(
          case_.homes.list, [](const Home& home) { return home.battery.wear_per_kwh > 0; })) {}

int HostRun::open_slots() const { return fleet_.proposal().grid_kw.columns(); }

std::size_t HostRun::largest_request() const {
  return wire::largest_body(count(fleet_.outline().sites), case_.horizon.slots);
}

void HostRun::check(const wire::Body& request) const {
  const int sites = count(fleet_.outline().sites);
  if (const auto* signal = std::get_if<PriceSignal>(&request)) {
    check_signal(*signal, sites, open_slots());
  } else if (const auto* ask = std::get_if<wire::AskLeastCost>(&request)) {
    wire::check_shape(ask->price_per_kwh, sites, open_slots(), "price_per_kwh");
  } else if (const auto* final = std::get_if<wire::Final>(&request)) {
    check_final(*final, sites, open_slots());
  }
}

wire::Body HostRun::answer(const wire::Message& request) {
  const wire::Body& body = request.body;
  if (std::holds_alternative<wire::Keep>(body)) {
    kept_step_ = proposal_step_;
    is_settled_ = false;
    return sums(fleet_.keep());
  }
  keep(request.place.kept_step);
  if (const auto* ask = std::get_if<wire::AskLeastCost>(&body)) {
    return least_cost(ask->price_per_kwh);
  }
  if (std::holds_alternative<wire::AskAlone>(body)) return plan_alone();
  proposal_step_ = request.place.step;
  if (std::holds_alternative<wire::Open>(body)) return outline();
  asked_price_per_kwh_ = {};
  fleet_.respond(std::get<PriceSignal>(body));
  return sums(fleet_.proposal());
}

LeastCost HostRun::least_cost(const Matrix& price_per_kwh) {
  LeastCost least = fleet_.least_cost(price_per_kwh);
  if (price_per_kwh == asked_price_per_kwh_)
    least.relaxed = fleet_.least_integer_cost(price_per_kwh);
  asked_price_per_kwh_ = price_per_kwh;
  return least;
}

bool HostRun::keep(std::uint32_t step) {
  if (step == 0) return false;
  if (step == proposal_step_ && step != kept_step_) {
    fleet_.keep();
    kept_step_ = step;
    is_settled_ = false;
  }
  return step == kept_step_;
}

// Following a proposal can take more wear than the relaxed step counted.
wire::Sums HostRun::sums(const Proposal& proposal) const {
  return {proposal, proposal.unfollowable == 0 && !has_wear_};
}

wire::Outline HostRun::outline() const {
  const FleetOutline& homes = fleet_.outline();
  wire::Outline outline{token_,
                        homes.sites,
                        homes.weight_kw,
                        homes.flexible_homes,
                        homes.reactive_kvar,
                        sums(fleet_.proposal()),
                        {Matrix(count(homes.sites), 0)}};
  if (case_.replan) {
    add_past_slots(case_, *case_.replan, outline);
    outline.is_unchanged = case_.replan->earlier.case_digest == case_digest_ &&
                           is_stored_as_planned(case_.homes, *case_.replan);
  }
  if (case_.sends_reactive_mean) outline.reactive_kvar = row_means(outline.reactive_kvar);
  return outline;
}

AloneOutcome HostRun::plan_alone() {
  is_settled_ = true;
  if (case_.replan) {
    WholeAccounts whole = whole_accounts(case_.homes, case_.solar, case_.horizon,
                                         whole_schedules(*case_.replan, fleet_.schedules()),
                                         case_.replan->past_slots);
    accounts_ = std::move(whole.accounts);
    shifted_kwh_ = std::move(whole.shifted_kwh);
    if (!whole.outline.impossible.empty()) {
      unsettled_ = "these homes get no share of the gain, since, planning alone, " +
                   whole.outline.impossible;
    }
    return std::move(whole.alone);
  }
  AloneOutcome alone = fleet_.plan_alone();
  accounts_ = fleet_.accounts();
  shifted_kwh_ = fleet_.shifted_kwh();
  return alone;
}

HostPlan HostRun::final_plan(std::uint64_t run, const wire::Final& final) {
  if (!is_settled_) plan_alone();
  HostPlan plan{run, final.status, fleet_.schedules(), accounts_, {}, earlier_run_, case_digest_};
  pay(plan.accounts, shifted_kwh_, final.reward_per_kwh);
  if (!final.allowance_kw.front().empty()) {
    plan.envelopes = HomeRanges(open_homes(), plan.schedules.grid_kw, fleet_.outline().sites)
                         .envelopes(final.allowance_kw);
  }
  if (case_.replan) {
    plan.schedules = whole_schedules(*case_.replan, plan.schedules);
    if (plan.envelopes) plan.envelopes = whole_envelopes(*case_.replan, *plan.envelopes);
  }
  return plan;
}

}  // namespace sunflock::internal
