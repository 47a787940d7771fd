#include "workflows/verify/home_faults.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string_view>

#include "engine/home/meter.hpp"
#include "engine/solar/margin.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

constexpr int kHomesNamedPerRule = 10;
constexpr int kWholeHorizon = -1;

struct Breach {
  std::string_view rule;  // With {} for the excess.
  int home = 0;
  int slot = 0;
  double excess = 0;
};

double value_in_slot(const Series& series, int slot, double without_series) {
  return series.empty() ? without_series : series[slot];
}

class HomeAudit {
 public:
  HomeAudit(const Case& problem, const Plan& plan, int index, double margin)
      : problem_(problem),
        plan_(plan),
        home_(problem.homes.list[index]),
        index_(index),
        margin_(margin),
        hours_(problem.horizon.slot_hours()) {}

  std::vector<Breach> run() && {
    for (int slot = 0; slot < problem_.horizon.slots; ++slot) {
      check_equipment(slot);
      check_connection(slot);
    }
    check_stored_energy();
    if (!plan_.accounts.empty()) check_account();
    return std::move(breaches_);
  }

 private:
  void require(std::string_view rule, int slot, double excess) {
    if (excess <= kHomeTolerance) return;
    const auto earlier = std::ranges::find(breaches_, rule, &Breach::rule);
    if (earlier == breaches_.end()) {
      breaches_.push_back({rule, index_, slot, excess});
    } else if (excess > earlier->excess) {
      *earlier = {rule, index_, slot, excess};
    }
  }

  double usable_pv_kw(int slot) const {
    return (1 - margin_) * value_in_slot(home_.pv_forecast_kw, slot, 0);
  }

  // The inverter's AC power for each kW on its DC side; both are positive towards the grid.
  double inverter_factor(double power_kw) const {
    const bool divides = power_kw < 0 && problem_.homes.inverter == Inverter::two_way;
    return divides ? 1 / home_.inverter_efficiency : home_.inverter_efficiency;
  }

  double energy_gain_kwh(double charge_kw, double discharge_kw) const {
    const Battery& battery = home_.battery;
    return hours_ *
           (charge_kw * battery.charge_efficiency - discharge_kw / battery.discharge_efficiency);
  }

  // With all the solar and all the import that there is. Negative where the load needs the battery.
  double greatest_gain_kwh(int slot) const {
    const double import_kw =
        std::min(home_.import_limit_kw, value_in_slot(home_.import_envelope_kw, slot, kNoLimit));
    const double output_kw = std::max(home_.load_kw[slot] - import_kw, -home_.inverter_kw);
    const double charge_kw = std::min(usable_pv_kw(slot) - output_kw / inverter_factor(output_kw),
                                      home_.battery.charge_kw);
    return energy_gain_kwh(std::max(charge_kw, 0.0), std::max(-charge_kw, 0.0));
  }

  void check_equipment(int slot) {
    const Schedules& schedules = plan_.schedules;
    const double pv = schedules.pv_kw(index_, slot);
    const double charge = schedules.charge_kw(index_, slot);
    const double discharge = schedules.discharge_kw(index_, slot);
    const double direct = pv + discharge - charge;
    const double output = direct * inverter_factor(direct);
    require("grid_kw is {} kW off the power balance", slot,
            std::abs(schedules.grid_kw(index_, slot) - home_.load_kw[slot] + output));
    require("solar or battery power is {} kW below zero", slot, -std::min({pv, charge, discharge}));
    require("pv_kw is {} kW above the forecast less the margin", slot, pv - usable_pv_kw(slot));
    require("the battery charges and discharges {} kW at once", slot, std::min(charge, discharge));
    require("charge_kw is {} kW above the battery's power", slot, charge - home_.battery.charge_kw);
    require("discharge_kw is {} kW above the battery's power", slot,
            discharge - home_.battery.discharge_kw);
    require("the inverter is {} kW above its rating", slot, std::abs(output) - home_.inverter_kw);
  }

  void check_connection(int slot) {
    const double grid = plan_.schedules.grid_kw(index_, slot);
    require("the import is {} kW above import_limit_kw", slot, grid - home_.import_limit_kw);
    require("the export is {} kW above export_limit_kw", slot, -grid - home_.export_limit_kw);
    require("the import is {} kW above the case's envelope", slot,
            grid - value_in_slot(home_.import_envelope_kw, slot, kNoLimit));
    require("the export is {} kW above the case's envelope", slot,
            -grid - value_in_slot(home_.export_envelope_kw, slot, kNoLimit));
    if (!plan_.envelopes) return;
    require("grid_kw is {} kW outside its range in envelopes.csv", slot,
            std::max(grid - plan_.envelopes->max_grid_kw(index_, slot),
                     plan_.envelopes->min_grid_kw(index_, slot) - grid));
  }

  // A battery that starts outside its limits may not go further out. A reserve or a final energy
  // that is out of reach must be approached as nearly as it can be.
  void check_stored_energy() {
    const Battery& battery = home_.battery;
    const Schedules& schedules = plan_.schedules;
    const double floor = std::min(battery.min_kwh, battery.start_kwh);
    const double ceiling = std::max(battery.capacity_kwh, battery.start_kwh);
    double balance = battery.start_kwh;
    double reachable = battery.start_kwh;
    const int last = problem_.horizon.slots - 1;
    for (int slot = 0; slot <= last; ++slot) {
      const double stored = schedules.stored_kwh(index_, slot);
      balance +=
          energy_gain_kwh(schedules.charge_kw(index_, slot), schedules.discharge_kw(index_, slot));
      reachable = std::min(reachable + greatest_gain_kwh(slot), ceiling);
      require("stored_kwh is {} kWh off the energy balance", slot, std::abs(stored - balance));
      require("stored_kwh is {} kWh above battery_kwh", slot, stored - ceiling);
      require("stored_kwh is {} kWh below min_kwh", slot, floor - stored);
      require("stored_kwh is {} kWh below the reserve", slot,
              std::min(value_in_slot(battery.reserve_kwh, slot, -kNoLimit), reachable) - stored);
    }
    require("stored_kwh is {} kWh below end_kwh", last,
            std::min(battery.end_kwh, reachable) - schedules.stored_kwh(index_, last));
  }

  void check_account() {
    const Account& account = plan_.accounts[index_];
    const Account replayed = replayed_account(problem_, plan_.schedules, index_);
    require("its bill in homes.csv is off by {}", kWholeHorizon,
            money_mismatch(account.bill, replayed.bill));
    require("its wear in homes.csv is off by {}", kWholeHorizon,
            money_mismatch(account.wear, replayed.wear));
    if (!plan_.settlement) return;
    require(
        "after its payment it is {} worse off than alone", kWholeHorizon,
        account.bill + account.wear - account.payment - account.bill_alone - account.wear_alone);
  }

  const Case& problem_;
  const Plan& plan_;
  const Home& home_;
  int index_;
  double margin_;
  double hours_;
  std::vector<Breach> breaches_;
};

std::string breach_text(const Breach& breach, const Case& problem) {
  const std::string when =
      breach.slot == kWholeHorizon ? "" : " at " + problem.horizon.slot_name(breach.slot);
  return fmt::format("home {}{}: {}", problem.homes.list[breach.home].id, when,
                     fmt::format(fmt::runtime(breach.rule), fmt::format("{:.6g}", breach.excess)));
}

}  // namespace

double money_mismatch(double written, double replayed) {
  const double difference = std::abs(written - replayed);
  return difference <= 1e-3 + 1e-5 * std::abs(replayed) ? 0 : difference;
}

Account replayed_account(const Case& problem, const Schedules& schedules, int index) {
  const Home& home = problem.homes.list[index];
  const double hours = problem.horizon.slot_hours();
  const std::span<const double> discharge_kw = schedules.discharge_kw.row(index);
  return {
      .bill = true_bill(problem.homes.tariffs[home.tariff], schedules.grid_kw.row(index), hours),
      .wear = home.battery.wear_per_kwh * hours *
              std::accumulate(discharge_kw.begin(), discharge_kw.end(), 0.0)};
}

std::vector<std::string> home_faults(const Case& problem, const Plan& plan) {
  const std::vector<double> margins = home_margins(problem.solar, problem.homes);
  std::vector<std::vector<Breach>> by_home(problem.homes.list.size());
  parallel_for(count(by_home), [&](int home) {
    by_home[home] = HomeAudit(problem, plan, home, margins[home]).run();
  });

  std::map<std::string_view, std::vector<Breach>> by_rule;
  for (const std::vector<Breach>& breaches : by_home) {
    for (const Breach& breach : breaches) by_rule[breach.rule].push_back(breach);
  }
  std::vector<std::string> faults;
  for (auto& [rule, breaches] : by_rule) {
    std::ranges::stable_sort(breaches, std::greater(), &Breach::excess);
    const int named = std::min(count(breaches), kHomesNamedPerRule);
    for (int rank = 0; rank < named; ++rank) faults.push_back(breach_text(breaches[rank], problem));
    if (count(breaches) > named) {
      faults.back() += fmt::format(" (and {} more homes, by less)", count(breaches) - named);
    }
  }
  return faults;
}

}  // namespace sunflock::internal
