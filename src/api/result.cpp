#include "api/result.hpp"

#include <fmt/core.h>

#include "io/plan/result_folder.hpp"
#include "io/report/page.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal::api {

Outcome outcome_of(Status status) {
  if (status == Status::infeasible) return Outcome::infeasible;
  return status == Status::not_converged ? Outcome::not_converged : Outcome::success;
}

std::string Result::report_html() const {
  if (!has_report()) throw Error(fmt::format("a {} has no report", folder_kind()));
  return report_page(report_data());
}

void Result::write(const std::filesystem::path& folder) const {
  std::vector<ResultFile> files;
  if (has_report()) files.push_back({"report.html", [this] { return report_html(); }});
  files.push_back({"summary.json", [this] { return json(); }});
  for (const std::string& name : other_files())
    files.push_back({.name = name, .write = std::bind_front(&Result::write_other_file, this)});
  write_result_folder(folder, folder_kind(), files, tables());
}

}  // namespace sunflock::internal::api
