#include <iostream>
#include <sunflock/sunflock.hpp>

int main() {
  using namespace std::chrono_literals;
  using Numbers = std::vector<double>;
  const std::chrono::sys_seconds start = std::chrono::sys_days(2024y / 6 / 3);
  std::vector<std::chrono::sys_seconds> yesterday(24);
  for (int hour = 0; hour < 24; ++hour) yesterday[hour] = start - 24h + hour * 1h;

  sunflock::CaseBuilder builder;
  builder.set("horizon.start", "2024-06-03T00:00:00Z")
      .set("horizon.slot_minutes", 60)
      .set("horizon.slots", 2)
      .set_table("market.history", {{"time", yesterday}, {"price_per_kwh", Numbers(24, 0.05)}})
      .set_table("homes.table",
                 {{"id", std::vector<std::string>{"ash"}}, {"battery_kwh", Numbers{4}}})
      .set("homes.load_kw", 1)
      .set("tariffs.flat.import_per_kwh", 0.25);

  sunflock::Planner planner(builder.build());
  std::cout << planner.solve().summary_text();

  planner.move_to(start + 1h);
  planner.set_home("ash", "start_kwh", 1);
  planner.set_prices(Numbers{0.05, 3});
  std::cout << "In the spike: " << planner.solve().table("bid").numbers("port_kw")[1] << " kW\n";
}
