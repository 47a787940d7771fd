// Progressive filling for one tree in one slot, on linearised limits.
//
// Vectors "by end" have the entry 2 * site + end, for the tree's own sites.
#pragma once

#include <span>
#include <vector>

#include "engine/network/radial_tree.hpp"
#include "workflows/envelopes/allowances.hpp"

namespace sunflock::internal {

// A limit's excess at its worst corner, as a linear function of the ends' widths.
struct Cut {
  int limit = 0;
  double at_base = 0;        // With no width at all.
  std::vector<double> push;  // By end, for each kW; zero for the end that relieves the limit.
  double target = 0;         // The excess up to which it is filled.
  double most_given_up = 0;  // The share of their widths that the ends which it stops may lose.
  bool is_binding = false;   // Whether it stopped an end in the last filling.
};

struct Ranges {
  std::vector<double> allowance_kw;  // By end, for each home of the site.
  std::vector<double> width_kw;      // By end: what the site's homes can use of that together.
};

// The fairest ranges that keep every cut within its target, and no allowance above the highest.
Ranges fill_ranges(const EnvelopeInputs& inputs, const RadialTree& tree, int slot,
                   double highest_kw, std::span<Cut> cuts);

// The allowances that leave at most this share of each width.
Series narrowed_allowances(const EnvelopeInputs& inputs, const RadialTree& tree, int slot,
                           const Ranges& ranges, double share);

}  // namespace sunflock::internal
