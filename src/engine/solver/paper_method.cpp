#include "engine/solver/paper_method.hpp"

#include <algorithm>
#include <cmath>

#include "engine/numerics/dot.hpp"

namespace sunflock::internal {
namespace {

constexpr int kRoundsBetweenChecks = 25;
constexpr int kRoundsWithoutProgress = 2000;

// The AC step leaves out the losses' curvature, and oscillates under a penalty near it.
constexpr double kCurvatureMargin = 2;

// A typical price over a typical home's peak power, so that the currency and the size of the homes
// do not change the rounds.
double default_rho(Search& search) {
  const FleetOutline& fleet = search.outline();
  double peaks_kw = 0;
  for (int site = 0; site < count(fleet.weight_kw); ++site) {
    if (fleet.weight_kw[site] > 0) peaks_kw += largest_size(search.proposal().grid_kw.row(site));
  }
  const Admm& admm = search.admm();
  const double home_kw = peaks_kw > 0 ? peaks_kw / fleet.flexible_homes : 1;
  return std::max(admm.price_scale() / home_kw, kCurvatureMargin * search.aggregator().curvature() *
                                                    largest_size(admm.price_per_kwh().values()));
}

class FixedPenaltyAdmm {
 public:
  explicit FixedPenaltyAdmm(Search& search) : search_(search), admm_(search.admm()) {
    const std::optional<double> rho = search.settings().rho;
    const Series penalty(admm_.penalty_per_kwh().size(), rho ? *rho : default_rho(search));
    admm_.set_penalty(penalty);
  }

  StopReason converge(Modes modes) {
    if (admm_.is_hopeless()) return StopReason::infeasible;
    const int first_round = search_.rounds_run();
    const StopReason reason = run_rounds(modes);
    if (search_.rounds_run() > first_round) search_.find_bounds();
    search_.keep_if_better();
    return reason;
  }

 private:
  StopReason run_rounds(Modes modes) {
    double least_residual = kNoLimit;
    for (int idle_rounds = 0; idle_rounds < kRoundsWithoutProgress; ++idle_rounds) {
      if (const auto limit = search_.limit_reached()) return *limit;
      search_.run_round({modes});
      const bool is_within_limits = admm_.valuation().is_within_limits();
      const double residual = relative_residual();
      if (is_within_limits && residual <= search_.settings().gap) return StopReason::residuals;
      if (residual < least_residual / 2) {
        least_residual = residual;
        idle_rounds = 0;
      }
      if (search_.rounds_run() % kRoundsBetweenChecks != 0) continue;
      search_.keep_if_better();
      if (!is_within_limits && !search_.has_plan_within_limits() && admm_.proves_infeasible()) {
        return StopReason::infeasible;
      }
    }
    return StopReason::no_improvement;
  }

  // The larger of (50) over the norm of the homes' power and (51) over that of their prices. The
  // homes at a site count as equal, since only their sum is known.
  double relative_residual() const {
    const FleetOutline& fleet = search_.outline();
    double power_squares = 0;
    double price_squares = 0;
    for (int site = 0; site < count(fleet.weight_kw); ++site) {
      const double homes = fleet.weight_kw[site];
      if (homes == 0) continue;
      const std::span<const double> power = search_.proposal().grid_kw.row(site);
      const std::span<const double> price = admm_.price_per_kwh().row(site);
      power_squares += dot(power, power) / homes;
      price_squares += dot(price, price) * homes;
    }
    // Either norm may vanish, and then one home's typical value stands in for it.
    const double price = admm_.price_scale();
    const double power_kw = price / admm_.penalty_per_kwh().front();
    return std::max(admm_.primal_residual_kw() / std::max(std::sqrt(power_squares), power_kw),
                    admm_.dual_residual_per_kwh() / std::max(std::sqrt(price_squares), price));
  }

  Search& search_;
  Admm& admm_;
};

}  // namespace

StopReason run_paper_method(Search& search) {
  FixedPenaltyAdmm admm(search);
  StopReason reason = admm.converge(Modes::keep);
  while (reason == StopReason::residuals || reason == StopReason::no_improvement) {
    if (const auto limit = search.limit_reached()) return *limit;
    search.begin_pass();
    search.run_round({Modes::match});
    if (search.proposal().modes_changed == 0) break;
    reason = admm.converge(Modes::keep);
  }
  return reason;
}

StopReason run_plain_method(Search& search) {
  return FixedPenaltyAdmm(search).converge(Modes::free);
}

}  // namespace sunflock::internal
