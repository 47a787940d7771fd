#include <algorithm>

#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {
namespace {

enum class Fate { dropped, joined, kept };

// A source has no limits, and what hangs idle from it has the source's voltage.
bool has_own_limits(const RadialTree& whole, const Node& node) {
  const Node& parent = whole.nodes[node.parent];
  return !parent.is_source && node.limits != parent.limits;
}

std::vector<Fate> decide_fates(const RadialTree& whole, std::span<const int> pinned_buses) {
  std::vector<Fate> fates(whole.nodes.size(), Fate::dropped);
  for (int index = count(whole.nodes) - 1; index >= 0; --index) {
    const Node& node = whole.nodes[index];
    if (node.parent == kNone || node.draws_power || node.shunt != kNone || node.turns != kNone ||
        node.controlled != kNone || node.is_sensed || has_own_limits(whole, node) ||
        std::ranges::find(pinned_buses, node.bus) != pinned_buses.end()) {
      fates[index] = Fate::kept;
    }
    if (fates[index] == Fate::dropped || node.parent == kNone) continue;
    const bool continues_run = fates[node.parent] == Fate::dropped && node.turns == kNone &&
                               !has_own_limits(whole, node) &&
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
  RadialTree reduced{.phases = whole.phases,
                     .source_pu = whole.source_pu,
                     .sites = whole.sites,
                     .loads = whole.loads,
                     .line_loads = whole.line_loads,
                     .line_sites = whole.line_sites,
                     .controls = whole.controls,
                     .import_limit_kw = whole.import_limit_kw,
                     .export_limit_kw = whole.export_limit_kw};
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
  for (auto* attachments :
       {&reduced.sites, &reduced.loads, &reduced.line_loads, &reduced.line_sites}) {
    for (Attachment& attachment : *attachments) attachment.node = new_index[attachment.node];
  }
  reduced.controls.renumber(new_index);
  return reduced;
}

}  // namespace sunflock::internal
