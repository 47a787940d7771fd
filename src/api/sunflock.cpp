#include "sunflock/sunflock.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/case/case_reader.hpp"
#include "io/example/example_case.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/summary_text.hpp"
#include "io/plan/tables.hpp"
#include "io/plan/write_plan.hpp"
#include "model/parallel.hpp"
#include "workflows/planning/planner.hpp"
#include "workflows/verify/verify.hpp"

namespace sunflock {

struct Plan::State {
  std::shared_ptr<const internal::Case> problem;
  internal::Plan plan;
  std::vector<internal::ResultTable> tables;  // They refer to the two above.
};

struct internal::HandleAccess {
  static std::shared_ptr<const Case> problem(const sunflock::Case& handle) { return handle.state_; }

  static sunflock::Plan make_plan(std::shared_ptr<const Case> problem, Plan plan) {
    auto state = std::make_shared<sunflock::Plan::State>();
    state->problem = std::move(problem);
    state->plan = std::move(plan);
    state->tables = plan_tables(*state->problem, state->plan);
    sunflock::Plan handle;
    handle.state_ = std::move(state);
    return handle;
  }

  static sunflock::Table make_table(std::shared_ptr<const ResultTable> table) {
    sunflock::Table handle;
    handle.state_ = std::move(table);
    return handle;
  }
};

std::string_view version() { return SUNFLOCK_VERSION; }

void write_example(const std::filesystem::path& folder) { internal::write_example(folder); }

Case::Case(const std::filesystem::path& path, const std::vector<std::string>& overrides)
    : state_(std::make_shared<internal::Case>(internal::read_case(path, overrides))) {}

const std::vector<std::string>& Case::warnings() const { return state_->warnings; }

std::size_t Table::rows() const {
  return static_cast<std::size_t>(state_->items) * state_->rows_per_item();
}

std::vector<std::string> Table::columns() const { return state_->column_names(); }

std::string Table::text(std::string_view column, std::size_t row) const {
  if (row >= rows()) throw Error(fmt::format("{} has no row {}", state_->name, row));
  if (column == "time" && !state_->times.empty()) return state_->times[row % state_->times.size()];
  const auto found = std::ranges::find(state_->labels, column, &internal::LabelColumn::name);
  if (found == state_->labels.end()) {
    throw Error(fmt::format("{} has no column of text named {}", state_->name, column));
  }
  return found->label(static_cast<int>(row / state_->rows_per_item()));
}

std::span<const double> Table::numbers(std::string_view column) const {
  const auto found = std::ranges::find(state_->numbers, column, &internal::NumberColumn::name);
  if (found == state_->numbers.end()) {
    throw Error(fmt::format("{} has no column of numbers named {}", state_->name, column));
  }
  return found->values();
}

const Summary& Plan::summary() const { return state_->plan.summary; }

std::string Plan::summary_text() const {
  return internal::summary_text(*state_->problem, state_->plan);
}

std::string Plan::summary_json() const {
  return internal::summary_json(*state_->problem, state_->plan);
}

std::vector<std::string> Plan::table_names() const {
  std::vector<std::string> names;
  names.reserve(state_->tables.size());
  for (const internal::ResultTable& table : state_->tables) names.push_back(table.name);
  return names;
}

Table Plan::table(std::string_view name) const {
  const auto found = std::ranges::find(state_->tables, name, &internal::ResultTable::name);
  if (found == state_->tables.end()) {
    throw Error(fmt::format("the plan has no table named {}; it has {}", name,
                            fmt::join(table_names(), ", ")));
  }
  return internal::HandleAccess::make_table({state_, &*found});
}

void Plan::write(const std::filesystem::path& folder) const {
  internal::write_plan(folder, *state_->problem, state_->plan);
}

Plan plan(const Case& problem, const PlanOptions& options) {
  const internal::ThreadLimit threads(options.threads);
  const auto shared = internal::HandleAccess::problem(problem);
  return internal::HandleAccess::make_plan(
      shared, internal::plan_case(*shared, {.on_round = options.on_round}));
}

std::vector<std::string> verify(const Case& problem, const std::filesystem::path& folder) {
  return internal::verify_folder(*internal::HandleAccess::problem(problem), folder).faults;
}

}  // namespace sunflock
