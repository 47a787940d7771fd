// The whole of the library's interface:
//
//     const sunflock::Plan plan = sunflock::plan(sunflock::Case("case.toml"));
//     plan.write("out");
//
// Objects never change once made, are cheap to copy, and may be shared between threads.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sunflock/errors.hpp"
#include "sunflock/summary.hpp"

namespace sunflock {

namespace internal {
struct Case;
struct HandleAccess;
struct ResultTable;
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
  std::shared_ptr<const internal::Case> state_;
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

// Replays a written plan, and gives a line for each thing that it breaks.
SUNFLOCK_API std::vector<std::string> verify(const Case& problem,
                                             const std::filesystem::path& folder);

}  // namespace sunflock
