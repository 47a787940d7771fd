#include "api/planner.hpp"

#include "api/cases.hpp"
#include "bindings.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

using api::KeptPlanner;
using Numbers = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

// One attribute or series, with a value or a row for each of some homes.
using HomeValues = std::tuple<std::string, std::vector<std::string>, Numbers>;

std::span<const double> span_of(const Numbers& numbers) { return {numbers.data(), numbers.size()}; }

void set_each_home(KeptPlanner& planner, const HomeValues& change) {
  const auto& [name, ids, numbers] = change;
  const std::span<const double> values = span_of(numbers);
  for (std::size_t home = 0; home < ids.size(); ++home) {
    const std::size_t size = values.size() / ids.size();
    if (numbers.ndim() == 1) {
      planner.set_home(ids[home], name, values[home]);
    } else {
      planner.set_home_series(ids[home], name, values.subspan(home * size, size));
    }
  }
}

void set_homes(KeptPlanner& planner, const std::vector<HomeValues>& changes) {
  planner.all_or_none([&] {
    for (const HomeValues& change : changes) set_each_home(planner, change);
  });
}

ResultHandle solve(KeptPlanner& planner, int threads, nb::handle progress) {
  const ThreadLimit limit(threads);
  return {planner.solve(watch_rounds(progress))};
}

}  // namespace

void bind_planner(nb::module_& module) {
  nb::class_<KeptPlanner>(module, "Planner")
      .def("__init__",
           [](KeptPlanner* place, const CaseSource& source) {
             const nb::gil_scoped_release unlocked;
             new (place) KeptPlanner(api::read(source));
           })
      .def("stamps", [](const KeptPlanner& planner) { return planner.horizon().stamps; })
      .def("time_zone", [](const KeptPlanner& planner) { return planner.horizon().time_zone; })
      .def("move_to",
           [](KeptPlanner& planner, const std::string& start) { planner.move_to(start); })
      .def("set_homes", set_homes)
      .def("set_tariff",
           [](KeptPlanner& planner, const std::string& name, const Numbers& imports,
              const Numbers& exports) {
             planner.set_tariff(name, span_of(imports), span_of(exports));
           })
      .def("set_prices",
           [](KeptPlanner& planner, const Numbers& prices) { planner.set_prices(span_of(prices)); })
      .def("set_port_limits",
           [](KeptPlanner& planner, const Numbers& imports, const Numbers& exports) {
             planner.set_port_limits(span_of(imports), span_of(exports));
           })
      .def("solve", solve, nb::arg(), nb::arg().none(), Unlocked());
}

}  // namespace sunflock::internal
