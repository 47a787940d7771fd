#include <algorithm>

#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {
namespace {

enum class Fate { dropped, joined, kept };

std::vector<Fate> decide_fates(const RadialTree& whole, std::span<const int> pinned_buses) {
  std::vector<Fate> fates(whole.nodes.size(), Fate::dropped);
  for (int index = count(whole.nodes) - 1; index >= 0; --index) {
    const Node& node = whole.nodes[index];
    if (node.parent == kNone || node.draws_power || node.shunt != kNone || node.turns != kNone ||
        std::ranges::find(pinned_buses, node.bus) != pinned_buses.end()) {
      fates[index] = Fate::kept;
    }
    if (fates[index] == Fate::dropped || node.parent == kNone) continue;
    const bool continues_run = fates[node.parent] == Fate::dropped && node.turns == kNone &&
                               node.phases == whole.nodes[node.parent].phases;
    fates[node.parent] = continues_run ? Fate::joined : Fate::kept;
  }
  return fates;
}

int copy_block(const RadialTree& whole, int start, RadialTree& reduced) {
  if (start == kNone) return kNone;
  const std::span<const Complex> block = whole.block(start);
  reduced.blocks.insert(reduced.blocks.end(), block.begin(), block.end());
  return count(reduced.blocks) - count(block);
}

}  // namespace

RadialTree reduce(const RadialTree& whole, std::span<const int> pinned_buses) {
  const std::vector<Fate> fates = decide_fates(whole, pinned_buses);
  RadialTree reduced{whole.phases, whole.source_pu, {}, {}, whole.sites,
                     whole.loads,  whole.line_loads};
  std::vector<int> new_index(whole.nodes.size(), kNone);
  for (int index = 0; index < count(whole.nodes); ++index) {
    if (fates[index] != Fate::kept) continue;
    Node node = whole.nodes[index];
    for (int* block : {&node.series, &node.turns, &node.shunt}) {
      *block = copy_block(whole, *block, reduced);
    }
    while (node.parent != kNone && fates[node.parent] == Fate::joined) {
      const Node& above = whole.nodes[node.parent];
      for (int entry = 0; entry < whole.phases * whole.phases; ++entry) {
        reduced.blocks[node.series + entry] += whole.blocks[above.series + entry];
      }
      if (above.rating < node.rating) {
        node.rating = above.rating;
        node.rated_branch = above.rated_branch;
      }
      node.parent = above.parent;
    }
    if (node.parent != kNone) node.parent = new_index[node.parent];
    new_index[index] = count(reduced.nodes);
    reduced.nodes.push_back(node);
  }
  for (auto* attachments : {&reduced.sites, &reduced.loads, &reduced.line_loads}) {
    for (Attachment& attachment : *attachments) attachment.node = new_index[attachment.node];
  }
  return reduced;
}

}  // namespace sunflock::internal
