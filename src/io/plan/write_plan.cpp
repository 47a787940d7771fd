#include "io/plan/write_plan.hpp"

#include <functional>
#include <vector>

#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "io/plan/summary_file.hpp"
#include "io/plan/tables.hpp"
#include "io/report/page.hpp"
#include "io/report/plan_report.hpp"
#include "model/parallel.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

void write_plan(const std::filesystem::path& target, const Case& problem, const Plan& plan,
                std::vector<ResultTable> more_tables, std::uint64_t run) {
  if (!plan.summary.has_plan) throw Error("there is no plan to write: " + plan.summary.cause);
  AtomicFolder folder(target, kPlanFolder);
  std::vector<ResultTable> tables = plan_tables(problem, plan);
  for (ResultTable& table : more_tables) tables.push_back(std::move(table));

  std::vector<std::function<void()>> writers;
  writers.reserve(tables.size() + 2);
  writers.emplace_back([&] { write_report(folder.path(), plan_report(problem, plan)); });
  for (const ResultTable& table : tables) {
    writers.emplace_back([&] { write_table(folder.path(), table); });
  }
  writers.emplace_back(
      [&] { write_file(folder.path() / "summary.json", summary_json(problem, plan, run)); });
  parallel_for(count(writers), [&](int writer) { writers[writer](); });
  folder.commit();
}

}  // namespace sunflock::internal
