// The slots share one tree, so the network works on eight of them at a time, one in each lane.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <span>

#include "model/feeder.hpp"

namespace sunflock::internal {

inline constexpr int kLanes = 8;

struct alignas(64) Lanes : std::array<double, kLanes> {};

using LaneSet = std::bitset<kLanes>;

struct Phasors {
  Lanes re{};
  Lanes im{};

  Complex at(int lane) const { return {re[lane], im[lane]}; }
  double squared(int lane) const { return re[lane] * re[lane] + im[lane] * im[lane]; }
  void set(int lane, Complex value) { re[lane] = value.real(), im[lane] = value.imag(); }
};

inline Lanes all_lanes(double value) {
  Lanes lanes;
  lanes.fill(value);
  return lanes;
}

// Up to eight neighbouring slots. Lanes past the horizon's end hold zeros.
struct SlotBlock {
  int first = 0;
  int size = 0;

  static int count_for(int slots) { return (slots + kLanes - 1) / kLanes; }
  static SlotBlock number(int block, int slots) {
    return {block * kLanes, std::min(kLanes, slots - block * kLanes)};
  }

  Lanes load(std::span<const double> series) const {
    Lanes lanes{};
    copy(&series[first], lanes.data());
    return lanes;
  }
  void store(const Lanes& lanes, std::span<double> series) const {
    copy(lanes.data(), &series[first]);
  }

 private:
  void copy(const double* from, double* to) const {
    if (size < kLanes) {
      std::copy_n(from, size, to);
      return;
    }
    for (int lane = 0; lane < kLanes; ++lane) to[lane] = from[lane];  // A fixed length is inlined.
  }
};

}  // namespace sunflock::internal
