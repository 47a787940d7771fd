#include "engine/network/radial_tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "engine/network/link.hpp"
#include "engine/network/place_controls.hpp"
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
    for (const Shunt& shunt : feeder_.shunts) {
      add_shunt(shunt.bus, shunt_block(grid.phases_at(shunt.bus), shunt));
    }
    for (const SwitchedCapacitor& bank : feeder_.capacitors) {
      add_shunt(bank.bus, capacitor_block(grid.phases_at(bank.bus), bank, bank.steps_on));
    }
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
      attach_site(index, found->second, sites[index].phases);
    }
  }

  void attach_loads() {
    for (int index = 0; index < grid_.load_factor.rows(); ++index) {
      const Load& load = feeder_.loads[index];
      const Attachment attachment = attach(index, load.bus, load.phases, "load " + load.name);
      RadialTree& tree = tree_of(load.bus);
      if (tree.phases == 1 || !load.between_phases || phase_count(load.phases) < 2) {
        tree.loads.push_back(attachment);
      } else {
        add_pairs(attachment, tree.line_loads);
      }
    }
  }

  std::vector<RadialTree> finish() {
    place_controls(grid_, places_, trees_);
    return std::move(trees_);
  }

 private:
  static void add_pairs(const Attachment& whole, std::vector<Attachment>& pairs) {
    for_each_pair(whole.phases, [&](Phases pair, double share) {
      pairs.push_back({whole.index, whole.node, pair, share});
    });
  }

  void attach_site(int index, int bus, Phases phases) {
    Attachment site = attach(index, bus, phases, "a home");
    RadialTree& tree = tree_of(bus);
    site.between_phases = tree.phases == 3 && feeder_.buses[bus].is_three_wire;
    if (site.between_phases && phase_count(phases) == 1) {
      throw InputError(fmt::format(
          "a home is on phase {} of bus \"{}\", which has no neutral: give it two phases, or abc",
          phase_letters(phases), feeder_.buses[bus].name));
    }
    if (site.between_phases) add_pairs(site, tree.line_sites);
    tree.sites.push_back(site);
  }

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
    trees_.push_back({.phases = grid_.phases_at(source.bus), .source_pu = source.voltage_pu});
    limit_head(feeder_.buses[source.bus].part, trees_.back());
    add_node(source.bus, {count(trees_) - 1, kNone}, make_source_link(grid_, source));
    node_of(source.bus).is_source = true;
    node_of(source.bus).limits = {};
  }

  void limit_head(int part, RadialTree& tree) const {
    if (part != kNone) {
      tree.import_limit_kw = grid_.parts[part].import_limit_kw;
      tree.export_limit_kw = grid_.parts[part].export_limit_kw;
    } else if (!grid_.trades_port()) {
      tree.import_limit_kw = grid_.import_limit_kw;
      tree.export_limit_kw = grid_.export_limit_kw;
    }
    if (tree.import_limit_kw.empty() && tree.export_limit_kw.empty()) return;
    const auto part_of = [&](const Source& source) { return feeder_.buses[source.bus].part; };
    if (std::ranges::count(feeder_.sources, part, part_of) == 1) return;
    throw InputError(fmt::format(
        "{} has several sources, so its import and export limits need {}",
        part == kNone ? "the feeder" : "the feeder " + grid_.parts[part].name,
        part == kNone ? "market.position = \"port\", or source_bus" : "source_bus to pick one"));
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
        parallel_.push_back({&feeder_.branches[other / 2], other / 2});
        walked_[other / 2] = true;
      }
      add_child(bus, child,
                make_link({feeder_, tree_of(bus).phases, child, node_of(bus).phases}, parallel_));
    }
  }

  void add_child(int parent, int child, const Link& link) {
    NodePlace place = places_[parent];
    if (node_of(parent).is_source && splits_at(parent)) {
      trees_.push_back({.phases = tree_of(parent).phases, .source_pu = tree_of(parent).source_pu});
      place = {count(trees_) - 1, kNone};
    }
    add_node(child, place, link);
    node_of(child).parent_bus = parent;
    add_shunt(parent, link.parent_shunt);
    add_shunt(child, link.own_shunt);
  }

  // What leaves a stiff source is independent, unless a limit or a control spans it.
  bool splits_at(int source_bus) {
    const RadialTree& tree = tree_of(source_bus);
    return tree.block(node_of(source_bus).series).front() == 0.0 && !feeder_.has_controls() &&
           tree.import_limit_kw.empty() && tree.export_limit_kw.empty();
  }

  void add_node(int bus, NodePlace parent, const Link& link) {
    RadialTree& tree = trees_[parent.tree];
    places_[bus] = {parent.tree, count(tree.nodes)};
    tree.nodes.push_back({.parent = parent.node,
                          .series = add_block(tree, link.series),
                          .turns = link.turns ? add_block(tree, *link.turns) : kNone,
                          .phases = link.phases,
                          .bus = bus,
                          .rated_branch = link.rated_branch,
                          .rating = link.rating,
                          .limits = grid_.limits_at(bus)});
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
    if (tree_of(bus).phases == 1) return {index, places_[bus].node};
    if ((phases & node.phases) != phases) {
      throw InputError(fmt::format("{} is on phase {} of bus \"{}\", which is fed on {} only", what,
                                   phase_letters(phases), name, phase_letters(node.phases)));
    }
    return {index, places_[bus].node, phases, 1.0 / phase_count(phases)};
  }

  const Grid& grid_;
  const Feeder& feeder_;
  std::vector<NodePlace> places_;
  std::vector<int> last_end_;  // With previous_end_, a linked list of the branch ends at each bus.
  std::vector<int> previous_end_;
  std::vector<bool> walked_;
  std::vector<int> reached_;
  std::vector<LinkBranch> parallel_;
  std::vector<RadialTree> trees_;
};

}  // namespace

std::vector<RadialTree> make_radial_trees(const Grid& grid, std::span<const Site> sites) {
  TreeBuilder builder(grid);
  builder.attach_sites(sites);
  builder.attach_loads();
  return builder.finish();
}

}  // namespace sunflock::internal
