#include "engine/home/fleet_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <unordered_map>

#include "engine/home/meter.hpp"
#include "engine/home/reach.hpp"
#include "engine/numerics/dot.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostHomesWarnedOf = 20;

enum class Finding : std::uint8_t { none, warning, overload };

class Examiner {
 public:
  Examiner(const Homes& homes, std::span<const double> margins, const Horizon& horizon)
      : homes_(homes),
        margins_(margins),
        slot_hours_(horizon.slot_hours()),
        day_(horizon.slots),
        path_(horizon.slots) {}

  Reach examine(int index) {
    const Home& home = homes_.list[index];
    model_ = HomeModel(home, homes_.inverter, margins_[index], slot_hours_);
    return settle_reach(home, slot_hours_, model_, day_, path_);
  }

  double size_kw() const { return model_.size_kw(); }

 private:
  const Homes& homes_;
  std::span<const double> margins_;
  double slot_hours_;
  HomeModel model_;
  HomeDay day_;
  EnergyPath path_;
};

void number_sites(const Homes& homes, FleetLayout& layout) {
  constexpr int kPhaseSets = static_cast<int>(Phases::abc) + 1;
  std::array<std::unordered_map<std::string_view, int>, kPhaseSets> known;
  layout.site.reserve(homes.list.size());
  for (const Home& home : homes.list) {
    const auto [entry, added] = known[static_cast<int>(home.site.phases)].try_emplace(
        home.site.bus, count(layout.outline.sites));
    if (added) layout.outline.sites.push_back(home.site);
    layout.site.push_back(entry->second);
  }
}

void report(const Homes& homes, const Horizon& horizon, const std::vector<Finding>& findings,
            Examiner examiner, FleetLayout& layout) {
  int warned = 0;
  int overloaded = 0;
  for (int index = 0; index < count(findings); ++index) {
    const Home& home = homes.list[index];
    if (findings[index] == Finding::overload && overloaded++ == 0) {
      const Overload overload = examiner.examine(index).overload.value_or(Overload{});
      layout.outline.impossible = describe_overload(home, overload, horizon);
    } else if (findings[index] == Finding::warning && warned++ < kMostHomesWarnedOf) {
      for (std::string& warning : describe_warnings(home, examiner.examine(index), horizon)) {
        layout.warnings.push_back(std::move(warning));
      }
    }
  }
  if (overloaded > 1) {
    layout.outline.impossible += fmt::format("; {} homes in all exceed a limit", overloaded);
  }
  if (warned > kMostHomesWarnedOf) {
    layout.warnings.push_back(fmt::format(
        "{} homes in all start outside their battery's limits or cannot reach end_kwh or their "
        "reserve; the first {} are named",
        warned, kMostHomesWarnedOf));
  }
}

void sum_sites(const Homes& homes, const Horizon& horizon, FleetLayout& layout) {
  FleetOutline& outline = layout.outline;
  outline.weight_kw.assign(outline.sites.size(), 0);
  outline.reactive_kvar = Matrix(count(outline.sites), horizon.slots);
  layout.constant_kw = Matrix(count(outline.sites), horizon.slots);
  for (int index = 0; index < count(homes.list); ++index) {
    const Home& home = homes.list[index];
    const int site = layout.site[index];
    add_scaled(outline.reactive_kvar.row(site), kvar_per_load_kw(home), home.load_kw);
    outline.weight_kw[site] += layout.weight[index];
    outline.flexible_homes += layout.weight[index] > 0 ? 1 : 0;
    if (layout.weight[index] > 0) {
      layout.flexible.push_back(index);
    } else {
      add_scaled(layout.constant_kw.row(site), 1, home.load_kw);
      layout.constant_bills +=
          true_bill(homes.tariffs[home.tariff], home.load_kw, horizon.slot_hours());
    }
  }
  std::ranges::stable_sort(layout.flexible, {}, [&](int home) { return layout.site[home]; });
}

}  // namespace

FleetLayout lay_out_fleet(const Homes& homes, std::span<const double> margins,
                          const Horizon& horizon, bool equal_weights) {
  FleetLayout layout;
  number_sites(homes, layout);
  layout.weight.assign(homes.list.size(), 0);
  std::vector<Finding> findings(homes.list.size(), Finding::none);
  for_ranges(count(homes.list), [&](int first, int end) {
    Examiner examiner(homes, margins, horizon);
    for (int index = first; index < end; ++index) {
      const Reach reach = examiner.examine(index);
      if (reach.overload) {
        findings[index] = Finding::overload;
        continue;
      }
      if (needs_warning(homes.list[index], reach)) findings[index] = Finding::warning;
      const double size_kw = examiner.size_kw();
      if (size_kw > 0) layout.weight[index] = equal_weights ? 1 : size_kw;
    }
  });
  report(homes, horizon, findings, Examiner(homes, margins, horizon), layout);
  sum_sites(homes, horizon, layout);
  return layout;
}

}  // namespace sunflock::internal
