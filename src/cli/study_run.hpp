// What sweep, backtest and calibrate share: progress, going on after a stop, and the exit code.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "workflows/studies/journal.hpp"
#include "workflows/studies/study_files.hpp"

namespace sunflock::internal {

// The case's options, with these, --out and --restart.
std::vector<Option> study_options(std::vector<Option> own, bool needs_out = true);

Option seed_option();
std::optional<int> given_seed(const Arguments& arguments);

CaseSource case_source(const Arguments& arguments);

template <class Item, class GetPlan>
std::vector<const PlanRecord*> plans_of(const std::vector<Item>& items, const GetPlan& get_plan) {
  std::vector<const PlanRecord*> plans;
  plans.reserve(items.size());
  for (const Item& item : items) plans.push_back(&std::invoke(get_plan, item));
  return plans;
}

class StudyRun {
 public:
  // Checks the folder and the study, and takes up the progress of an earlier run.
  StudyRun(const Arguments& arguments, const Study& study, std::string_view folder_kind);

  // `tasks_name` follows the count in the progress bar: "days".
  std::vector<std::string> run_tasks(std::string_view tasks_name);

  // Writes and prints the result. It is a success if any of its plans is.
  template <class Result>
  Exit deliver(const Result& result, const std::vector<const PlanRecord*>& plans) {
    refuse_bad_input(plans);
    print_warnings(result.warnings);
    if (journal_) write_study(folder_, result);
    return finish(study_text(result), plans);
  }

 private:
  void refuse_bad_input(const std::vector<const PlanRecord*>& plans);
  Exit finish(const std::string& text, const std::vector<const PlanRecord*>& plans);

  const Study& study_;
  std::string folder_;
  bool quiet_;
  std::optional<Journal> journal_;  // Only with --out.
};

}  // namespace sunflock::internal
