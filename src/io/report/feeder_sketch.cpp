#include "io/report/feeder_sketch.hpp"

#include "io/report/sampling.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

std::vector<int> depth_first_order(std::span<const int> parent_bus, std::span<const int> sources) {
  std::vector<int> last_child(parent_bus.size(), -1);
  std::vector<int> earlier_sibling(parent_bus.size(), -1);
  for (int bus = 0; bus < count(parent_bus); ++bus) {
    if (parent_bus[bus] < 0) continue;
    earlier_sibling[bus] = last_child[parent_bus[bus]];
    last_child[parent_bus[bus]] = bus;
  }
  std::vector<int> order;
  std::vector<int> waiting(sources.rbegin(), sources.rend());
  while (!waiting.empty()) {
    order.push_back(waiting.back());
    waiting.pop_back();
    for (int bus = last_child[order.back()]; bus >= 0; bus = earlier_sibling[bus]) {
      waiting.push_back(bus);
    }
  }
  return order;
}

// Also keeps each bus where the ways from two kept buses meet, and their sources.
void keep_junctions(std::span<const int> parent_bus, std::span<const int> order,
                    std::vector<bool>& kept) {
  std::vector<int> ways(parent_bus.size());
  for (int at = count(order) - 1; at >= 0; --at) {
    const int bus = order[at];
    const int parent = parent_bus[bus];
    if (ways[bus] > (parent < 0 ? 0 : 1)) kept[bus] = true;
    if (parent >= 0 && (kept[bus] || ways[bus] > 0)) ++ways[parent];
  }
}

}  // namespace

std::vector<SketchedBus> sketch_feeder(std::span<const int> parent_bus,
                                       std::span<const int> sources, std::span<const int> required,
                                       int most) {
  const std::vector<int> order = depth_first_order(parent_bus, sources);
  std::vector<bool> kept(parent_bus.size(), count(order) <= most);
  if (count(order) > most) {
    for (const int bus : required) kept[bus] = true;
    for (const int at : spread_indices(count(order), most / 2)) kept[order[at]] = true;
    keep_junctions(parent_bus, order, kept);
  }

  std::vector<SketchedBus> sketch;
  std::vector<int> nearest_kept(parent_bus.size());
  std::vector<int> depth(parent_bus.size());
  for (const int bus : order) {
    const int parent = parent_bus[bus];
    const int above = parent < 0 ? -1 : nearest_kept[parent];
    depth[bus] = parent < 0 ? 0 : depth[parent] + 1;
    nearest_kept[bus] = kept[bus] ? count(sketch) : above;
    if (kept[bus]) sketch.push_back({bus, above, depth[bus]});
  }
  return sketch;
}

}  // namespace sunflock::internal
