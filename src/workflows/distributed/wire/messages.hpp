// Everything that passes between the coordinator and a host. docs/protocol.md gives the bytes.
// Each Matrix has a row for each of the host's sites, in the order of its Outline. It covers
// the open slots, but reactive power and planning alone cover the whole horizon.
#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "model/fleet.hpp"
#include "model/home_controls.hpp"
#include "model/meter_wishes.hpp"
#include "model/price_outlook.hpp"
#include "model/units.hpp"
#include "sunflock/summary.hpp"

namespace sunflock::internal::wire {

// A message that breaks the protocol. It is logged and dropped, and ends no run.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A message's position in the run. A reply repeats its request's.
struct Place {
  std::uint64_t run = 0;        // A later run has a greater number.
  std::uint32_t step = 0;       // Counts the run's requests to this host, from 1.
  std::uint32_t round = 0;      // Of ADMM; 0 before the first price signal.
  std::uint32_t kept_step = 0;  // The step whose proposal is the plan so far; 0 for none.

  bool operator==(const Place&) const = default;
};

// The coordinator's requests. PriceSignal is one too.

struct Open {
  UnixSeconds start = 0;
  int slots = 0;
  int slot_minutes = 0;
  bool three_phase = false;
  bool equal_weights = false;
  double patience_s = 0;          // After this long without a request, the host drops the run.
  std::uint64_t earlier_run = 0;  // Of a re-plan: the run whose plan it goes on from.
  int past_slots = 0;             // Those that keep that plan.

  int open_slots() const { return slots - past_slots; }
};

struct AskLeastCost {
  Matrix price_per_kwh;
};

struct Keep {};

struct AskAlone {};

// Ends the run. The proposal of Place::kept_step is the host's plan; with 0 it has none.
struct Final {
  std::uint64_t token = 0;  // That of the host's Outline, so a replayed message ends no run.
  Status status = Status::not_converged;
  double reward_per_kwh = 0;
  std::array<Matrix, 2> allowance_kw;  // Below and above each home's plan. Empty for no envelopes.
};

// A host's replies. LeastCost and AloneOutcome are two more.

struct Sums {
  Proposal proposal;
  bool keeps_as_is = false;  // Keeping it would change no sum, which saves asking.
};

// What a host's homes did in the past slots of a re-plan.
struct Past {
  Matrix grid_kw;
  double bills = 0;
  double wear_cost = 0;
};

struct Outline {
  std::uint64_t token = 0;  // Random, and new whenever the host starts a run afresh.
  std::vector<Site> sites;
  std::vector<double> weight_kw;
  int flexible_homes = 0;
  Matrix reactive_kvar;  // With one column, the mean over the horizon.
  Sums present;
  Past past;
  bool is_unchanged = false;  // In a re-plan: its case and stored energy are the earlier plan's.
};

struct Done {};

struct Unable {
  enum class Reason : std::uint8_t {
    out_of_step,  // It was restarted, or missed a request.
    bad_input,    // Its case cannot be read for this horizon.
    impossible,   // One of its homes has no schedule.
    cannot_write,
    no_earlier_plan,  // It does not hold the plan of Open::earlier_run.
  };
  Reason reason = Reason::out_of_step;
};

// A host says this unasked each time that it connects, outside any run.
struct Hello {};

// A dispatch, which came with version 2. Each request is followed by its reply.

struct OpenDispatch {
  UnixSeconds start = 0;
  int slots = 0;
  int slot_minutes = 0;
  bool three_phase = false;
  bool shares_feeder = false;  // Without it, no site is named.
  double patience_s = 0;
  UnixSeconds now = 0;      // Within the first slot.
  double price_factor = 1;  // The outlook's prices over those of the market's files.
};

struct Wishes {
  int homes = 0;
  MeterWishes sums;
};

struct Outlook {
  bool is_final = false;               // The host stores the controls, and answers with Curves.
  std::array<Matrix, 2> allowance_kw;  // For each home's export and import.
  PriceOutlook prices;
  Matrix price_per_kwh;  // In place of those two: the last ones again, with these states' prices.
};

struct Position {
  Series grid_kw;
};

struct Curves {
  PowerCurves power;
  Series load_kw;
  Series pv_kw;
  int homes_on_default = 0;
};

struct Close {};

// A message's kind on the wire is its index here, so new kinds go at the end.
using Body = std::variant<Hello, Open, Outline, PriceSignal, Sums, AskLeastCost, LeastCost, Keep,
                          AskAlone, AloneOutcome, Final, Done, Unable, OpenDispatch, Wishes,
                          Outlook, Position, Curves, Close>;

template <class Type, std::uint16_t Index = 0>
constexpr std::uint16_t find_kind() {
  if constexpr (std::is_same_v<Type, std::variant_alternative_t<Index, Body>>) {
    return Index;
  } else {
    return find_kind<Type, Index + 1>();
  }
}

template <class Type>
inline constexpr std::uint16_t kKind = find_kind<Type>();

inline bool is_of_dispatch(std::uint16_t kind) { return kind >= kKind<OpenDispatch>; }

struct Message {
  Place place;
  Body body;
};

}  // namespace sunflock::internal::wire
