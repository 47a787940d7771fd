// The whole of the library's interface:
//
//     const sunflock::Plan plan = sunflock::plan(sunflock::Case("case.toml"));
//     plan.write("out");
//
// A Case, a Plan and a Table never change once made, are cheap to copy, and may be shared between
// threads.
#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sunflock/column.hpp"
#include "sunflock/errors.hpp"
#include "sunflock/summary.hpp"

namespace sunflock {

namespace internal {
struct Case;
struct HandleAccess;
struct ResultTable;
namespace api {
class CaseDraft;
class KeptPlanner;
}  // namespace api
}  // namespace internal

SUNFLOCK_API std::string_view version();

// Writes a commented case, with synthetic series, into a new or empty folder.
SUNFLOCK_API void write_example(const std::filesystem::path& folder);

// One horizon's problem, read and checked.
class SUNFLOCK_API Case {
 public:
  // `path` is a case file, or a folder that holds case.toml. Each override is "section.key=value".
  // Throws InputError.
  explicit Case(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});

  const std::vector<std::string>& warnings() const;

 private:
  friend struct internal::HandleAccess;
  Case() = default;
  std::shared_ptr<const internal::Case> state_;
};

// Makes a case without files. The keys are those of a case file, such as "horizon.start".
class SUNFLOCK_API CaseBuilder {
 public:
  CaseBuilder();
  CaseBuilder(const CaseBuilder& other);
  CaseBuilder& operator=(const CaseBuilder& other);
  ~CaseBuilder();

  CaseBuilder& set(std::string_view key, std::string_view text);
  CaseBuilder& set(std::string_view key, double number);
  CaseBuilder& set_series(std::string_view key, const std::vector<double>& value_by_slot);
  CaseBuilder& set_table(std::string_view key, const std::vector<Column>& columns);  // For a file.

  Case build() const;  // Throws InputError.

 private:
  std::unique_ptr<internal::api::CaseDraft> draft_;
};

// The rows and columns of one of a plan's CSV files, before rounding. An unknown column, or a row
// past the end, throws Error.
class SUNFLOCK_API Table {
 public:
  std::size_t rows() const;
  std::vector<std::string> columns() const;

  // A cell of a column of names or times.
  std::string text(std::string_view column, std::size_t row) const;

  // A column of numbers, valid while the table or its plan lives. A missing value is NaN.
  std::span<const double> numbers(std::string_view column) const;

 private:
  friend struct internal::HandleAccess;
  Table() = default;
  std::shared_ptr<const internal::ResultTable> state_;
};

// What planning found. Look at summary().status first: a hard or impossible case throws nothing.
class SUNFLOCK_API Plan {
 public:
  const Summary& summary() const;
  std::string summary_text() const;  // What the command prints.
  std::string summary_json() const;  // With the settlement and the limits.

  std::vector<std::string> table_names() const;  // "bid", "schedules" and so on.
  Table table(std::string_view name) const;      // Throws Error if the plan has none such.

  // The folder appears whole or not at all. Throws Error unless summary().has_plan.
  void write(const std::filesystem::path& folder) const;

 private:
  friend struct internal::HandleAccess;
  struct State;
  Plan() = default;
  std::shared_ptr<const State> state_;
};

struct PlanOptions {
  int threads = 0;  // The most that this call uses; other calls are not affected. 0 sets no cap.
  std::function<void(const Round&)> on_round;  // To stop planning, throw Interrupted from it.
};

SUNFLOCK_API Plan plan(const Case& problem, const PlanOptions& options = {});

// Plans one fleet again and again, each time from its last plan, and reads no file. One thread at a
// time may use it; planners do not affect each other. Bad input throws InputError and changes
// nothing. A series has a value for each slot of the present horizon.
class SUNFLOCK_API Planner {
 public:
  explicit Planner(const Case& problem);
  Planner(Planner&& other) noexcept;
  Planner& operator=(Planner&& other) noexcept;
  ~Planner();

  std::chrono::sys_seconds start() const;

  // Moves the horizon forwards by whole slots; set the new inputs after this. Each battery then
  // holds what the last plan says, and series repeat by clock time until they are set.
  void move_to(std::chrono::sys_seconds start);

  // `name` is a column of the table of homes, such as "start_kwh", or a series, such as "load_kw".
  void set_home(std::string_view id, std::string_view name, double value);
  void set_home_series(std::string_view id, std::string_view name, std::span<const double> values);

  void set_tariff(std::string_view name, std::span<const double> import_per_kwh,
                  std::span<const double> export_per_kwh);

  // In place of the market's history: one or more equally likely series, one after another.
  void set_prices(std::span<const double> prices_per_kwh);

  // An empty series is no limit.
  void set_port_limits(std::span<const double> import_kw, std::span<const double> export_kw);

  Plan solve(const PlanOptions& options = {});

 private:
  std::unique_ptr<internal::api::KeptPlanner> state_;
};

// Replays a written plan, and gives a line for each thing that it breaks.
SUNFLOCK_API std::vector<std::string> verify(const Case& problem,
                                             const std::filesystem::path& folder);

}  // namespace sunflock
