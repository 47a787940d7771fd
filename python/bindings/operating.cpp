// `dispatch`, and the forecasters that it shares with `simulate`.
#include "api/dispatching.hpp"
#include "bindings.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

using Answer = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

nb::object seconds_copy(const std::vector<UnixSeconds>& times) {
  return nb::ndarray<nb::numpy, const UnixSeconds>(times.data(), {times.size()})
      .cast(nb::rv_policy::copy);
}

void ask(nb::handle forecasters, const std::string& quantity, const ForecastQuestion& question,
         Matrix& values) {
  const nb::gil_scoped_acquire locked;
  nb::list homes;
  for (const std::string_view home : question.homes) homes.append(python_text(home));
  const auto answer = nb::cast<Answer>(forecasters(
      quantity, python_text(question.time_zone), homes, seconds_copy(question.past_starts),
      array_copy(question.past.values()), seconds_copy(question.starts)));
  if (answer.size() != values.values().size()) throw nb::value_error("a forecast's size is wrong");
  std::copy_n(answer.data(), answer.size(), values.values().begin());
}

ResultHandle dispatch_source(const CaseSource& source, const std::optional<std::string>& at,
                             const std::optional<std::filesystem::path>& state_file, int threads,
                             const std::vector<std::string>& quantities, nb::handle forecasters) {
  const ThreadLimit limit(threads);
  return {api::dispatch({.source = source,
                         .at = at,
                         .state_file = state_file,
                         .forecasts = python_forecasts(quantities, forecasters)})};
}

}  // namespace

CallerForecasts python_forecasts(const std::vector<std::string>& quantities,
                                 nb::handle forecasters) {
  CallerForecasts forecasts;
  for (const std::string& quantity : quantities)
    forecasts[quantity] = std::bind_front(ask, forecasters, quantity);
  return forecasts;
}

void bind_operating(nb::module_& module) {
  module.def("dispatch", dispatch_source, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg(), Unlocked());
}

}  // namespace sunflock::internal
