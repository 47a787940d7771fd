#include "distributed/mock_cluster.hpp"

#include <cmath>
#include <numbers>

#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

constexpr int kSimulatedSlots = 12;

std::string simulated_name(int host) { return std::to_string(host); }

Home simulated_home(int index) {
  Home home{.id = std::to_string(index), .site = {std::to_string(index / 3 + 1)}};
  home.power_factor = 0.95;
  home.import_limit_kw = home.export_limit_kw = 10;
  if (index % 4 != 0) home.battery = {10, 1, 3, 3, 3, 3, 0.95, 0.95, index == 1 ? 0.02 : 0};
  for (int slot = 0; slot < kSimulatedSlots; ++slot) {
    home.load_kw.push_back(1 + 0.6 * std::sin(index + slot));
    home.pv_forecast_kw.push_back(std::max(-5 * std::cos(slot * std::numbers::pi / 6), 0.0));
  }
  return home;
}

}  // namespace

Case simulated_case() {
  Case problem{.horizon = {.slots = kSimulatedSlots, .slot_minutes = 120}};
  Feeder& feeder = problem.grid.feeder;
  for (int bus = 0; bus < 4; ++bus) feeder.buses.push_back({std::to_string(bus), 0.4});
  for (int bus = 1; bus < 4; ++bus) {
    feeder.branches.push_back({.from = bus - 1, .to = bus, .series_ohm = {{0.1, 0.03}}});
  }
  feeder.sources.emplace_back();
  problem.grid.voltage_min_pu = 0.985;
  problem.market = {Matrix(5, kSimulatedSlots), {}, -1, 5, 0.01, 0.5, 0.2};
  for (int at = 0; at < 5 * kSimulatedSlots; ++at) {
    problem.market.prices_per_kwh.values()[at] = 0.15 + 0.1 * std::sin(at * 0.51);
  }
  problem.homes.tariffs = {{"flat", Series(kSimulatedSlots, 0.2), Series(kSimulatedSlots, 0.08)}};
  for (int index = 0; index < 9; ++index) problem.homes.list.push_back(simulated_home(index));
  return problem;
}

MockCluster::MockCluster(Case whole) : problem(std::move(whole)), agents_(kHosts) {
  for (int host = 0; host < kHosts; ++host) {
    HostEntry& entry = roster.hosts.emplace_back(HostEntry{simulated_name(host)});
    for (const Home& home : host_case(host).homes.list)
      entry.sites.push_back({home.site, 1, 10, 10});
    start_agent(host);
  }
}

HostCase MockCluster::host_case(int host) const {
  HostCase part{problem.horizon, {.tariffs = problem.homes.tariffs}};
  for (int home = host; home < count(problem.homes.list); home += kHosts) {
    part.homes.list.push_back(problem.homes.list[home]);
  }
  return part;
}

Log MockCluster::log() {
  return {.warning = [this](const std::string& line) { warnings.push_back(line); }};
}

void MockCluster::start_agent(int host) {
  agents_[host] = std::make_unique<Agent>(
      *this,
      AgentOptions{
          simulated_name(host), [this, host](const wire::Open&) { return host_case(host); },
          [this, host](const HostCase&, const HostPlan& plan) { saved[host] = plan; }, log()});
  agents_[host]->take({Delivery::Kind::connected});
}

CoordinatedPlan MockCluster::run() {
  saved.clear();
  return coordinate(problem, roster, *this,
                    {.run = ++runs_, .planning = {.started = now_}, .log = log()});
}

Matrix MockCluster::grid_kw() const {
  Matrix all(count(problem.homes.list), problem.horizon.slots);
  for (const auto& [host, plan] : saved) {
    for (int row = 0; row < plan.schedules.grid_kw.rows(); ++row) {
      std::ranges::copy(plan.schedules.grid_kw.row(row), all.row(host + kHosts * row).begin());
    }
  }
  return all;
}

void MockCluster::publish(const std::string& subject, std::string frame) {
  const int host = subject.back() - '0';
  const Packet sent{host, subject == wire::subject_to(simulated_name(host)), std::move(frame)};
  for (const Packet& packet : network ? network(sent) : std::vector{sent}) {
    in_flight_.emplace(seconds_after(now_, packet.delay_s), packet);
  }
}

std::optional<Delivery> MockCluster::receive(Instant until) {
  while (!in_flight_.empty() && in_flight_.begin()->first < until) {
    const auto next = in_flight_.extract(in_flight_.begin());
    now_ = std::max(now_, next.key());
    const Packet& packet = next.mapped();
    Delivery delivery{.subject = wire::subject_from(simulated_name(packet.host)),
                      .content = packet.frame};
    if (!packet.is_request) return delivery;
    if (agents_[packet.host]) agents_[packet.host]->take(delivery);
  }
  now_ = std::max(now_, until);
  return std::nullopt;
}

bool MockCluster::flush(Instant until) {
  while (receive(until)) {
  }
  return true;
}

}  // namespace sunflock::internal
