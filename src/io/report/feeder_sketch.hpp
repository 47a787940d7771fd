#pragma once

#include <span>
#include <vector>

namespace sunflock::internal {

// A bus of the feeder's drawing.
struct SketchedBus {
  int bus = 0;
  int parent = -1;  // An index into the sketch: the nearest bus of it that is towards the source.
  int depth = 0;    // The number of lines from the source, in the whole feeder.
};

// The buses below the sources, depth first. Of more than `most` it keeps about that many: those
// required, an even sample, and the sources and junctions that join them, so the shape is true.
std::vector<SketchedBus> sketch_feeder(std::span<const int> parent_bus,
                                       std::span<const int> sources, std::span<const int> required,
                                       int most);

}  // namespace sunflock::internal
