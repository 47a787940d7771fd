// Lets Python drive a LocalFleet, for the benchmark and for the tests against general solvers.
//
// Both directions carry arrays: a length and then the values, all as doubles. fleet.py has the
// other half of each exchange. Each answer ends with the processor time that the request took.
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <memory>
#include <span>
#include <string>

#include "engine/home/local_fleet.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

enum class Request {
  build,
  respond,
  least_cost,
  keep,
  plan_alone,
  schedules,
  counts,
  integer_cost
};

Series receive() {
  double size = 0;
  if (std::fread(&size, sizeof size, 1, stdin) != 1) return {};
  Series values(static_cast<std::size_t>(size));
  if (size > 0 && std::fread(values.data(), sizeof size, values.size(), stdin) != values.size()) {
    std::exit(EXIT_FAILURE);
  }
  return values;
}

void send(std::span<const double> values) {
  const auto size = static_cast<double>(values.size());
  std::fwrite(&size, sizeof size, 1, stdout);
  if (!values.empty()) std::fwrite(values.data(), sizeof size, values.size(), stdout);
}

Home receive_home(int index) {
  const Series numbers = receive();
  auto next = numbers.begin();
  Home home{.id = std::to_string(index), .site = {.bus = std::to_string(index)}};
  Battery& battery = home.battery;
  for (double* field :
       {&home.import_limit_kw, &home.export_limit_kw, &home.inverter_efficiency, &home.inverter_kw,
        &battery.capacity_kwh, &battery.min_kwh, &battery.start_kwh, &battery.end_kwh,
        &battery.charge_kw, &battery.discharge_kw, &battery.charge_efficiency,
        &battery.discharge_efficiency, &battery.wear_per_kwh}) {
    *field = *next++;
  }
  for (Series* series : {&home.load_kw, &home.pv_forecast_kw, &home.import_envelope_kw,
                         &home.export_envelope_kw, &battery.reserve_kwh}) {
    *series = receive();
  }
  return home;
}

class Driver {
 public:
  // `request` is its kind, followed by its numbers.
  void serve(const Series& request) {
    seconds_ = 0;
    switch (static_cast<Request>(request[0])) {
      case Request::build:
        build(request);
        break;
      case Request::respond:
        respond(request);
        break;
      case Request::least_cost:
        least_cost();
        break;
      case Request::integer_cost:
        send(Series{fleet_->least_integer_cost(receive_prices())});
        break;
      case Request::keep:
        send_proposal(*timed([&] { return &fleet_->keep(); }));
        break;
      case Request::plan_alone:
        plan_alone();
        break;
      case Request::schedules:
        send_schedules();
        break;
      case Request::counts:
        send_counts();
        break;
    }
    send(Series{seconds_});
    std::fflush(stdout);
  }

 private:
  template <class Work>
  auto timed(const Work& work) -> decltype(work()) {
    const std::clock_t start = std::clock();
    auto result = work();
    seconds_ = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    return result;
  }

  Matrix receive_prices() const {
    Matrix prices(count(homes_.list), horizon_.slots);
    std::ranges::copy(receive(), prices.values().begin());
    return prices;
  }

  void build(const Series& request) {
    fleet_.reset();
    horizon_.slots = static_cast<int>(request[1]);
    horizon_.slot_minutes = static_cast<int>(request[2]);
    homes_ = {.inverter = request[3] == 0 ? Inverter::two_way : Inverter::one_way};
    for (int index = 0; index < request[4]; ++index) {
      Home& home = homes_.list.emplace_back(receive_home(index));
      const Tariff tariff{.import_per_kwh = receive(), .export_per_kwh = receive()};
      if (homes_.tariffs.empty() || tariff.import_per_kwh != homes_.tariffs.back().import_per_kwh ||
          tariff.export_per_kwh != homes_.tariffs.back().export_per_kwh) {
        homes_.tariffs.push_back(tariff);
      }
      home.tariff = count(homes_.tariffs) - 1;
    }
    const Series margins(homes_.list.size());
    const FleetOptions options{.shortcut = request[5] != 0};
    fleet_ =
        timed([&] { return std::make_unique<LocalFleet>(homes_, margins, horizon_, options); });
    send(fleet_->outline().weight_kw);
    send(Series{fleet_->outline().impossible.empty() ? 0.0 : 1.0});
    send_proposal(fleet_->proposal());
  }

  void respond(const Series& request) {
    const PriceSignal signal{.price_per_kwh = receive_prices(),
                             .penalty_per_kwh = receive(),
                             .relaxation = request[1],
                             .restart = request[2] != 0,
                             .modes = static_cast<Modes>(request[3])};
    send_proposal(*timed([&] {
      fleet_->respond(signal);
      return &fleet_->proposal();
    }));
  }

  void least_cost() {
    const Matrix prices = receive_prices();
    const LeastCost least = timed([&] { return fleet_->least_cost(prices); });
    send(Series{least.relaxed, least.fixed});
  }

  void plan_alone() {
    const AloneOutcome alone = timed([&] { return fleet_->plan_alone(); });
    send(alone.grid_kw.values());
    send(Series{alone.cost});
  }

  void send_schedules() {
    const Schedules kept = timed([&] { return fleet_->schedules(); });
    for (const Matrix* values :
         {&kept.grid_kw, &kept.pv_kw, &kept.charge_kw, &kept.discharge_kw, &kept.stored_kwh}) {
      send(values->values());
    }
  }

  void send_counts() const {
    const StepCounts counts = fleet_->step_counts();
    Series values;
    for (const auto value : {counts.steps, counts.full_passes, counts.segments, counts.surveys})
      values.push_back(static_cast<double>(value));
    send(values);
  }

  static void send_proposal(const Proposal& proposal) {
    send(proposal.grid_kw.values());
    send(Series{proposal.bills, proposal.wear_cost, proposal.relaxed_cost,
                1.0 * proposal.unfollowable, 1.0 * proposal.inexact});
  }

  Homes homes_;
  Horizon horizon_;
  std::unique_ptr<LocalFleet> fleet_;
  double seconds_ = 0;
};

}  // namespace
}  // namespace sunflock::internal

int main() {
  using namespace sunflock::internal;
  const ThreadLimit one_thread(1);
  Driver driver;
  for (Series request = receive(); !request.empty(); request = receive()) driver.serve(request);
}
