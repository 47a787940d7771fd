#include "sunflock/sunflock.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "api/case_draft.hpp"
#include "api/cases.hpp"
#include "api/planner.hpp"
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

  static sunflock::Case make_case(std::shared_ptr<const Case> problem) {
    sunflock::Case handle;
    handle.state_ = std::move(problem);
    return handle;
  }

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

CaseBuilder::CaseBuilder() : draft_(std::make_unique<api::CaseDraft>()) {}

CaseBuilder::CaseBuilder(const CaseBuilder& other)
    : draft_(std::make_unique<api::CaseDraft>(*other.draft_)) {}

CaseBuilder& CaseBuilder::operator=(const CaseBuilder& other) {
  if (this != &other) *draft_ = *other.draft_;
  return *this;
}

CaseBuilder::~CaseBuilder() = default;

CaseBuilder& CaseBuilder::set(std::string_view key, std::string_view text) {
  draft_->set_text(key, text);
  return *this;
}

CaseBuilder& CaseBuilder::set(std::string_view key, double number) {
  draft_->set_number(key, number);
  return *this;
}

CaseBuilder& CaseBuilder::set_series(std::string_view key,
                                     const std::vector<double>& value_by_slot) {
  draft_->set_series(key, value_by_slot);
  return *this;
}

CaseBuilder& CaseBuilder::set_table(std::string_view key, const std::vector<Column>& columns) {
  draft_->set_table(key, columns);
  return *this;
}

Case CaseBuilder::build() const {
  return internal::HandleAccess::make_case(api::read(draft_->source()));
}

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

Planner::Planner(const Case& problem)
    : state_(std::make_unique<api::KeptPlanner>(internal::HandleAccess::problem(problem))) {}

Planner::Planner(Planner&& other) noexcept = default;
Planner& Planner::operator=(Planner&& other) noexcept = default;
Planner::~Planner() = default;

std::chrono::sys_seconds Planner::start() const {
  return std::chrono::sys_seconds(std::chrono::seconds(state_->horizon().start));
}

void Planner::move_to(std::chrono::sys_seconds start) {
  state_->move_to(start.time_since_epoch().count());
}

void Planner::set_home(std::string_view id, std::string_view name, double value) {
  state_->set_home(id, name, value);
}

void Planner::set_home_series(std::string_view id, std::string_view name,
                              std::span<const double> values) {
  state_->set_home_series(id, name, values);
}

void Planner::set_tariff(std::string_view name, std::span<const double> import_per_kwh,
                         std::span<const double> export_per_kwh) {
  state_->set_tariff(name, import_per_kwh, export_per_kwh);
}

void Planner::set_prices(std::span<const double> prices_per_kwh) {
  state_->set_prices(prices_per_kwh);
}

void Planner::set_port_limits(std::span<const double> import_kw,
                              std::span<const double> export_kw) {
  state_->set_port_limits(import_kw, export_kw);
}

Plan Planner::solve(const PlanOptions& options) {
  const internal::ThreadLimit threads(options.threads);
  return internal::HandleAccess::make_plan(state_->solve(watcher_of(options)));
}

std::vector<std::string> verify(const Case& problem, const std::filesystem::path& folder) {
  return api::verify(*internal::HandleAccess::problem(problem), folder).faults;
}

}  // namespace sunflock
