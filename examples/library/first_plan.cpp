#include <iostream>
#include <sunflock/sunflock.hpp>

int main() {
  sunflock::write_example("example");
  const sunflock::Plan plan = sunflock::plan(sunflock::Case("example/case.toml"));
  std::cout << plan.summary_text();
  std::cout << "First slot's bid: " << plan.table("bid").numbers("port_kw")[0] << " kW\n";
  plan.write("example/plan");
}
