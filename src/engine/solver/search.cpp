#include "engine/solver/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace sunflock::internal {
namespace {

constexpr int kRoundsReserved = 20000;
constexpr int kLimitPricesReserved = 1 << 16;

// Time is left for the next round, and for keeping, replaying and settling after it.
constexpr double kRoundsHeldBack = 4;

}  // namespace

const char* name_of(StopReason reason) {
  constexpr std::array kNames{"gap",        "local_gap",  "residuals", "no_improvement",
                              "max_rounds", "time_limit", "infeasible"};
  return kNames.at(static_cast<std::size_t>(reason));
}

Search::Search(Fleet& fleet, Aggregator& aggregator, const MarketStep& market, Admm& admm,
               SearchInputs inputs, std::vector<Round> earlier_rounds)
    : fleet_(fleet),
      aggregator_(aggregator),
      market_(market),
      admm_(admm),
      inputs_(std::move(inputs)),
      spare_{fleet.proposal()},
      rounds_(std::move(earlier_rounds)),
      sorted_penalty_(admm.signal().penalty_per_kwh),
      rounds_reported_(rounds_run()) {
  rounds_.reserve(std::min(inputs_.settings.max_rounds, kRoundsReserved));
  spare_.worst_price_per_kwh = spare_.prices.port_per_kwh = sorted_penalty_;
  spare_.prices.limits.reserve(kLimitPricesReserved);
}

double Search::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - inputs_.started).count();
}

std::optional<StopReason> Search::limit_reached() const {
  if (rounds_run() >= inputs_.settings.max_rounds) return StopReason::max_rounds;
  if (seconds() + kRoundsHeldBack * longest_round_s_ >= inputs_.settings.time_limit_s) {
    return StopReason::time_limit;
  }
  return std::nullopt;
}

int Search::rounds_left() const {
  const double in_time = (inputs_.settings.time_limit_s - seconds()) / (longest_round_s_ + 1e-9);
  return static_cast<int>(
      std::min<double>(inputs_.settings.max_rounds - rounds_run(), in_time - kRoundsHeldBack));
}

void Search::run_round() {
  report_round();
  const double started_s = seconds();
  admm_.run_round();
  unmatched_homes_ += proposal().unmatched;
  // Old rounds fade, so that one long wait for a host does not end the search early.
  longest_round_s_ = std::max(longest_round_s_ / 2, seconds() - started_s);

  sorted_penalty_ = admm_.signal().penalty_per_kwh;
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

Bounds Search::find_bounds(bool homes_are_still) {
  const Bounds bounds = admm_.bounds();
  if (!homes_are_still || last_bound_ < bounds.relaxed) last_bound_ = bounds.relaxed;
  if (bounds.is_global) global_bound_ = std::max(global_bound_.value_or(-kNoLimit), bounds.relaxed);
  if (!rounds_.empty()) {
    rounds_.back().lower_bound = bounds.relaxed;
    rounds_.back().bound_is_global = bounds.is_global;
  }
  return bounds;
}

bool Search::improves(const Valuation& valuation) const {
  if (!kept_) return true;
  if (start_is_final_) return false;
  if (!has_plan_within_limits()) return valuation.violation < kept_->valuation.violation;
  const Valuation& best = kept_->valuation;
  const double margin = start_stands_ ? inputs_.settings.gap * best.scale : -best.violation_worth;
  return is_within_limits(valuation) &&
         valuation.objective + valuation.violation_worth < best.objective - margin;
}

std::optional<Valuation> Search::kept_valuation() const {
  return kept_ ? std::optional(kept_->valuation) : std::nullopt;
}

bool Search::has_improved_on(const std::optional<Valuation>& before, double gap) const {
  if (!kept_ || !before) return kept_.has_value();
  const Valuation& now = kept_->valuation;
  if (!is_within_limits(*before))
    return is_within_limits(now) || now.violation < 0.9 * before->violation;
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
  if (proposal().unfollowable == 0 && improves(admm_.valuation())) keep();
}

void Search::keep() {
  if (!kept_) kept_ = std::move(spare_);
  start_stands_ = false;
  kept_->proposal = fleet_.keep();
  kept_->valuation = admm_.valuation();
  aggregator_.shadow_prices(kept_->prices);
  std::ranges::copy(market_.prices(), kept_->worst_price_per_kwh.begin());
}

void Search::finish() {
  keep_if_better();
  if (!kept_) keep();
  report_round();
}

}  // namespace sunflock::internal
