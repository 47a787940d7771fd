#include "sunflock/sunflock.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "api/cases.hpp"
#include "api/planning.hpp"
#include "model/parallel.hpp"

namespace sunflock {

namespace api = internal::api;

namespace {

api::RoundWatcher watcher_of(const PlanOptions& options) {
  if (!options.on_round) return {};
  return [&options](const Round& round, const auto& /*settings*/) { options.on_round(round); };
}

}  // namespace

struct Plan::State {
  std::shared_ptr<const api::PlanResult> result;
  std::vector<internal::ResultTable> tables = result->tables();
};

struct internal::HandleAccess {
  static std::shared_ptr<const Case> problem(const sunflock::Case& handle) { return handle.state_; }

  static sunflock::Plan make_plan(std::shared_ptr<const api::PlanResult> result) {
    sunflock::Plan handle;
    handle.state_ =
        std::make_shared<sunflock::Plan::State>(sunflock::Plan::State{std::move(result)});
    return handle;
  }

  static sunflock::Table make_table(std::shared_ptr<const ResultTable> table) {
    sunflock::Table handle;
    handle.state_ = std::move(table);
    return handle;
  }
};

std::string_view version() { return SUNFLOCK_VERSION; }

void write_example(const std::filesystem::path& folder) { api::write_example(folder); }

Case::Case(const std::filesystem::path& path, const std::vector<std::string>& overrides)
    : state_(api::read({path, overrides})) {}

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

const Summary& Plan::summary() const { return state_->result->plan().summary; }

std::string Plan::summary_text() const { return state_->result->text(); }

std::string Plan::summary_json() const { return state_->result->json(); }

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

void Plan::write(const std::filesystem::path& folder) const { state_->result->write(folder); }

Plan plan(const Case& problem, const PlanOptions& options) {
  const internal::ThreadLimit threads(options.threads);
  return internal::HandleAccess::make_plan(
      api::plan(internal::HandleAccess::problem(problem), watcher_of(options)));
}

std::vector<std::string> verify(const Case& problem, const std::filesystem::path& folder) {
  return api::verify(*internal::HandleAccess::problem(problem), folder).faults;
}

}  // namespace sunflock
