#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace sunflock::internal {

// A set of phases, as bits.
enum class Phases : std::uint8_t { none = 0, a = 1, b = 2, ab = 3, c = 4, ac = 5, bc = 6, abc = 7 };

inline Phases single_phase(int phase) { return static_cast<Phases>(1U << phase); }
inline int phase_count(Phases set) { return std::popcount(static_cast<unsigned>(set)); }
inline bool has_phase(Phases set, int phase) {
  return ((static_cast<unsigned>(set) >> phase) & 1U) != 0;
}
inline Phases operator|(Phases left, Phases right) {
  return static_cast<Phases>(static_cast<unsigned>(left) | static_cast<unsigned>(right));
}
inline Phases operator&(Phases left, Phases right) {
  return static_cast<Phases>(static_cast<unsigned>(left) & static_cast<unsigned>(right));
}

inline std::string phase_letters(Phases set) {
  std::string letters;
  for (int phase = 0; phase < 3; ++phase) {
    if (has_phase(set, phase)) letters += static_cast<char>('a' + phase);
  }
  return letters;
}

// The inverse of phase_letters(), for a set that is not empty.
inline std::optional<Phases> phases_spelt(std::string_view letters) {
  for (int bits = 1; bits <= static_cast<int>(Phases::abc); ++bits) {
    if (letters == phase_letters(static_cast<Phases>(bits))) return static_cast<Phases>(bits);
  }
  return std::nullopt;
}

// Those whose weight is not zero.
inline Phases phases_with(const std::array<double, 3>& weights) {
  Phases phases = Phases::none;
  for (int phase = 0; phase < 3; ++phase) {
    if (weights[phase] != 0) phases = phases | single_phase(phase);
  }
  return phases;
}

// A place on the feeder where power is drawn, shared equally among its phases. All homes at one
// site get one price, and the coordinator sees only their sum.
struct Site {
  std::string bus;
  Phases phases = Phases::abc;  // Always abc on a balanced feeder.

  bool operator==(const Site&) const = default;
};

}  // namespace sunflock::internal
