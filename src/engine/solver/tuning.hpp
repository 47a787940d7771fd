// Every constant that tunes the default method, with its reason. They decide how many rounds a
// search takes and where it gives up, but never whether a plan is called safe or a bound true.
#pragma once

namespace sunflock::internal::tuning {

// Over-relaxation, in the range of 1.5 to 1.8 that is usual for ADMM.
inline constexpr double kRelaxation = 1.6;

// ---- The penalty (penalty.hpp) ----

// The base penalty, as a share of the case's prices. Lower ones let the port oscillate, and higher
// ones slow the trade between homes.
inline constexpr double kBasePenaltyShare = 0.55;
// Where the limits cannot be met the penalty keeps rising. It stops at this multiple of the base.
inline constexpr double kLargestPenaltyMultiple = 1e7;

// Residual balancing looks at a few rounds together, since one round's residuals are noisy.
inline constexpr int kBalanceRounds = 3;
// One squared residual dominates when it is this many times the other.
inline constexpr double kImbalance = 9;
// The factor by which a dominant residual moves the penalty, and the slower one by which a raised
// penalty returns.
inline constexpr double kPenaltyRise = 2.5;
inline constexpr double kPenaltyDecay = 1.4;

// The rounds are unstable if, over this many, their residuals rise in a third of the rounds and
// keep that share of their size in the window before.
inline constexpr int kStabilityRounds = 20;
inline constexpr double kUnstablePersistence = 0.7;

// ---- The penalty ramp (admm_loop.hpp) ----

// The growth in each round, and the length, which make 300 times in all. A faster ramp stops the
// homes short of the optimum.
inline constexpr double kRampRate = 1.14;
inline constexpr int kRampRounds = 44;
// The rounds before a ramp: the residuals need the least to mean anything, and after the most the
// homes gain too slowly to wait for.
inline constexpr int kLeastAdaptiveRounds = 10;
inline constexpr int kMostAdaptiveRounds = 150;
// The search gives up after this many ramps in a row that found no better plan.
inline constexpr int kFruitlessRamps = 3;

// ---- The stopping rule (stopping_rule.hpp) ----

// The search aims at this share of solver.gap. The rest is for the final replay, which is more
// exact than a round's.
inline constexpr double kGapShare = 0.98;
// While homes are inexact the gap is this much looser: their modes will move the optimum anyway.
inline constexpr double kInexactLooseness = 30;
// After a whole ramp, a local bound within this many gaps ends the search. Such a bound trails the
// plan, as the prices of a few homes still drift: further ramps raise it, but gain about one gap.
inline constexpr double kLocalLooseness = 10;

// A search of fewer rounds can afford another ramp, and so meets the gap itself.
inline constexpr int kRoundsBeforeLooseness = 120;
// A bound costs as much as a round, so it is found when the dual residual predicts success, within
// these intervals.
inline constexpr int kLeastRoundsBetweenBounds = 4;
inline constexpr int kMostRoundsBetweenBounds = 15;
// No ramp starts while the aggregator's gap is above this many gaps: the prices are still moving.
inline constexpr double kUnsettledGaps = 100;
// A ramp starts once the homes' gap is within this many gaps, as it shrinks during the ramp too.
inline constexpr double kHomesGapsAtRamp = 1.3;
// That holds for an oscillation of this many gaps or tolerances; a smaller one can wait.
inline constexpr double kLargeOscillation = 10;
// A warm start that stays the incumbent may lie further from the bound than the proposal that met
// it, so the gap is halved up to this many times.
inline constexpr int kMostTightenings = 2;

// ---- The incumbent (search.hpp) ----

// Keeping a plan costs a pass over the homes, so outside a ramp it must gain this share.
inline constexpr double kGainWorthAKeep = 1e-3;
// An incumbent stays this far inside the tolerances, for the rounding of the files.
inline constexpr double kUsableTolerance = 0.9;
// Outside the limits, a violation that falls to this share counts as progress.
inline constexpr double kViolationProgress = 0.9;
// Time is left for the next round, and for a bound and keeping after it.
inline constexpr double kRoundsHeldBack = 3;
// The market's step is inexact and starts from nothing, so a warm start is priced this many times.
inline constexpr int kStartPricingSteps = 4;

// ---- Repairs (repair.hpp) ----

// The penalty, as a multiple of the case's prices. At less, homes go on chasing lower bills, and
// break new limits as fast as the old ones are mended.
inline constexpr double kRepairPenaltyMultiple = 1e7;
// A repair aims inside a limit by this share of its excess, which halves its rounds; but by at most
// that many tolerances, or there might be nothing left to aim at.
inline constexpr double kMarginShare = 0.5;
inline constexpr double kLargestMargin = 100;
// It gives up after this many rounds without progress, or that many if the search has no other
// plan.
inline constexpr int kStalledRepairRounds = 10;
inline constexpr int kStalledPatientRounds = 30;
// Repairs come in this round and then at that multiple of the last one's, so they add few rounds.
inline constexpr int kFirstRepairRound = 24;
inline constexpr int kRepairSpacing = 3;
// One more comes when the time limit leaves this many rounds, enough for nearly every repair.
inline constexpr double kRoundsForLastRepair = 8;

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
// A pass starts near its optimum, so it needs fewer rounds before its ramp, and in it.
inline constexpr int kMostAdaptiveRoundsInPass = 40;
inline constexpr int kRampRoundsInPass = 22;
// The passes end after this many in a row that each gain less than that many gaps.
inline constexpr int kFruitlessPasses = 3;
inline constexpr double kGapsWorthAPass = 5;
// The bound with the binaries takes as long as up to this many rounds.
inline constexpr double kRoundsInIntegerBound = 200;
// Up to this many flexible homes search together. More can nearly share a limit by prices alone.
inline constexpr int kMostJointHomes = 60;
// A joint pass costs as much as thousands of rounds. One is run while the gap, and the last one's
// gain, are above this share of the objective's scale, up to that many times.
inline constexpr double kGainWorthAJointPass = 3e-3;
inline constexpr int kMostJointPasses = 4;

// ---- The aggregator's step on the AC power flow (ac/) ----

// Where a binding limit flattens the port's answer, the market steps up to this many times.
inline constexpr int kMostMarketPasses = 3;
// Neighbouring limits have nearly the same gradient. Each price is held to its last value by this
// share of its own curvature, which makes the program definite and leaves its fixed point alone.
inline constexpr double kPriceProximalShare = 1e-5;
// The active-set method may cycle, so it adds limits only in this many iterations; the next round
// goes on from there. The later ones drop limits, and that many are a safeguard.
inline constexpr int kAddingIterations = 4;
inline constexpr int kMostIterations = 40;
// A round's adjoint starts from the last round's, so it may stop when a sweep's change has fallen
// to this share of the first one's.
inline constexpr double kStepAdjointTolerance = 0.3;
// The working set drops a limit that has had no price for this many rounds.
inline constexpr int kUnpricedRoundsKept = 6;

}  // namespace sunflock::internal::tuning
