// Every constant that tunes the default method, with its reason. They decide how many rounds a
// search takes and where it gives up, but never whether a plan is called safe or a bound true.
#pragma once

namespace sunflock::internal::tuning {

// ---- The penalty (penalty.hpp) ----

// The base penalty, as a share of the case's prices. Lower ones let the port oscillate, and higher
// ones slow the trade between homes.
inline constexpr double kBasePenaltyShare = 0.55;
// The largest penalty, as a multiple of the base, keeps the steps' arithmetic well scaled.
inline constexpr double kLargestPenaltyMultiple = 1e7;
// Over-relaxation, in the range of 1.5 to 1.8 that is usual for ADMM.
inline constexpr double kRelaxation = 1.6;

// Residual balancing looks at a few rounds together, since one round's residuals are noisy.
inline constexpr int kBalanceRounds = 3;
// One squared residual dominates when it is this many times the other.
inline constexpr double kImbalance = 9;
// The factor by which a dominant residual moves the penalty, and the slower one by which a raised
// penalty returns to the base.
inline constexpr double kPenaltyRise = 2.5;
inline constexpr double kPenaltyDecay = 1.4;
// A slot with less than this share of all residuals is rounding noise, and is not balanced.
inline constexpr double kNegligibleResidualShare = 1e-4;

// The rounds are unstable if, over this many, their residuals are above a share of the objective,
// rise in a third of the rounds, and keep a share of their size in the window before.
inline constexpr int kStabilityRounds = 20;
inline constexpr double kUnstableResidualShare = 1e-4;
inline constexpr double kUnstablePersistence = 0.7;

// ---- The penalty ramp ----

// The growth in each round, and its end. A faster ramp freezes the homes short of the optimum.
inline constexpr double kRampRate = 1.14;
inline constexpr double kHighestRamp = 300;
// Less over-relaxation damps the oscillation sooner.
inline constexpr double kRampRelaxation = 1.5;
// A ramp lasts until it reaches its end, or longer while there is no plan within the limits.
inline constexpr int kRampRounds = 44;
inline constexpr int kLongestRampRounds = 200;
// The rounds before a ramp: the residuals need the least to mean anything, and after the most the
// homes gain too slowly to wait for.
inline constexpr int kLeastAdaptiveRounds = 10;
inline constexpr int kMostAdaptiveRounds = 190;
// The search gives up after this many ramps in a row that found no better plan.
inline constexpr int kFruitlessRamps = 3;

// ---- The stopping rule (stopping_rule.hpp) ----

// The search aims at this share of solver.gap. The rest is for the final replay, which is more
// exact than a round's.
inline constexpr double kGapShare = 0.98;
// While homes are inexact the gap is this much looser: their modes will move the optimum anyway.
inline constexpr double kInexactLooseness = 30;
// A local bound moves with the plan, so a whole ramp that ends within this many gaps is enough.
inline constexpr double kLocalLooseness = 2.5;
// A bound costs as much as a round, so it is found when the dual residual predicts success, with
// this optimism, and within these intervals.
inline constexpr double kPredictedGapShare = 0.8;
inline constexpr int kLeastRoundsBetweenBounds = 4;
inline constexpr int kMostRoundsBetweenBounds = 15;
// No ramp starts while the aggregator's gap is above this many gaps: the prices are still moving.
inline constexpr double kUnsettledGaps = 100;
// A ramp starts once the homes' gap is within this many gaps, as it shrinks during the ramp too.
inline constexpr double kHomesGapsAtRamp = 1.3;
// That holds for an oscillation of this many gaps or tolerances; a smaller one is worth less haste.
// Its peak fades by the second factor in each round.
inline constexpr double kLargeOscillation = 10;
inline constexpr double kOscillationMemory = 0.85;
// A warm start that stays the incumbent may lie further from the bound than the proposal that met
// it, so the gap is halved up to this many times.
inline constexpr int kMostTightenings = 2;

// ---- The incumbent (search.hpp) ----

// Keeping a plan costs a message to every host, so it is done at intervals until a ramp.
inline constexpr int kRoundsBetweenKeeps = 10;
// An incumbent stays this far inside the tolerances, for the rounding of the files.
inline constexpr double kUsableTolerance = 0.9;
// Outside the limits, a violation that falls to this share counts as progress.
inline constexpr double kViolationProgress = 0.9;
// Time is left for the next round, and for keeping, replaying and settling after it.
inline constexpr double kRoundsHeldBack = 4;
// The market's step is inexact and starts from nothing, so a warm start is priced this many times.
inline constexpr int kStartPricingSteps = 4;

// ---- The proof of infeasibility ----

// It costs a round, so it is tried at intervals, when the violation has kept this share.
inline constexpr int kRoundsBetweenProofs = 10;
inline constexpr double kStuckViolationShare = 0.7;
// Its price, as a multiple of the case's, makes the homes' bills negligible.
inline constexpr double kProofPriceMultiple = 1e6;
// The linearisation is trusted if the homes' best answer keeps this share of the present excess.
inline constexpr double kProofNearness = 0.98;

// ---- The binaries ----

// In a pass the homes choose modes in turns, with rounds between, or they would all jump at once.
inline constexpr int kTurns = 16;
inline constexpr int kRoundsInTurn = 2;
// The share of the penalty that holds a choosing home to its proposal: weak, so that it can jump.
inline constexpr double kModePull = 0.05;
// A pass starts near its optimum, so it needs fewer rounds before its ramp.
inline constexpr int kMostAdaptiveRoundsInPass = 40;
// Each repair fixes more homes' modes, so they end; this bounds their time.
inline constexpr int kMostRepairs = 20;
// The passes end after this many in a row that each gain less than that many gaps.
inline constexpr int kFruitlessPasses = 3;
inline constexpr double kGapsWorthAPass = 5;

// ---- The aggregator's step on the AC power flow (ac/) ----

// A binding limit flattens the port's answer to the market. Where it takes away more than this
// share of the slope, the market steps again, up to that many times.
inline constexpr double kFlattenedSlopeShare = 0.1;
inline constexpr int kMostMarketPasses = 3;
// Neighbouring limits have nearly the same gradient. Each price is held to its last value by this
// share of its own curvature, which makes the program definite and leaves its fixed point alone.
inline constexpr double kPriceProximalShare = 1e-5;
// The working set grows by this many limits in a round, or by a quarter if that is more, and drops
// a limit that has had no price for that many rounds.
inline constexpr int kLimitsAddedInRound = 4;
inline constexpr int kUnpricedRoundsKept = 6;

}  // namespace sunflock::internal::tuning
