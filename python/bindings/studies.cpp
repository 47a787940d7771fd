#include "api/studies.hpp"

#include <atomic>
#include <memory>
#include <mutex>

#include "api/simulating.hpp"
#include "bindings.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

// A study whose tasks Python hands out.
class StudyHandle {
 public:
  // `open` is one of api's, and takes the source and these options.
  StudyHandle(const CaseSource& source, const auto& open, const auto&... options) {
    const FileSystem files = source.files.watched_by(std::bind_front(&StudyHandle::keep, this));
    study_ = open(CaseSource{source.path, source.overrides, files}, options...);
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

  api::Stage stage() const { return study_->stage(); }
  int task_count() const { return study_->task_count(); }

  std::string run_task(const api::Stage& stage, int task) {
    take_files();
    return study_->run_task(stage, task, [this] {
      if (is_stopped_) throw Interrupted();
    });
  }

  void stop() { is_stopped_ = true; }

  void finish_stage(const std::vector<std::string>& results) { study_->finish_stage(results); }
  ResultHandle result() const { return {study_->result()}; }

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
  std::unique_ptr<api::StudyJob> study_;
};

using KeysAndValues = std::vector<std::pair<std::string, std::vector<std::string>>>;

std::vector<Axis> axes_of(const KeysAndValues& vary) {
  std::vector<Axis> axes;
  for (const auto& [key, values] : vary) axes.push_back({key, values});
  return axes;
}

StudyHandle* open_sweep(const CaseSource& source, const KeysAndValues& vary,
                        const std::optional<ReplanParts>& replan) {
  return new StudyHandle(source, api::open_sweep, axes_of(vary), from_parts(replan));
}

StudyHandle* open_backtest(const CaseSource& source, const std::string& first_day,
                           const std::string& last_day, const std::optional<std::string>& bid_time,
                           std::optional<std::uint64_t> seed) {
  BacktestSettings settings{first_day, last_day};
  settings.bid_time = bid_time.value_or(settings.bid_time);
  settings.seed = seed.value_or(settings.seed);
  return new StudyHandle(source, api::open_backtest, settings);
}

StudyHandle* open_calibration(const CaseSource& source, std::optional<double> reliability,
                              std::optional<int> runs, std::optional<int> sample_days,
                              const std::vector<double>& radii, std::optional<std::uint64_t> seed) {
  CalibrationSettings settings{.sample_days = sample_days, .radii_per_kwh = radii};
  settings.reliability = reliability.value_or(settings.reliability);
  settings.runs = runs.value_or(settings.runs);
  settings.seed = seed.value_or(settings.seed);
  return new StudyHandle(source, api::open_calibration, settings);
}

StudyHandle* open_simulation(const CaseSource& source,
                             const std::vector<std::pair<std::string, std::string>>& periods,
                             std::optional<int> period_days, const KeysAndValues& vary, bool steps,
                             std::optional<std::uint64_t> seed,
                             const std::vector<std::string>& quantities, nb::handle forecasters) {
  SimulationSettings settings{.period_days = period_days, .axes = axes_of(vary), .steps = steps};
  for (const auto& [from, to] : periods) settings.periods.push_back({from, to});
  settings.seed = seed.value_or(settings.seed);
  return new StudyHandle(source, api::open_simulation, settings,
                         python_forecasts(quantities, forecasters));
}

nb::bytes steps_bytes(const ResultHandle& handle) {
  const std::string_view text = api::steps_text(*handle.result);
  return nb::bytes(static_cast<const void*>(text.data()), text.size());
}

}  // namespace

void bind_studies(nb::module_& module) {
  nb::class_<StudyHandle>(module, "Study")
      .def("check", &StudyHandle::check)
      .def("stage", &StudyHandle::stage)
      .def("task_count", &StudyHandle::task_count)
      .def("run_task", &StudyHandle::run_task, Unlocked())
      .def("stop", &StudyHandle::stop)
      .def("finish_stage", &StudyHandle::finish_stage, Unlocked())
      .def("result", &StudyHandle::result, Unlocked());
  module.def("open_calibration", open_calibration, nb::arg(), nb::arg().none(), nb::arg().none(),
             nb::arg().none(), nb::arg(), nb::arg().none(), nb::rv_policy::take_ownership,
             Unlocked());
  module.def("open_sweep", open_sweep, nb::arg(), nb::arg(), nb::arg().none(),
             nb::rv_policy::take_ownership, Unlocked());
  module.def("open_backtest", open_backtest, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg().none(), nb::rv_policy::take_ownership, Unlocked());
  constexpr int kForecasters = 8;  // Which argument they are.
  module.def("open_simulation", open_simulation, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::rv_policy::take_ownership,
             nb::keep_alive<0, kForecasters>(), Unlocked());
  module.def("steps_csv", steps_bytes);
}

}  // namespace sunflock::internal
