#include "engine/solver/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/solver/fast_method.hpp"
#include "engine/solver/paper_method.hpp"

namespace sunflock::internal {
namespace {

constexpr int kRoundsReserved = 20000;
constexpr int kLimitPricesReserved = 1 << 16;

}  // namespace

const char* name_of(StopReason reason) {
  constexpr std::array kNames{"gap",        "local_gap",  "residuals", "no_improvement",
                              "max_rounds", "time_limit", "infeasible"};
  return kNames.at(static_cast<std::size_t>(reason));
}

Search::Search(Fleet& fleet, Aggregator& aggregator, const AggregatorInputs& parts,
               SearchInputs inputs)
    : fleet_(fleet),
      aggregator_(aggregator),
      market_(parts.market),
      inputs_(std::move(inputs)),
      is_warm_(!inputs_.start.price_per_kwh.empty()),
      admm_(fleet, aggregator, parts, inputs_.slot_hours, std::move(inputs_.start.price_per_kwh),
            inputs_.past),
      spare_{fleet.proposal()},
      rounds_(std::move(inputs_.earlier_rounds)),
      sorted_penalty_(admm_.penalty_per_kwh()),
      rounds_reported_(rounds_run()) {
  rounds_.reserve(std::min(inputs_.settings.max_rounds, kRoundsReserved));
  inputs_.start.penalty_per_kwh.reserve(sorted_penalty_.size());
  spare_.worst_price_per_kwh = spare_.prices.port_per_kwh = sorted_penalty_;
  spare_.prices.limits.reserve(kLimitPricesReserved);
}

StopReason Search::run() {
  const StopReason reason = run_method();
  if (!incumbent_) keep();
  report_round();
  return reason;
}

StopReason Search::run_method() {
  if (settings().method == Method::fast) return run_fast_method(*this);
  const StopReason reason =
      settings().method == Method::paper ? run_paper_method(*this) : run_plain_method(*this);
  keep_if_better();
  return reason;
}

double Search::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - inputs_.started).count();
}

std::optional<StopReason> Search::limit_reached() const {
  if (rounds_run() >= inputs_.settings.max_rounds) return StopReason::max_rounds;
  if (seconds() + tuning::kRoundsHeldBack * longest_round_s_ >= inputs_.settings.time_limit_s) {
    return StopReason::time_limit;
  }
  return std::nullopt;
}

double Search::rounds_left_in_time() const {
  return (settings().time_limit_s - seconds()) / (longest_round_s_ + 1e-9) -
         tuning::kRoundsHeldBack;
}

void Search::run_round(ModeStep modes) {
  report_round();
  const double started_s = seconds();
  admm_.run_round(modes);
  if (settings().method != Method::fast) unmatched_homes_ += proposal().unmatched;
  // Old rounds fade, so that one long wait for a host does not end the search early.
  longest_round_s_ = std::max(longest_round_s_ / 2, seconds() - started_s);

  sorted_penalty_ = admm_.penalty_per_kwh();
  const auto median = sorted_penalty_.begin() + count(sorted_penalty_) / 2;
  std::ranges::nth_element(sorted_penalty_, median);
  Round round{rounds_run() + 1, aop_passes_, admm_.primal_residual_kw(),
              admm_.dual_residual_per_kwh(), *median};
  if (const Valuation& valuation = admm_.valuation(); valuation.violation < kNoLimit) {
    round.objective = valuation.objective;
    round.violation = std::max(valuation.violation, 0.0);
  }
  rounds_.push_back(round);
}

// A round is reported once its bound is known, which is when the next begins.
void Search::report_round() {
  if (rounds_reported_ == rounds_run()) return;
  rounds_reported_ = rounds_run();
  if (inputs_.on_round) inputs_.on_round(rounds_.back());
}

Bounds Search::find_bounds(bool keep_better) {
  const Bounds bounds = admm_.bounds();
  if (!keep_better || last_bound_ < bounds.relaxed) last_bound_ = bounds.relaxed;
  has_fixed_modes_ = bounds.fixed > bounds.relaxed || proposal().inexact > 0;
  record_bound(bounds);
  return bounds;
}

void Search::find_integer_bound() {
  if (seconds() + tuning::kRoundsInIntegerBound * longest_round_s_ > settings().time_limit_s)
    return;
  const Bounds bounds = admm_.integer_bounds();
  last_bound_ = std::max(last_bound_.value_or(-kNoLimit), bounds.relaxed);
  record_bound(bounds);
}

bool Search::search_jointly() {
  return admm_.search_jointly(incumbent_.value().proposal.grid_kw,
                              {.seed = static_cast<unsigned>(aop_passes_),
                               .out_of_time = [this] { return limit_reached().has_value(); }});
}

void Search::record_bound(const Bounds& bounds) {
  if (bounds.is_global) global_bound_ = std::max(global_bound_.value_or(-kNoLimit), bounds.relaxed);
  if (!rounds_.empty()) {
    rounds_.back().lower_bound = bounds.relaxed;
    rounds_.back().bound_is_global = bounds.is_global;
  }
}

bool Search::is_sound(const Valuation& valuation) const {
  return valuation.is_within_limits() &&
         valuation.violation_worth <= settings().gap * valuation.scale / 2;
}

bool Search::improves(const Valuation& valuation, double least_gain) const {
  if (!incumbent_) return true;
  if (start_is_final_) return false;
  const Valuation& best = incumbent_->valuation;
  if (!best.is_within_limits()) return valuation.violation < best.violation;
  if (start_stands_) least_gain = std::max(least_gain, settings().gap);
  const double cost = valuation.objective + (is_sound(valuation) ? 0 : valuation.violation_worth);
  return valuation.is_within_limits() && cost < best.objective - least_gain * best.scale;
}

std::optional<Valuation> Search::incumbent_valuation() const {
  return incumbent_ ? std::optional(incumbent_->valuation) : std::nullopt;
}

bool Search::has_improved_on(const std::optional<Valuation>& before, double gap) const {
  if (!incumbent_ || !before) return incumbent_.has_value();
  const Valuation& now = incumbent_->valuation;
  if (!before->is_within_limits()) {
    return now.is_within_limits() || now.violation < tuning::kViolationProgress * before->violation;
  }
  return now.objective < before->objective - gap * now.scale;
}

void Search::keep_start() {
  keep_if_better();
  start_stands_ = has_plan_within_limits();
  if (!start_stands_ || !inputs_.standing_objective) return;
  const Valuation& start = admm_.valuation();
  start_is_final_ =
      std::abs(start.objective - *inputs_.standing_objective) <= inputs_.settings.gap * start.scale;
}

void Search::keep_if_better() {
  if (proposal().unfollowable == 0 && improves(admm_.valuation(), 0)) keep();
}

void Search::keep_if_sound(double least_gain) {
  if (proposal().unfollowable > 0 || !improves(admm_.valuation(), least_gain)) return;
  if (!has_plan_within_limits() || is_sound(admm_.valuation())) keep();
}

void Search::keep() {
  if (!incumbent_) incumbent_ = std::move(spare_);
  start_stands_ = false;
  incumbent_->proposal = fleet_.keep();
  incumbent_->valuation = admm_.valuation();
  aggregator_.shadow_prices(incumbent_->prices);
  std::ranges::copy(market_.prices(), incumbent_->worst_price_per_kwh.begin());
}

}  // namespace sunflock::internal
