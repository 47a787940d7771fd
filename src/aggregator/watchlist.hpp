// Of a feeder's many limits only a few bind. Each slot watches those that have a price, and the
// peaks among those that the latest proposal breaks.
#pragma once

#include <array>
#include <vector>

#include "network/tile.hpp"

namespace sunflock::internal {

struct Watched {
  Constraint constraint;
  double excess = 0;  // At the latest proposal.
  double price = 0;
  int idle_rounds = 0;
};

class Watchlist {
 public:
  // A rigid section has no home that can move: there, an excess within tolerance is let be.
  Watchlist(const Section& section, bool is_rigid);

  // Returns the worst excess on the tile, in tolerances.
  double update(const Tile& tile);

  int capacity() const { return capacity_; }  // It grows only if that many limits bind at once.
  int longest() const;
  std::span<Watched> in(int lane) { return lanes_[lane]; }
  std::span<const Watched> in(int lane) const { return lanes_[lane]; }

 private:
  void refresh(const Tile& tile, int lane);
  void mark_peaks(const Tile& tile, Limit limit, int lane);
  void add_peaks(const Tile& tile, Limit limit, int lane);

  int capacity_;
  bool is_rigid_;
  std::array<std::vector<Watched>, kLanes> lanes_;
  std::vector<double> excess_;  // Scratch, for each terminal.
  std::vector<double> peaks_;
};

// How far the worst voltage of each lane is outside its limits; negative if all are inside.
Lanes voltage_excess_pu(const Tile& tile);

}  // namespace sunflock::internal
