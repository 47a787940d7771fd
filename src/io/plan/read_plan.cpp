#include "io/plan/read_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <unordered_map>

#include "io/output/csv_rows.hpp"
#include "io/plan/summary_file.hpp"
#include "io/text/clock.hpp"
#include "io/text/name_index.hpp"
#include "io/text/table.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

template <class Item>
NameIndex index_by(const std::vector<Item>& items, std::string Item::*name) {
  std::vector<std::string_view> names;
  names.reserve(items.size());
  for (const Item& item : items) names.push_back(trimmed(item.*name));
  return NameIndex(std::move(names));
}

int find_written_name(const NameIndex& names, const Row& row, int column, std::string_view noun) {
  const int found = names.find(without_formula_guard(row.text(column)));
  if (found == NameIndex::kAbsent) row.fail(column, fmt::format("the case has no such {}", noun));
  return found;
}

// What the rows of a table are about.
struct RowSubjects {
  int items = 1;
  std::function<int(const Row&)> item_of = [](const Row&) { return 0; };
  std::function<std::string(int item)> name_of = [](int) { return "the port"; };
};

using MatrixColumns = std::vector<std::pair<std::string_view, Matrix*>>;

class PlanReader {
 public:
  PlanReader(const std::filesystem::path& folder, const Homes& homes, const Horizon& horizon,
             const FileSystem& files)
      : folder_(folder),
        homes_(homes),
        horizon_(horizon),
        files_(files),
        home_ids_(index_by(homes.list, &Home::id)) {
    for (int slot = 0; slot < count(horizon.stamps); ++slot) {
      slots_.emplace(horizon.stamps[slot], slot);
    }
  }

  bool has(const char* file) const { return files_.exists(folder_ / file); }

  Bid bid() const {
    Matrix port;
    Matrix mean;
    Matrix worst;
    Matrix made;
    Matrix position;
    const Table table = open("bid.csv");
    MatrixColumns columns{
        {"port_kw", &port}, {"mean_price_per_kwh", &mean}, {"worst_price_per_kwh", &worst}};
    if (table.find_column("bid_made_kw") != Table::kAbsent)
      columns.emplace_back("bid_made_kw", &made);
    if (table.find_column("position_kw") != Table::kAbsent)
      columns.emplace_back("position_kw", &position);
    read_series(table, {}, columns);
    const auto series = [](const Matrix& row) {
      return Series(row.values().begin(), row.values().end());
    };
    return {series(port), series(mean), series(worst), series(made), series(position)};
  }

  void read_buses(const Grid& grid, Plan& plan) const {
    const Table table = open("buses.csv");
    const Feeder& feeder = grid.feeder;
    const NameIndex buses = index_by(feeder.buses, &Bus::name);
    const int bus = table.column("bus");
    const int phase = grid.phases == 3 ? table.column("phase") : Table::kAbsent;
    const auto key_of = [&](const Row& row) {
      return std::pair(find_written_name(buses, row, bus, "bus"), read_phases(row, phase));
    };

    std::map<std::pair<int, Phases>, int> terminal_of;
    for (const Row& row : table) terminal_of.try_emplace(key_of(row));
    std::vector<Terminal>& terminals = plan.flow.terminals;
    for (auto& [key, terminal] : terminal_of) {
      terminal = count(terminals);
      terminals.push_back({key.first, key.second});
    }
    for (Terminal& terminal : terminals) {
      terminal.is_source = std::ranges::count(feeder.sources, terminal.bus, &Source::bus) > 0;
    }
    const RowSubjects subjects{
        count(terminals), [&](const Row& row) { return terminal_of.at(key_of(row)); },
        [&](int item) { return "bus " + in_quotes(feeder.buses[terminals[item].bus].name); }};
    read_series(
        table, subjects,
        {{"voltage_pu", &plan.flow.voltage_pu}, {"price_per_kwh", &plan.terminal_price_per_kwh}});
  }

  Schedules schedules() const {
    const Table table = open("schedules.csv");
    Schedules result;
    read_series(table, home_subjects(table),
                {{"grid_kw", &result.grid_kw},
                 {"pv_kw", &result.pv_kw},
                 {"charge_kw", &result.charge_kw},
                 {"discharge_kw", &result.discharge_kw},
                 {"stored_kwh", &result.stored_kwh}});
    return result;
  }

  Envelopes envelopes() const {
    const Table table = open("envelopes.csv");
    Envelopes result;
    read_series(table, home_subjects(table),
                {{"min_grid_kw", &result.min_grid_kw}, {"max_grid_kw", &result.max_grid_kw}});
    return result;
  }

  std::vector<Account> accounts() const {
    const Table table = open("homes.csv");
    const RowSubjects homes = home_subjects(table);
    const std::vector<std::pair<int, double Account::*>> fields{
        {table.column("bill"), &Account::bill},
        {table.find_column("wear"), &Account::wear},
        {table.find_column("bill_alone"), &Account::bill_alone},
        {table.find_column("wear_alone"), &Account::wear_alone},
        {table.find_column("payment"), &Account::payment}};
    std::vector<Account> result(homes.items);
    visit_once_each(table, homes, Table::kAbsent, [&](const Row& row, int home, int /*slot*/) {
      for (const auto& [column, field] : fields) {
        if (column != Table::kAbsent) result[home].*field = row.number(column);
      }
    });
    return result;
  }

 private:
  Table open(const char* file) const { return Table(files_.text(folder_ / file)); }

  RowSubjects home_subjects(const Table& table) const {
    return {count(homes_.list),
            [this, column = table.column("home")](const Row& row) {
              return find_written_name(home_ids_, row, column, "home");
            },
            [this](int home) { return "home " + in_quotes(homes_.list[home].id); }};
  }

  static Phases read_phases(const Row& row, int column) {
    if (column == Table::kAbsent) return Phases::abc;
    for (const Phases phase : {Phases::a, Phases::b, Phases::c, Phases::abc}) {
      if (row.text(column) == phase_letters(phase)) return phase;
    }
    row.fail(column, "it must be a, b or c, or abc on a balanced feeder");
  }

  int read_slot(const Row& row, int column) const {
    if (const auto found = slots_.find(row.text(column)); found != slots_.end()) {
      return found->second;
    }
    const Horizon& horizon = horizon_;
    if (const std::optional<Stamp> stamp = parse_stamp(row.text(column))) {
      const UnixSeconds time = stamp->in(Zone::named(horizon.time_zone));
      const UnixSeconds slot = (time - horizon.start) / (60 * horizon.slot_minutes);
      if (slot >= 0 && slot < horizon.slots && horizon.slot_start(static_cast<int>(slot)) == time) {
        return static_cast<int>(slot);
      }
    }
    row.fail(column, fmt::format("it must start one of the case's {} slots from {}", horizon.slots,
                                 horizon.slot_name(0)));
  }

  // Requires exactly one row for each item and slot; without a time column, one for each item.
  void visit_once_each(const Table& table, const RowSubjects& subjects, int time,
                       const std::function<void(const Row&, int item, int slot)>& visit) const {
    const bool timed = time != Table::kAbsent;
    const std::size_t slots = timed ? horizon_.slots : 1;
    const auto subject_at = [&](std::size_t place) {
      const std::string name = subjects.name_of(static_cast<int>(place / slots));
      return timed ? name + " at " + horizon_.slot_name(static_cast<int>(place % slots)) : name;
    };
    std::vector<bool> seen(subjects.items * slots);
    for (const Row& row : table) {
      const int item = subjects.item_of(row);
      const int slot = timed ? read_slot(row, time) : 0;
      const std::size_t place = item * slots + slot;
      if (seen[place]) throw InputError(row.where() + ": a second row for " + subject_at(place));
      seen[place] = true;
      visit(row, item, slot);
    }
    if (const auto gap = std::find(seen.begin(), seen.end(), false); gap != seen.end()) {
      throw InputError(table.name() + " has no row for " + subject_at(gap - seen.begin()));
    }
  }

  void read_series(const Table& table, const RowSubjects& subjects,
                   const MatrixColumns& wanted) const {
    std::vector<std::pair<int, Matrix*>> columns;
    for (const auto& [name, matrix] : wanted) {
      columns.emplace_back(table.column(name), matrix);
      *matrix = Matrix(subjects.items, horizon_.slots);
    }
    visit_once_each(table, subjects, table.column("time"), [&](const Row& row, int item, int slot) {
      for (const auto& [column, matrix] : columns) (*matrix)(item, slot) = row.number(column);
    });
  }

  const std::filesystem::path& folder_;
  const Homes& homes_;
  const Horizon& horizon_;
  const FileSystem& files_;
  NameIndex home_ids_;
  std::unordered_map<std::string_view, int> slots_;
};

}  // namespace

Plan read_plan(const std::filesystem::path& folder, const Case& problem, const FileSystem& files) {
  const PlanReader reader(folder, problem.homes, problem.horizon, files);
  if (!reader.has("summary.json")) {
    throw InputError(folder.string() + " is not a plan's folder: it has no summary.json");
  }
  Plan plan;
  const Text summary = files.text(folder / "summary.json");
  parse_summary_json(summary.utf8, summary.name, plan);
  if (plan.past_slots < 0 || plan.past_slots >= problem.horizon.slots) {
    throw InputError(fmt::format("{}: past_slots is {}, but the case has {} slots", summary.name,
                                 plan.past_slots, problem.horizon.slots));
  }
  plan.bid = reader.bid();
  reader.read_buses(problem.grid, plan);
  if (reader.has("schedules.csv")) plan.schedules = reader.schedules();
  if (reader.has("homes.csv")) plan.accounts = reader.accounts();
  if (reader.has("envelopes.csv")) plan.envelopes = reader.envelopes();
  return plan;
}

Schedules read_schedules(const std::filesystem::path& folder, const Homes& homes,
                         const Horizon& horizon, const FileSystem& files) {
  return PlanReader(folder, homes, horizon, files).schedules();
}

RunRecord read_run_record(const std::filesystem::path& folder, const FileSystem& files) {
  if (!files.exists(folder / "summary.json")) return {};
  const Text summary = files.text(folder / "summary.json");
  return parse_run_record(summary.utf8, summary.name);
}

}  // namespace sunflock::internal
