#include "aggregator/watchlist.hpp"

#include <algorithm>
#include <cmath>

#include "network/tolerances.hpp"
#include "numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

constexpr int kFirstCapacity = 96;
constexpr int kAddedInRound = 4;  // Or a quarter as many as are watched, if that is more.
constexpr int kIdleRoundsKept = 6;

bool is_limited(const Tile& tile, Limit limit, int terminal) {
  const Section& section = tile.section();
  const Node& node = section.nodes[terminal / section.phases];
  if (!section.carries(node.phases, terminal % section.phases)) return false;
  return limit == Limit::rating ? node.rated_branch != kNone : !node.is_source;
}

// The squares of the extreme voltages and loadings in each lane.
struct Extremes {
  Lanes lowest = all_lanes(kNoLimit);
  Lanes highest{};
  Lanes loading{};
};

Extremes find_extremes(const Tile& tile) {
  Extremes extremes;
  const Section& section = tile.section();
  for (int index = 0; index < count(section.nodes); ++index) {
    const Node& node = section.nodes[index];
    for (int phase = 0; phase < section.phases; ++phase) {
      if (!section.carries(node.phases, phase)) continue;
      const int at = index * section.phases + phase;
      for (int lane = 0; !node.is_source && lane < kLanes; ++lane) {
        const double squared = tile.voltage(at).squared(lane);
        extremes.lowest[lane] = std::min(extremes.lowest[lane], squared);
        extremes.highest[lane] = std::max(extremes.highest[lane], squared);
      }
      if (!tile.grid().keep_ratings || node.rated_branch == kNone) continue;
      const double scale = 1 / (node.rating * node.rating);
      for (int lane = 0; lane < kLanes; ++lane) {
        extremes.loading[lane] =
            std::max(extremes.loading[lane], scale * tile.current(at).squared(lane));
      }
    }
  }
  return extremes;
}

}  // namespace

Lanes voltage_excess_pu(const Tile& tile) {
  const Extremes extremes = find_extremes(tile);
  Lanes excess;
  for (int lane = 0; lane < kLanes; ++lane) {
    excess[lane] = std::max(tile.grid().voltage_min_pu - std::sqrt(extremes.lowest[lane]),
                            std::sqrt(extremes.highest[lane]) - tile.grid().voltage_max_pu);
  }
  return excess;
}

Watchlist::Watchlist(const Section& section, bool is_rigid)
    : capacity_(std::min(kFirstCapacity, 3 * section.terminals())),
      is_rigid_(is_rigid),
      excess_(section.terminals()),
      peaks_(section.terminals()) {
  for (auto& lane : lanes_) lane.reserve(capacity_);
}

int Watchlist::longest() const {
  return count(*std::ranges::max_element(lanes_, {}, [](const auto& lane) { return lane.size(); }));
}

double Watchlist::update(const Tile& tile) {
  const Extremes extremes = vectorised([&] { return find_extremes(tile); });
  double worst = -kNoLimit;
  for (int lane = 0; lane < tile.slots().size; ++lane) {
    refresh(tile, lane);
    const auto check = [&](Limit limit, double excess) {
      const double tolerances = excess / tolerance_of(limit);
      worst = std::max(worst, tolerances);
      if (tolerances > (is_rigid_ ? 1 : 0)) add_peaks(tile, limit, lane);
    };
    check(Limit::low_voltage, tile.grid().voltage_min_pu - std::sqrt(extremes.lowest[lane]));
    check(Limit::high_voltage, std::sqrt(extremes.highest[lane]) - tile.grid().voltage_max_pu);
    check(Limit::rating, std::sqrt(extremes.loading[lane]) - 1);
  }
  return worst;
}

void Watchlist::refresh(const Tile& tile, int lane) {
  for (Watched& watched : lanes_[lane]) {
    watched.excess = tile.excess(watched.constraint, lane);
    watched.idle_rounds = watched.price > 0 ? 0 : watched.idle_rounds + 1;
  }
  const int kept_rounds = count(lanes_[lane]) == capacity_ ? 0 : kIdleRoundsKept;
  std::erase_if(lanes_[lane],
                [&](const Watched& watched) { return watched.idle_rounds > kept_rounds; });
}

// Neighbours on the tree break a limit together, and mending the worst mends the others.
void Watchlist::mark_peaks(const Tile& tile, Limit limit, int lane) {
  const Section& section = tile.section();
  for (int at = 0; at < section.terminals(); ++at) {
    peaks_[at] = excess_[at] = is_limited(tile, limit, at) ? tile.excess({limit, at}, lane) : 0;
    const int parent = section.nodes[at / section.phases].parent;
    if (parent == kNone) continue;
    const int above = parent * section.phases + at % section.phases;
    peaks_[excess_[at] > excess_[above] ? above : at] = 0;
  }
}

void Watchlist::add_peaks(const Tile& tile, Limit limit, int lane) {
  mark_peaks(tile, limit, lane);
  std::vector<Watched>& list = lanes_[lane];
  for (const Watched& watched : list) {
    if (watched.constraint.limit == limit) peaks_[watched.constraint.terminal] = 0;
  }
  for (int wanted = std::max(kAddedInRound, count(list) / 4); wanted > 0; --wanted) {
    const auto peak = std::ranges::max_element(peaks_);
    if (*peak <= 0) return;
    if (count(list) == capacity_) capacity_ *= 2;
    list.push_back({{limit, static_cast<int>(peak - peaks_.begin())}, *peak});
    *peak = 0;
  }
}

}  // namespace sunflock::internal
