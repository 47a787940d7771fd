#include <atomic>
#include <memory>
#include <mutex>

#include "bindings.hpp"
#include "io/report/study_report.hpp"
#include "replan_parts.hpp"
#include "result.hpp"
#include "sunflock/errors.hpp"
#include "workflows/studies/backtest.hpp"
#include "workflows/studies/study_files.hpp"
#include "workflows/studies/sweep.hpp"

namespace sunflock::internal {
namespace {

template <class Findings>
Result study_result(Findings assembled, std::string time_zone) {
  const auto findings = std::make_shared<const Findings>(std::move(assembled));
  return {study_json(*findings),
          study_text(*findings),
          std::move(time_zone),
          study_tables(*findings),
          [findings] { return study_report(*findings); },
          [findings](const auto& folder) { write_study(folder, *findings); }};
}

// A sweep or a backtest whose tasks Python hands out.
class StudyHandle {
 public:
  template <class Kind, class... Options>
  StudyHandle(const CaseSource& source, std::type_identity<Kind> /*kind*/,
              const Options&... options) {
    const FileSystem files = source.files.watched_by(std::bind_front(&StudyHandle::keep, this));
    const auto study =
        std::make_shared<Kind>(CaseSource{source.path, source.overrides, files}, options...);
    study_ = study;
    assemble_ = [study](std::span<const std::string> results) {
      return study_result(study->assemble(results), study->horizon().time_zone);
    };
  }

  // Checks the input, and gives every file that was read, for machines that do not share the disk.
  nb::dict check() {
    {
      const nb::gil_scoped_release unlocked;
      study_->check();
    }
    nb::dict files;
    for (const auto& [path, bytes] : take_files()) {
      files[nb::steal(PyUnicode_DecodeFSDefault(path.c_str()))] =
          nb::bytes(bytes.data(), bytes.size());
    }
    return files;
  }

  int task_count() const { return count(study_->tasks()); }

  std::string run_task(int task) {
    take_files();
    return study_->run_task(task, [this] {
      if (is_stopped_) throw Interrupted();
    });
  }

  void stop() { is_stopped_ = true; }

  Result assemble(const std::vector<std::string>& results) const { return assemble_(results); }

 private:
  void keep(const std::filesystem::path& path, std::string_view bytes) {
    const std::scoped_lock lock(mutex_);
    if (is_keeping_) files_.try_emplace(path.string(), bytes);
  }

  // None is kept from then on.
  FileSystem::MemoryFiles take_files() {
    const std::scoped_lock lock(mutex_);
    is_keeping_ = false;
    return std::exchange(files_, {});
  }

  std::mutex mutex_;
  bool is_keeping_ = true;
  FileSystem::MemoryFiles files_;
  std::atomic<bool> is_stopped_ = false;
  std::shared_ptr<const Study> study_;
  std::function<Result(std::span<const std::string>)> assemble_;
};

using KeysAndValues = std::vector<std::pair<std::string, std::vector<std::string>>>;

StudyHandle* open_sweep(const CaseSource& source, const KeysAndValues& vary,
                        const std::optional<ReplanParts>& replan) {
  std::vector<Axis> axes;
  for (const auto& [key, values] : vary) axes.push_back({key, values});
  const auto earlier = replan ? std::optional(from_parts(*replan)) : std::nullopt;
  return new StudyHandle(source, std::type_identity<Sweep>(), axes, earlier);
}

StudyHandle* open_backtest(const CaseSource& source, const std::string& first_day,
                           const std::string& last_day, const std::optional<std::string>& bid_time,
                           std::optional<std::uint64_t> seed) {
  BacktestSettings settings{first_day, last_day};
  settings.bid_time = bid_time.value_or(settings.bid_time);
  settings.seed = seed.value_or(settings.seed);
  return new StudyHandle(source, std::type_identity<Backtest>(), settings);
}

}  // namespace

void bind_studies(nb::module_& module) {
  nb::class_<StudyHandle>(module, "Study")
      .def("check", &StudyHandle::check)
      .def("task_count", &StudyHandle::task_count)
      .def("run_task", &StudyHandle::run_task, Unlocked())
      .def("stop", &StudyHandle::stop)
      .def("assemble", &StudyHandle::assemble, Unlocked());
  module.def("open_sweep", open_sweep, nb::arg(), nb::arg(), nb::arg().none(),
             nb::rv_policy::take_ownership, Unlocked());
  module.def("open_backtest", open_backtest, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg().none(), nb::rv_policy::take_ownership, Unlocked());
}

}  // namespace sunflock::internal
