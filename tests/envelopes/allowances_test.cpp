#include "workflows/envelopes/allowances.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "engine/network/power_flow.hpp"
#include "support/grids.hpp"

namespace sunflock::internal {
namespace {

using testing::add_line;
using testing::bare_grid;

// One slot, with one home at each site.
struct Street {
  Grid grid;
  std::vector<Site> sites;
  Series base_kw;
  Series reactive_kvar;
  std::array<double, 2> wish_kw{10, 10};
  bool import_limits_narrow_exports = true;
  bool out_of_time = false;

  void add_home(int bus, Phases phases, double kw = 0, double kvar = 0) {
    sites.push_back({std::to_string(bus), phases});
    base_kw.push_back(kw);
    reactive_kvar.push_back(kvar);
  }

  static Matrix repeated(const Series& by_site, int columns) {
    Matrix result(count(by_site), columns);
    for (int site = 0; site < count(by_site); ++site)
      std::ranges::fill(result.row(site), by_site[site]);
    return result;
  }

  Allowances widths_kw() const {
    const auto usable_kw = [&](int, int, End end, double kw) { return std::min(kw, wish_kw[end]); };
    Allowances result =
        find_allowances({grid, sites, repeated(base_kw, 1), repeated(reactive_kvar, 1),
                         std::max(wish_kw[0], wish_kw[1]), usable_kw, import_limits_narrow_exports,
                         [&] { return out_of_time; }});
    for (const End end : {kLower, kUpper}) {
      for (double& kw : result[end].values()) kw = std::min(kw, wish_kw[end]);
    }
    return result;
  }

  // The tightest limit over every corner and as many points inside, in multiples of its tolerance.
  double worst_excess(const Allowances& width_kw) const {
    const int corners = 1 << count(sites);
    Matrix power_kw = repeated(base_kw, 2 * corners);
    std::mt19937 random(1);
    for (int site = 0; site < count(sites); ++site) {
      for (int point = 0; point < 2 * corners; ++point) {
        const double share = point < corners ? (point >> site) & 1 : random() / 0x1p32;
        power_kw(site, point) +=
            share * width_kw[kUpper](site, 0) - (1 - share) * width_kw[kLower](site, 0);
      }
    }
    const Flow flow = power_flow(grid, sites, power_kw, repeated(reactive_kvar, 2 * corners));
    return read_limits(grid, flow).front().excess;
  }
};

Street one_line(int phases, Complex ohm) {
  Street street{bare_grid(2, 0.4)};
  street.grid.phases = phases;
  street.grid.voltage_min_pu = 0.94;
  street.grid.voltage_max_pu = 1.05;
  add_line(street.grid, 0, 1, ohm);
  return street;
}

// Lines of any ratio of reactance to resistance, some rated, and some transformers.
Street random_street(unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return low + (high - low) * random() / 0x1p32;
  };
  constexpr int kBuses = 14;
  Street street{bare_grid(kBuses, 0.4, between(0.99, 1.04))};
  Grid& grid = street.grid;
  grid.phases = seed % 4 == 0 ? 1 : 3;
  grid.voltage_min_pu = between(0.9, 0.95);
  grid.voltage_max_pu = between(1.06, 1.1);
  grid.keep_ratings = seed % 3 == 0;
  for (int bus = 1; bus < kBuses; ++bus) {
    const Complex ohm = std::polar(between(0.01, 0.15), between(0.05, 1.3));
    Branch& branch =
        add_line(grid, bus - 1 - static_cast<int>(random() % std::min(bus, 4)), bus, ohm);
    branch.rating_a = between(25, 120);
    branch.is_transformer = branch.delta_wye = random() % 8 == 0;
    branch.shift_degrees = branch.delta_wye ? -30 : 0;
    const Complex zero{ohm.real() * between(1, 4), ohm.imag() * between(1, 5)};
    branch.series_ohm = Coupled::from_sequences(ohm, branch.delta_wye ? ohm : zero);
  }
  for (int home = 0; home < 8; ++home) {
    const Phases phases = grid.phases == 1 || random() % 6 == 0
                              ? Phases::abc
                              : single_phase(static_cast<int>(random() % 3));
    street.add_home(1 + static_cast<int>(random() % (kBuses - 1)), phases, between(-1, 1),
                    between(0, 0.5));
  }
  street.wish_kw = {between(10, 40), between(10, 40)};
  return street;
}

// At the end of a resistive line, P = V (1 - V) / r, and r is 1/160 pu for each ohm and kW.
TEST(Allowances, OneHomeReachesEachVoltageLimit) {
  Street street = one_line(1, 1);
  street.add_home(1, Phases::abc);
  const Allowances width_kw = street.widths_kw();
  EXPECT_NEAR(width_kw[kLower](0, 0), 160 * 1.05 * 0.05, 0.04);
  EXPECT_NEAR(width_kw[kUpper](0, 0), 160 * 0.94 * 0.06, 0.04);
}

TEST(Allowances, EveryCornerOfARandomFeederIsWithinTheLimitsAndOneIsNearThem) {
  int near = 0;
  constexpr int kFeeders = 200;
  for (unsigned seed = 0; seed < kFeeders; ++seed) {
    const Street street = random_street(seed);
    if (street.worst_excess({Matrix(8, 1), Matrix(8, 1)}) > 0) continue;
    const double excess = street.worst_excess(street.widths_kw());
    EXPECT_LE(excess, 1) << "seed " << seed;
    near += excess > -50 ? 1 : 0;
  }
  EXPECT_GT(near, 0.9 * kFeeders);
}

// Import next door lowers the voltage, so the same export is a greater current.
TEST(Allowances, AnExportRatingHoldsWhileTheNeighbourImports) {
  Street street{bare_grid(3, 0.4)};
  street.grid.voltage_min_pu = 0.9;
  street.grid.keep_ratings = true;
  add_line(street.grid, 0, 1, 0.5);
  add_line(street.grid, 1, 2, 0.01).rating_a = 10;
  street.add_home(1, Phases::abc);
  street.add_home(2, Phases::abc, -3);
  const Allowances width_kw = street.widths_kw();
  EXPECT_LE(street.worst_excess(width_kw), 1);
  EXPECT_GT(width_kw[kUpper](0, 0), 9);  // One thin cable does not hold the neighbour to its 4 kW.
}

TEST(Allowances, ALowerVoltageThatIsAlreadyBrokenLeavesRoomToExport) {
  Street street = one_line(3, 0.3);
  street.add_home(1, Phases::a, 8);
  street.add_home(1, Phases::b);
  const Allowances width_kw = street.widths_kw();
  EXPECT_LT(width_kw[kUpper](0, 0), 0.01);
  EXPECT_GT(width_kw[kLower](1, 0), 3);
  street.grid.voltage_min_pu = 0;
  EXPECT_NEAR(street.worst_excess(width_kw), 0, 2);
}

TEST(Allowances, TheLowerVoltageNarrowsExportsOnAnotherPhaseUnlessToldNotTo) {
  Street street = one_line(3, 0.3);
  street.add_home(1, Phases::a, 5.5);
  street.add_home(1, Phases::b);
  EXPECT_LT(street.widths_kw()[kLower](1, 0), 1);
  street.import_limits_narrow_exports = false;
  EXPECT_GT(street.widths_kw()[kLower](1, 0), 3);
}

// The line can carry 40 kW at most.
TEST(Allowances, WithoutLimitsTheRangesStayClearOfCollapse) {
  Street street = one_line(1, 1);
  street.grid.voltage_min_pu = 0;
  street.grid.voltage_max_pu = kNoLimit;
  street.wish_kw = {1, 1e4};
  street.add_home(1, Phases::abc);
  const double import_kw = street.widths_kw()[kUpper](0, 0);
  EXPECT_GT(import_kw, 25);
  EXPECT_LT(import_kw, 40);
}

TEST(Allowances, OutOfTimeThereAreNone) {
  Street street = one_line(1, 1);
  street.add_home(1, Phases::abc);
  street.out_of_time = true;
  EXPECT_EQ(street.widths_kw(), (Allowances{Matrix(1, 1), Matrix(1, 1)}));
}

}  // namespace
}  // namespace sunflock::internal
