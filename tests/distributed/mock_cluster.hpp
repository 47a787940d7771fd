// A coordinator and its agents in one thread, on a network and a clock that the test controls.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "workflows/distributed/agent/agent.hpp"
#include "workflows/distributed/coordinator/coordinate.hpp"

namespace sunflock::internal {

// Nine homes with solar, six of them with batteries, on a line of three buses where the lower
// voltage limit binds. Home h is on bus h / 3 + 1 and host h % 3, so the hosts share every bus.
Case simulated_case();

class MockCluster : public Channel {
 public:
  static constexpr int kHosts = 3;

  struct Packet {
    int host = 0;
    bool is_request = false;
    std::string frame;
    double delay_s = 0.001;
  };

  explicit MockCluster(Case whole = simulated_case());

  CoordinatedPlan run();
  void start_agent(int host);  // In place of any that is running.
  void kill_agent(int host) { agents_[host].reset(); }

  // The hosts' saved schedules as one matrix, in the order of the case's homes.
  Matrix grid_kw() const;

  void publish(const std::string& subject, std::string frame) override;
  std::optional<Delivery> receive(Instant until) override;
  bool flush(Instant until) override;
  std::size_t max_payload() const override { return 300; }
  Instant now() const override { return now_; }

  Case problem;
  Roster roster;
  // Gives the packets that travel in place of the one sent.
  std::function<std::vector<Packet>(const Packet&)> network;
  std::map<int, HostPlan> saved;
  std::vector<std::string> warnings;

 private:
  HostCase host_case(int host) const;
  Log log();

  Instant now_ = instant_now();
  std::uint64_t runs_ = 0;
  std::multimap<Instant, Packet> in_flight_;
  std::vector<std::unique_ptr<Agent>> agents_;
};

}  // namespace sunflock::internal
