#include "io/case/inverter_curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/text/name_index.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr double kAustralianVolts = 230;
constexpr double kNearNominal = 0.15;  // A bus further from a curve's volts is at another level.
constexpr int kMostCurvePoints = 16;
constexpr int kNoCurves = -1;

struct KnownCurves {
  InverterCurves curves;
  std::optional<double> nominal_volts;  // Of its 1 pu, to neutral. Otherwise that is the bus's.
};

KnownCurves australian(std::string name, Curve volt_var, double volt_watt_from) {
  InverterCurves curves{std::move(name), std::move(volt_var), {{volt_watt_from, 260}, {1, 0.2}}};
  for (Curve* curve : {&curves.volt_var, &curves.volt_watt}) {
    for (double& volts : curve->voltage_pu) volts /= kAustralianVolts;
  }
  return {std::move(curves), kAustralianVolts};
}

// The default settings of AS/NZS 4777.2:2020 and of IEEE 1547-2018's category B.
std::vector<KnownCurves> standard_curves() {
  return {
      australian("australia_a", {{207, 220, 240, 258}, {0.44, 0, 0, -0.6}}, 253),
      australian("australia_b", {{205, 220, 235, 255}, {0.3, 0, 0, -0.4}}, 250),
      australian("australia_c", {{215, 230, 240, 255}, {0.44, 0, 0, -0.6}}, 253),
      {{"ieee1547_b", {{0.92, 0.98, 1.02, 1.08}, {0.44, 0, 0, -0.44}}, {{1.06, 1.1}, {1, 0.2}}}}};
}

Curve read_curve(const Setting* points, double least_share) {
  Curve curve;
  if (points == nullptr) return curve;
  if (points->items.size() < 2 || count(points->items) > kMostCurvePoints) {
    points->fail(fmt::format("it must list 2 to {} points, such as [[1.02, 0], [1.08, -0.44]]",
                             kMostCurvePoints));
  }
  for (const Setting& point : points->items) {
    if (point.kind != Setting::Kind::list || point.items.size() != 2) {
      point.fail("a point is a voltage in pu and a share of the rating, such as [1.08, -0.44]");
    }
    const double pu = number_of(point.items[0], {0, 2, true});
    const double share = number_of(point.items[1], {least_share, 1});
    if (!curve.share.empty() &&
        (pu < curve.voltage_pu.back() + 1e-3 || share > curve.share.back())) {
      points->fail(
          "from each point to the next the voltage must rise by at least 0.001 pu, and "
          "the share must not rise: positive supplies power");
    }
    curve.voltage_pu.push_back(pu);
    curve.share.push_back(share);
  }
  return curve;
}

class InverterReader {
 public:
  InverterReader(const Setting& root, Grid& grid)
      : grid_(grid), buses_(index_names(grid.feeder.buses)), known_(standard_curves()) {
    const Setting* section = root.find(kCurvesName);
    if (section != nullptr && section->kind != Setting::Kind::table) {
      section->fail("it must hold a table for each set of curves, such as [inverter_curves.mine]");
    }
    for (int item = 0; section != nullptr && item < count(section->items); ++item) {
      add_own_curves(section->items[item]);
    }
    for (const KnownCurves& each : known_) grid.curves.push_back(each.curves);
  }

  // `fail` throws.
  int find(std::string_view name, const auto& fail) const {
    if (name_key(name) == "none") return kNoCurves;
    std::vector<std::string_view> names;
    for (const KnownCurves& each : known_) {
      if (name_key(each.curves.name) == name_key(name)) return count(names);
      names.emplace_back(each.curves.name);
    }
    fail(fmt::format("it must be none, or one of {}", fmt::join(names, ", ")));
    return kNoCurves;
  }

  void add(int index, Home& home, int curves, std::optional<double> stated_kva) {
    const double solar_kw = home.pv_forecast_kw.empty() ? 0 : std::ranges::max(home.pv_forecast_kw);
    const int bus = buses_.find(home.site.bus);
    const bool is_on_a_feeder =
        grid_.parts.empty() ? !grid_.feeder.branches.empty() : grid_.feeder.buses[bus].part >= 0;
    const bool has_inverter = !home.pv_forecast_kw.empty() || home.battery.capacity_kwh > 0;
    if (!has_inverter) return;
    if (!is_on_a_feeder) return without_feeder_.push_back(home.id);
    if (grid_.feeder.buses[bus].is_three_wire && home.site.phases != Phases::abc) {
      throw InputError(fmt::format("the home {} is between two phases, where {} are not modelled",
                                   in_quotes(home.id), kCurvesName));
    }
    double rated_kva = stated_kva.value_or(home.inverter_kw);
    if (rated_kva == kNoLimit) {
      rated_kva = std::max(solar_kw, home.battery.discharge_kw);
      without_rating_.push_back(home.id);
    }
    if (rated_kva == 0) return;
    if (stated_kva) home.inverter_kw = std::min(home.inverter_kw, rated_kva);
    place(index, home.site, curves, rated_kva);
  }

  void place(int home, const Site& site, int curves, double rated_kva) {
    const int bus = buses_.find(site.bus);
    const double bus_volts = 1e3 * grid_.feeder.buses[bus].base_kv / std::numbers::sqrt3;
    const double scale = bus_volts / known_[curves].nominal_volts.value_or(bus_volts);
    grid_.inverters.push_back({home, bus, site.phases, rated_kva, curves,
                               std::abs(scale - 1) < kNearNominal ? scale : 1});
  }

  // A live case has no forecast yet, to guess a rating from.
  void report(bool needs_ratings, Notes& notes) const {
    if (needs_ratings && !without_rating_.empty()) {
      throw InputError(
          "these homes have inverter_curves, so they need inverter_kva or inverter_kw: " +
          short_list(without_rating_));
    }
    notes.detail(fmt::format("{} follow volt-var or volt-watt curves",
                             counted(grid_.inverters.size(), "inverter")));
    if (!without_rating_.empty()) {
      notes.warnings.push_back(
          "these homes have inverter_curves, but neither inverter_kva nor inverter_kw, so the "
          "rating is taken as their solar peak or their battery's power: " +
          short_list(without_rating_));
    }
    if (!without_feeder_.empty()) {
      notes.warnings.push_back(
          "these homes are on no feeder, so their inverter_curves do not act: " +
          short_list(without_feeder_));
    }
  }

 private:
  void add_own_curves(const Setting& table) {
    const CaseSection own(table, {"volt_var", "volt_watt", "nominal_volts"});
    const auto has_its_name = [&](const KnownCurves& each) {
      return name_key(each.curves.name) == name_key(table.name);
    };
    if (name_key(table.name) == "none" || std::ranges::any_of(known_, has_its_name)) {
      table.fail("that name is taken");
    }
    if (own.find("volt_watt") == nullptr) own.require("volt_var", "a list of points; or volt_watt");
    known_.push_back(
        {{table.name, read_curve(own.find("volt_var"), -1), read_curve(own.find("volt_watt"), 0)},
         own.number("nominal_volts", kPositive)});
  }

  Grid& grid_;
  NameIndex buses_;
  std::vector<KnownCurves> known_;
  std::vector<std::string> without_rating_;
  std::vector<std::string> without_feeder_;
};

}  // namespace

bool names_curves(const Setting& root, const Table& table) {
  return root.find(kCurvesName) != nullptr || root.find("homes")->find(kCurvesName) != nullptr ||
         table.find_column(kCurvesName) != Table::kAbsent;
}

void read_inverters(const Setting& root, const CaseContext& context, const Table& table,
                    std::vector<Home>& homes, Grid* grid, Notes& notes) {
  const Setting* for_all = root.find("homes")->find(kCurvesName);
  const int curves_column = table.find_column(kCurvesName);
  if (grid == nullptr) {
    throw InputError(fmt::format("{}: a host does not see the feeder, so it cannot take {}",
                                 table.name(), kCurvesName));
  }
  InverterReader reader(root, *grid);
  const int usual =
      for_all == nullptr
          ? kNoCurves
          : reader.find(text_of(*for_all), [&](const auto& rule) { for_all->fail(rule); });
  const int kva_column = table.find_column(kInverterKvaColumn);
  int index = 0;
  for (const Row& row : table) {
    const std::string_view name = row.text(curves_column);
    const int curves =
        name.empty() ? usual
                     : reader.find(name, [&](const auto& rule) { row.fail(curves_column, rule); });
    const std::optional<double> kva = row.optional_number(kva_column);
    if (kva && !kNotNegative.holds(*kva)) row.fail(kva_column, kNotNegative.rule(*kva));
    if (curves != kNoCurves) reader.add(index, homes[index], curves, kva);
    ++index;
  }
  reader.report(/*needs_ratings=*/context.histories != nullptr, notes);
}

void read_site_inverters(const Setting& root, const Table& table,
                         const std::function<Site(const Row&)>& site_of, Grid& grid) {
  InverterReader reader(root, grid);
  const int curves_column = table.column(kCurvesName);
  const int kva_column = table.column(kInverterKvaColumn);
  for (const Row& row : table) {
    const int curves = reader.find(without_formula_guard(row.text(curves_column)),
                                   [&](const auto& rule) { row.fail(curves_column, rule); });
    const double kva = row.number(kva_column);
    if (!kPositive.holds(kva)) row.fail(kva_column, kPositive.rule(kva));
    if (curves != kNoCurves) reader.place(-1, site_of(row), curves, kva);
  }
}

}  // namespace sunflock::internal
