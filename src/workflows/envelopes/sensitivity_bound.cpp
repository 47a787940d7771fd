#include "workflows/envelopes/sensitivity_bound.hpp"

#include <algorithm>
#include <cmath>

#include "engine/network/link.hpp"
#include "engine/network/sweep.hpp"
#include "engine/numerics/instruction_set.hpp"

namespace sunflock::internal {
namespace {

using Vector = std::array<Complex, 3>;

constexpr double kSameDirection = 0.9998;  // The cosine of about one degree.

Complex inner(const Vector& left, const Vector& right) {
  return std::conj(left[0]) * right[0] + std::conj(left[1]) * right[1] +
         std::conj(left[2]) * right[2];
}

// A node's turns, or their conjugate transpose, times a vector.
Vector turned(const RadialTree& tree, const Node& node, const Vector& vector, bool upwards) {
  if (node.turns == kNone) return vector;
  const std::span<const Complex> turns = tree.block(node.turns);
  Vector result{};
  for (int row = 0; row < tree.phases; ++row) {
    for (int column = 0; column < tree.phases; ++column) {
      result[row] += vector[column] * (upwards ? std::conj(turns[column * tree.phases + row])
                                               : turns[row * tree.phases + column]);
    }
  }
  return result;
}

Vector times(const PhaseMatrix& matrix, const Vector& vector) {
  Vector result{};
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) result[row] += matrix[row][column] * vector[column];
  }
  return result;
}

std::vector<Vector> no_load_voltages(const RadialTree& tree) {
  Vector source{};
  for (int phase = 0; phase < tree.phases; ++phase) source[phase] = source_voltage(tree, phase);
  std::vector<Vector> voltages;
  voltages.reserve(tree.nodes.size());
  for (const Node& node : tree.nodes) {
    voltages.push_back(
        turned(tree, node, node.parent == kNone ? source : voltages[node.parent], false));
  }
  return voltages;
}

// Of a kW that is drawn across the phases.
Vector current_between(Phases phases, const Vector& voltage) {
  Vector current{};
  for_each_pair(phases, [&](Phases pair, double share) {
    const int from = first_phase(pair);
    const int to = last_phase(pair);
    const Complex part = share / std::conj(voltage[from] - voltage[to]);
    current[from] += part;
    current[to] -= part;
  });
  return current;
}

// A Z A^H + the node's own series impedance, where Z is its parent's from the source.
PhaseMatrix impedance_from_source(const RadialTree& tree, const Node& node,
                                  const PhaseMatrix& parents) {
  PhaseMatrix result = parents;
  for (int column = 0; column < tree.phases; ++column) {
    if (node.turns != kNone) {
      Vector unit{};
      unit[column] = 1;
      const Vector seen = turned(tree, node, times(parents, turned(tree, node, unit, true)), false);
      for (int row = 0; row < tree.phases; ++row) result[row][column] = seen[row];
    }
    for (int row = 0; row < tree.phases; ++row) {
      result[row][column] += tree.block(node.series)[row * tree.phases + column];
    }
  }
  return result;
}

double largest_entry(const PhaseMatrix& matrix, bool on_diagonal) {
  double largest = 0;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      if ((row == column) == on_diagonal)
        largest = std::max(largest, std::norm(matrix[row][column]));
    }
  }
  return std::sqrt(largest);
}

// A site also moves the voltage, and so the current, of other sites. That reaches a phase with
// which it shares no impedance, as far as the phases are coupled in the tree as a whole.
double phase_coupling(std::span<const PhaseMatrix> impedances) {
  double own = 0;
  double mutual = 0;
  for (const PhaseMatrix& impedance : impedances) {
    own += largest_entry(impedance, true);
    mutual += largest_entry(impedance, false);
  }
  return own > 0 ? mutual / own : 0;
}

void add_scaled(Lanes& sum, double scale, const Lanes& part) {
  Lanes result;  // A copy tells the compiler that the two do not overlap.
  for (int lane = 0; lane < kLanes; ++lane) result[lane] = sum[lane] + scale * part[lane];
  sum = result;
}

void add_scaled(Room& sum, double scale, const Room& part) {
  add_scaled(sum.up_kw, scale, part.up_kw);
  add_scaled(sum.down_kw, scale, part.down_kw);
  add_scaled(sum.counted_down_kw, scale, part.counted_down_kw);
}

}  // namespace

SensitivityBound::SensitivityBound(const RadialTree& tree, double uncertainty) : tree_(tree) {
  lay_out_channels();
  set_slopes(uncertainty);
}

SensitivityBound::Feed SensitivityBound::find_or_add(std::vector<Channel>& channels,
                                                     Direction direction) {
  const double length = std::sqrt(inner(direction, direction).real());
  if (length == 0) return {0, 0};
  for (Complex& entry : direction) entry /= length;
  for (int index = 0; index < count(channels); ++index) {
    if (inner(channels[index].direction, direction).real() > kSameDirection) return {index, length};
  }
  channels.push_back({direction, {}});
  return {count(channels) - 1, length};
}

// Feeds first count their channels within a node, and are renumbered at the end.
void SensitivityBound::lay_out_channels() {
  const std::vector<Vector> voltages = no_load_voltages(tree_);
  std::vector<std::vector<Channel>> by_node(tree_.nodes.size(), std::vector<Channel>(tree_.phases));
  for (int at = 0; at < tree_.terminals(); ++at) {
    const int phase = at % tree_.phases;
    const Complex voltage = voltages[at / tree_.phases][phase];
    by_node[at / tree_.phases][phase].direction[phase] =
        voltage == 0.0 ? 1.0 : voltage / std::sqrt(std::norm(voltage));
  }
  for (const Attachment& site : tree_.sites) {
    Direction current{};  // Of a kW, at 1 pu.
    for (int phase = 0; phase < tree_.phases; ++phase) {
      if (!tree_.carries(site.phases, phase)) continue;
      current[phase] = site.share * by_node[site.node][phase].direction[phase];
    }
    if (site.between_phases) current = current_between(site.phases, voltages[site.node]);
    site_feeds_.push_back(find_or_add(by_node[site.node], current));
  }
  for (int index = count(tree_.nodes) - 1; index > 0; --index) {
    const Node& node = tree_.nodes[index];
    for (Channel& channel : by_node[index]) {
      channel.parent =
          find_or_add(by_node[node.parent], turned(tree_, node, channel.direction, true));
    }
  }
  for (int index = 0; index < count(tree_.nodes); ++index) {
    first_channel_.push_back(count(channels_));
    for (Channel channel : by_node[index]) {
      if (index > 0) channel.parent.channel += first_channel_[tree_.nodes[index].parent];
      channels_.push_back(channel);
    }
  }
  first_channel_.push_back(count(channels_));
  for (int site = 0; site < count(site_feeds_); ++site) {
    site_feeds_[site].channel += first_channel_[tree_.sites[site].node];
  }
}

void SensitivityBound::set_slopes(double uncertainty) {
  std::vector<PhaseMatrix> impedances;
  impedances.reserve(tree_.nodes.size());
  for (const Node& node : tree_.nodes) {
    impedances.push_back(impedance_from_source(
        tree_, node, node.parent == kNone ? PhaseMatrix{} : impedances[node.parent]));
  }
  const double coupling = phase_coupling(impedances);
  std::vector<Slopes> slopes;
  std::vector<int> first_slope;  // For each channel, as the one whose current changes.
  for (int index = 0; index < count(tree_.nodes); ++index) {
    const Node& node = tree_.nodes[index];
    const PhaseMatrix& impedance = impedances[index];
    const double coupled = coupling * largest_entry(impedance, true);
    const auto own = std::span(channels_).subspan(first_channel_[index], channels_at(index));
    for (const Channel& drawn : own) {
      first_slope.push_back(count(slopes));
      const Vector drop = times(impedance, drawn.direction);
      for (const Channel& seen : own) {
        const Complex fall = inner(seen.direction, drop);
        const double slope = fall.real();
        const double doubt = uncertainty * (std::sqrt(std::norm(fall)) + coupled);
        Slopes added{std::max(doubt + slope, 0.0), std::max(doubt - slope, 0.0)};
        slopes.push_back(added);
        if (index > 0) {
          const Slopes above = slopes[first_slope[drawn.parent.channel] + seen.parent.channel -
                                      first_channel_[node.parent]];
          added.up -= drawn.parent.scale * seen.parent.scale * above.up;
          added.down -= drawn.parent.scale * seen.parent.scale * above.down;
        }
        added_slopes_.push_back(added);
      }
    }
  }
}

void SensitivityBound::evaluate(std::span<const Room> rooms, std::vector<Swing>& swings) const {
  swings.resize(channels_.size());
  vectorised([&] {
    for (Swing& swing : swings) swing.room = {};
    for (int site = 0; site < count(rooms); ++site) {
      add_scaled(swings[site_feeds_[site].channel].room, site_feeds_[site].scale, rooms[site]);
    }
    for (int channel = count(channels_) - 1; channel >= first_channel_[1]; --channel) {
      const Feed& parent = channels_[channel].parent;
      add_scaled(swings[parent.channel].room, parent.scale, swings[channel].room);
    }
    sum_voltages(swings);
  });
}

void SensitivityBound::sum_voltages(std::vector<Swing>& swings) const {
  const Slopes* slopes = added_slopes_.data();
  for (int node = 0; node < count(tree_.nodes); ++node) {
    const int first = first_channel_[node];
    const int channels = channels_at(node);
    for (int seen = 0; seen < channels; ++seen) {
      Lanes rise_pu{};
      Lanes fall_pu{};
      if (const Feed& parent = channels_[first + seen].parent; node > 0) {
        add_scaled(rise_pu, parent.scale, swings[parent.channel].rise_pu);
        add_scaled(fall_pu, parent.scale, swings[parent.channel].fall_pu);
      }
      for (int drawn = 0; drawn < channels; ++drawn) {
        const Slopes slope = slopes[drawn * channels + seen];
        const Room& room = swings[first + drawn].room;
        add_scaled(rise_pu, slope.up, room.down_kw);
        add_scaled(rise_pu, slope.down, room.up_kw);
        add_scaled(fall_pu, slope.up, room.up_kw);
        add_scaled(fall_pu, slope.down, room.counted_down_kw);
      }
      Swing& swing = swings[first + seen];
      swing.rise_pu = rise_pu;
      swing.fall_pu = fall_pu;
    }
    slopes += channels * channels;
  }
}

SensitivityBound::Growth SensitivityBound::current_growth(std::span<const Swing> swings,
                                                          int terminal, bool imports) const {
  const int node = terminal / tree_.phases;
  const Complex unit = channels_[channel_of(terminal)].direction[terminal % tree_.phases];
  Growth result;
  for (int channel = first_channel_[node]; channel < first_channel_[node + 1]; ++channel) {
    const Complex part = channels_[channel].direction[terminal % tree_.phases];
    if (part == 0.0) continue;
    const double along = part.real() * unit.real() + part.imag() * unit.imag();
    const double across = part.imag() * unit.real() - part.real() * unit.imag();
    const Room& room = swings[channel].room;
    const Lanes& down_kw = imports ? room.counted_down_kw : room.down_kw;
    const Lanes& room_kw = (along > 0) == imports ? room.up_kw : down_kw;
    add_scaled(result.along, std::abs(along), room_kw);
    add_scaled(result.across, std::abs(across), room_kw);
  }
  return result;
}

}  // namespace sunflock::internal
