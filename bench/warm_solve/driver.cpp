// Follows a case of half-hour slots through a day, with one planner that is kept. At each slot the
// batteries hold up to 5% less than planned. It prints a line for each turn: the seconds and rounds
// of the kept planner, and those of a new one on the same problem.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <sunflock/sunflock.hpp>

namespace {

constexpr int kTurns = 48;

sunflock::Plan timed_turn(sunflock::Planner& planner, std::chrono::sys_seconds start,
                          const sunflock::Plan& last, int turn) {
  const sunflock::Table schedules = last.table("schedules");
  const std::size_t slots = last.table("bid").rows();
  const auto started = std::chrono::steady_clock::now();
  planner.move_to(start);
  for (std::size_t row = 0; row < schedules.rows(); row += slots) {
    const double share = 1 - 0.005 * static_cast<double>((row / slots * 7 + turn) % 11);
    planner.set_home(schedules.text("home", row), "start_kwh",
                     share * std::max(schedules.numbers("stored_kwh")[row], 0.0));
  }
  sunflock::Plan plan = planner.solve();
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - started;
  std::cout << seconds.count() << ' ' << plan.summary().rounds << ' ';
  return plan;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw sunflock::InputError("usage: warm_driver CASE");
  const sunflock::Case problem(argv[1]);
  sunflock::Planner kept(problem);
  sunflock::Plan last = kept.solve();
  for (int turn = 0; turn < kTurns; ++turn) {
    const auto start = kept.start() + std::chrono::minutes(30);
    const sunflock::Plan warm = timed_turn(kept, start, last, turn);
    sunflock::Planner fresh(problem);
    timed_turn(fresh, start, last, turn);
    std::cout << '\n';
    last = warm;
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
