#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "io/report/page.hpp"
#include "io/report/study_report.hpp"
#include "workflows/studies/study_files.hpp"

namespace sunflock::internal {
namespace {

template <class Result>
void write_study_folder(const std::filesystem::path& target, std::string_view kind,
                        const Result& result) {
  AtomicFolder folder(target, kind);
  for (const ResultTable& table : study_tables(result)) write_table(folder.path(), table);
  write_file(folder.path() / "summary.json", study_json(result));
  if constexpr (requires { study_report(result); }) {
    write_report(folder.path(), study_report(result));
  }
  folder.commit();
}

}  // namespace

void write_study(const std::filesystem::path& target, const SweepResult& result) {
  write_study_folder(target, kSweepFolder, result);
}

void write_study(const std::filesystem::path& target, const BacktestResult& result) {
  write_study_folder(target, kBacktestFolder, result);
}

void write_study(const std::filesystem::path& target, const CalibrationResult& result) {
  write_study_folder(target, kCalibrationFolder, result);
}

}  // namespace sunflock::internal
