#include "engine/network/radial_tree.hpp"

#include <fmt/core.h>

#include <string_view>
#include <unordered_map>
#include <utility>

#include "engine/network/link.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// Walks the feeder outwards from its sources, and adds each bus to a tree as it is reached.
class TreeBuilder {
 public:
  explicit TreeBuilder(const Grid& grid)
      : grid_(grid),
        feeder_(grid.feeder),
        places_(feeder_.buses.size()),
        last_end_(feeder_.buses.size(), kNone),
        previous_end_(2 * feeder_.branches.size()),
        walked_(feeder_.branches.size()) {
    for (int end = count(previous_end_) - 1; end >= 0; --end) {
      previous_end_[end] = std::exchange(last_end_[bus_at(end)], end);
    }
    for (const Source& source : feeder_.sources) add_source(source);
    for (int next = 0; next < count(reached_); ++next) walk_from(reached_[next]);
    for (const Shunt& shunt : feeder_.shunts) add_shunt(shunt.bus, shunt_block(grid, shunt));
  }

  void attach_sites(std::span<const Site> sites) {
    std::unordered_map<std::string_view, int> bus_by_name(2 * feeder_.buses.size());
    for (int bus = 0; bus < count(feeder_.buses); ++bus) {
      bus_by_name.emplace(feeder_.buses[bus].name, bus);
    }
    for (int index = 0; index < count(sites); ++index) {
      const auto found = bus_by_name.find(sites[index].bus);
      if (found == bus_by_name.end()) {
        throw InputError(
            fmt::format("a home is on bus \"{}\", which the feeder lacks", sites[index].bus));
      }
      const Attachment attachment = attach(index, found->second, sites[index].phases, "a home");
      tree_of(found->second).sites.push_back(attachment);
    }
  }

  void attach_loads() {
    for (int index = 0; index < grid_.load_factor.rows(); ++index) {
      const Load& load = feeder_.loads[index];
      const Attachment attachment = attach(index, load.bus, load.phases, "load " + load.name);
      RadialTree& tree = tree_of(load.bus);
      if (grid_.phases == 1 || !load.between_phases || phase_count(load.phases) < 2) {
        tree.loads.push_back(attachment);
        continue;
      }
      const double share = load.phases == Phases::abc ? 1.0 / 3 : 1.0;
      for (const Phases pair : {Phases::ab, Phases::bc, Phases::ac}) {
        if ((pair & load.phases) != pair) continue;
        tree.line_loads.push_back({index, attachment.node, pair, share});
      }
    }
  }

  std::vector<RadialTree> take_trees() { return std::move(trees_); }

 private:
  struct Place {
    int tree = kNone;
    int node = kNone;
  };

  // End 2 b is the `from` end of branch b, and end 2 b + 1 its `to` end.
  int bus_at(int end) const {
    const Branch& branch = feeder_.branches[end / 2];
    return end % 2 == 0 ? branch.from : branch.to;
  }
  bool is_reached(int bus) const { return places_[bus].tree != kNone; }
  RadialTree& tree_of(int bus) { return trees_[places_[bus].tree]; }
  Node& node_of(int bus) { return tree_of(bus).nodes[places_[bus].node]; }

  void add_source(const Source& source) {
    if (is_reached(source.bus)) {
      throw InputError(fmt::format("bus \"{}\" has two sources", feeder_.buses[source.bus].name));
    }
    trees_.push_back({.phases = grid_.phases, .source_pu = source.voltage_pu});
    add_node(source.bus, {count(trees_) - 1, kNone}, make_source_link(grid_, source));
    node_of(source.bus).is_source = true;
  }

  void walk_from(int bus) {
    for (int end = last_end_[bus]; end != kNone; end = previous_end_[end]) {
      if (walked_[end / 2]) continue;
      const int child = bus_at(end ^ 1);
      if (is_reached(child)) {
        const Branch& branch = feeder_.branches[end / 2];
        throw InputError(fmt::format(
            "{}: line {} from bus \"{}\" to bus \"{}\" closes a loop or joins two sources; the "
            "feeder must be radial, so open one line of the loop",
            branch.origin, branch.name, feeder_.buses[branch.from].name,
            feeder_.buses[branch.to].name));
      }
      parallel_.clear();
      for (int other = last_end_[child]; other != kNone; other = previous_end_[other]) {
        if (bus_at(other ^ 1) != bus) continue;
        parallel_.push_back(other / 2);
        walked_[other / 2] = true;
      }
      add_child(bus, child, make_link(grid_, parallel_, child));
    }
  }

  void add_child(int parent, int child, Link link) {
    Place place = places_[parent];
    link.phases = link.phases & node_of(parent).phases;
    if (node_of(parent).is_source && is_stiff(parent)) {
      trees_.push_back({.phases = grid_.phases, .source_pu = tree_of(parent).source_pu});
      place = {count(trees_) - 1, kNone};
    }
    add_node(child, place, link);
    node_of(child).parent_bus = parent;
    add_shunt(parent, link.parent_shunt);
    add_shunt(child, link.own_shunt);
  }

  bool is_stiff(int source_bus) {
    return tree_of(source_bus).block(node_of(source_bus).series).front() == 0.0;
  }

  void add_node(int bus, Place parent, const Link& link) {
    RadialTree& tree = trees_[parent.tree];
    places_[bus] = {parent.tree, count(tree.nodes)};
    tree.nodes.push_back({.parent = parent.node,
                          .series = add_block(tree, link.series),
                          .turns = link.turns ? add_block(tree, *link.turns) : kNone,
                          .phases = link.phases,
                          .bus = bus,
                          .rated_branch = link.rated_branch,
                          .rating = link.rating});
    reached_.push_back(bus);
  }

  static int add_block(RadialTree& tree, const PhaseMatrix& block) {
    const int start = count(tree.blocks);
    for (int row = 0; row < tree.phases; ++row) {
      for (int column = 0; column < tree.phases; ++column) {
        tree.blocks.push_back(block[row][column]);
      }
    }
    return start;
  }

  void add_shunt(int bus, const PhaseMatrix& block) {
    if (is_zero(block) || !is_reached(bus)) return;
    RadialTree& tree = tree_of(bus);
    Node& node = node_of(bus);
    if (node.shunt == kNone) node.shunt = add_block(tree, {});
    for (int entry = 0; entry < tree.phases * tree.phases; ++entry) {
      tree.blocks[node.shunt + entry] += block[entry / tree.phases][entry % tree.phases];
    }
  }

  Attachment attach(int index, int bus, Phases phases, std::string_view what) {
    const std::string& name = feeder_.buses[bus].name;
    if (!is_reached(bus)) {
      throw InputError(fmt::format(
          "{} is on bus \"{}\", which is cut off: no closed line leads to a source", what, name));
    }
    Node& node = node_of(bus);
    node.draws_power = true;
    if (grid_.phases == 1) return {index, places_[bus].node};
    if ((phases & node.phases) != phases) {
      throw InputError(fmt::format("{} is on phase {} of bus \"{}\", which is fed on {} only", what,
                                   phase_letters(phases), name, phase_letters(node.phases)));
    }
    return {index, places_[bus].node, phases, 1.0 / phase_count(phases)};
  }

  const Grid& grid_;
  const Feeder& feeder_;
  std::vector<Place> places_;
  std::vector<int> last_end_;  // With previous_end_, a linked list of the branch ends at each bus.
  std::vector<int> previous_end_;
  std::vector<bool> walked_;
  std::vector<int> reached_;
  std::vector<int> parallel_;
  std::vector<RadialTree> trees_;
};

}  // namespace

std::vector<RadialTree> make_radial_trees(const Grid& grid, std::span<const Site> sites) {
  TreeBuilder builder(grid);
  builder.attach_sites(sites);
  builder.attach_loads();
  return builder.take_trees();
}

}  // namespace sunflock::internal
