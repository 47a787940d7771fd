#include "io/plan/read_replan.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "io/output/csv_rows.hpp"
#include "io/plan/read_plan.hpp"
#include "io/text/clock.hpp"
#include "io/text/table.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr double kMostOverfill = 1.1;  // A meter may read a little above the rated capacity.

UnixSeconds measured_at(const Row& row, int column, const Zone& zone) {
  const std::optional<Stamp> stamp = parse_stamp(row.text(column));
  if (!stamp) row.fail(column, "it must be a date and time, such as 2024-06-03T12:00");
  return stamp->in(zone);
}

void take_measured(const Table& table, const Homes& homes, const Horizon& horizon, Replan& replan) {
  std::unordered_map<std::string_view, int> unread;
  for (int home = 0; home < count(homes.list); ++home) unread.emplace(homes.list[home].id, home);
  const int id =
      table.find_column("id") == Table::kAbsent ? table.column("home") : table.column("id");
  const int stored = table.column("stored_kwh");
  const int time = table.find_column("time");
  const Zone zone = Zone::named(horizon.time_zone);
  const UnixSeconds now = horizon.slot_start(replan.past_slots);
  for (const Row& row : table) {
    if (time != Table::kAbsent && measured_at(row, time, zone) != now) continue;
    auto found = unread.find(row.text(id));
    if (found == unread.end()) found = unread.find(without_formula_guard(row.text(id)));
    if (found == unread.end()) row.fail(id, "it must name a home of the case, once");
    const double capacity_kwh = homes.list[found->second].battery.capacity_kwh;
    const double kwh = row.number(stored);
    if (kwh < 0 || kwh > kMostOverfill * capacity_kwh) {
      row.fail(stored, fmt::format("it must be in kWh, from 0 to the home's battery_kwh of {:g}",
                                   capacity_kwh));
    }
    replan.stored_kwh[found->second] = kwh;
    unread.erase(found);
  }
  if (unread.size() == homes.list.size()) {
    replan.warnings.push_back(
        fmt::format("{} has no row for {}, so each battery holds what the earlier plan says",
                    table.name(), horizon.slot_name(replan.past_slots)));
  }
}

}  // namespace

int slot_starting_at(const Horizon& horizon, std::string_view time) {
  const Zone zone = Zone::named(horizon.time_zone);
  const std::optional<Stamp> stamp = parse_stamp(time);
  for (int slot = 0; slot < horizon.slots; ++slot) {
    const UnixSeconds start = horizon.slot_start(slot);
    const std::string clock = format_clock(second_of_day(zone.to_local(start)));
    if (time == clock || "0" + std::string(time) == clock || (stamp && stamp->in(zone) == start)) {
      return slot;
    }
  }
  throw InputError(
      fmt::format("the time to re-plan at is \"{}\": it must start one of the case's {} slots of "
                  "{} minutes from {}",
                  time, horizon.slots, horizon.slot_minutes, horizon.slot_name(0)));
}

Replan replan_at(const Horizon& horizon, Plan earlier, std::string_view time) {
  Replan replan{std::move(earlier), slot_starting_at(horizon, time)};
  if (replan.past_slots < replan.earlier.past_slots) {
    throw InputError(
        fmt::format("the time to re-plan at is \"{}\": it must not be before {}, when the earlier "
                    "plan was made",
                    time, horizon.slot_name(replan.earlier.past_slots)));
  }
  return replan;
}

void read_stored(const Homes& homes, const Horizon& horizon,
                 const std::filesystem::path& stored_file, Replan& replan,
                 const FileSystem& files) {
  replan.stored_kwh = stored_after(homes, replan.earlier.schedules, replan.past_slots);
  if (stored_file.empty()) return;
  if (replan.past_slots == 0) {
    throw InputError(
        "no slot has passed, so give the stored energy as start_kwh in the homes' table");
  }
  take_measured(Table(files.text(stored_file), {.header_words = {"home", "stored_kwh"}}), homes,
                horizon, replan);
}

Replan read_replan(const Case& problem, const ReplanSource& source, const FileSystem& files) {
  Plan earlier = read_plan(source.folder, problem, files);
  if (earlier.schedules.grid_kw.empty()) {
    throw InputError("the earlier plan has no schedules.csv to re-plan from");
  }
  Replan replan = replan_at(problem.horizon, std::move(earlier), source.time);
  read_stored(problem.homes, problem.horizon, source.stored_file, replan, files);
  return replan;
}

}  // namespace sunflock::internal
