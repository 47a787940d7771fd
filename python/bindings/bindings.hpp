// sunflock._core, the private half of the Python package. It passes only plain values, and
// sunflock/_core.pyi declares it.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <span>
#include <string_view>

#include "api/planning.hpp"
#include "model/caller_forecasts.hpp"

namespace sunflock::internal {

namespace nb = nanobind;

using Unlocked = nb::call_guard<nb::gil_scoped_release>;

// A path may hold bytes that are not UTF-8, and a message must still get through.
inline nb::str python_text(std::string_view text) {
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size is passed.
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

inline nb::object array_copy(std::span<const double> values) {
  return nb::ndarray<nb::numpy, const double>(values.data(), {values.size()})
      .cast(nb::rv_policy::copy);
}

// A ReplanSource as a tuple, which can be pickled for a study's workers.
using ReplanParts = std::tuple<std::filesystem::path, std::string, std::filesystem::path>;

inline std::optional<ReplanSource> from_parts(const std::optional<ReplanParts>& parts) {
  if (!parts) return std::nullopt;
  const auto& [folder, time, stored_file] = *parts;
  return ReplanSource{folder, time, stored_file};
}

// Any result, as Python holds it.
struct ResultHandle {
  std::shared_ptr<const api::Result> result;
  std::vector<ResultTable> tables = result->tables();
};

// Gives each round to `progress`, and lets Python's signal handlers run, so that Ctrl-C raises.
// Taking the lock can mean a wait, so without `progress` it is taken only now and then.
api::RoundWatcher watch_rounds(nb::handle progress);

// `forecasters` is a Forecasters of _forecasters.py. It must outlive the result.
CallerForecasts python_forecasts(const std::vector<std::string>& quantities,
                                 nb::handle forecasters);

void bind_cases(nb::module_& module);
void bind_results(nb::module_& module);
void bind_planning(nb::module_& module);
void bind_planner(nb::module_& module);
void bind_operating(nb::module_& module);
void bind_studies(nb::module_& module);
void bind_power_flow(nb::module_& module);

}  // namespace sunflock::internal
