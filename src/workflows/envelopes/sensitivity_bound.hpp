// How far every voltage and current of a tree can move when each site may move, in time linear in
// the buses.
//
// At no load, a kW at a site lowers a terminal's voltage by Re(w^H Z d). Z is the impedance from
// the source to the last node that their paths share, and d and w are the directions of the site's
// current and of the terminal's voltage, carried to that node through any transformers. A node sees
// only a few directions, its channels: one for each phase, and more above a delta winding. So the
// worst case over all sites is one sum up the tree for each channel, and one sum down it.
//
// Load turns and scales the true sensitivities, so each is taken as uncertain by a share of |Z|.
#pragma once

#include <span>
#include <vector>

#include "engine/network/lanes.hpp"
#include "engine/network/radial_tree.hpp"

namespace sunflock::internal {

// How far a site's power may move from where it is.
struct Room {
  Lanes up_kw{};
  Lanes down_kw{};
  Lanes counted_down_kw{};  // The part of down_kw that counts for low voltages and import currents.
};

class SensitivityBound {
 public:
  // What can happen in one channel.
  struct Swing {
    Room room;  // Of all the sites below.
    Lanes rise_pu{};
    Lanes fall_pu{};
  };

  // How a current can grow at 1 pu, in the units of Node::rating.
  struct Growth {
    Lanes along{};  // In phase with the voltage at no load, or against it for export.
    Lanes across{};
  };

  SensitivityBound(const RadialTree& tree, double uncertainty);

  // Sets a swing for each channel, from a room for each of the tree's sites.
  void evaluate(std::span<const Room> rooms, std::vector<Swing>& swings) const;

  int channels_at(int node) const { return first_channel_[node + 1] - first_channel_[node]; }
  int channel_of(int terminal) const {
    return first_channel_[terminal / tree_.phases] + terminal % tree_.phases;
  }
  Growth current_growth(std::span<const Swing> swings, int terminal, bool imports) const;

 private:
  using Direction = std::array<Complex, 3>;

  struct Feed {  // So much of a channel.
    int channel = kNone;
    double scale = 0;
  };
  struct Channel {
    Direction direction{};  // Of length 1.
    Feed parent;
  };
  struct Slopes {  // The most that a voltage falls for a kW more, and for a kW less.
    double up = 0;
    double down = 0;
  };

  static Feed find_or_add(std::vector<Channel>& channels, Direction direction);
  void lay_out_channels();
  void set_slopes(double uncertainty);

  void sum_voltages(std::vector<Swing>& swings) const;

  const RadialTree& tree_;
  std::vector<int> first_channel_;  // For each node, and one past the last.
  std::vector<Channel> channels_;
  std::vector<Feed> site_feeds_;
  std::vector<Slopes> added_slopes_;  // For each node and pair of its channels, less its parent's.
};

}  // namespace sunflock::internal
