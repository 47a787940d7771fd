#include "bindings.hpp"

namespace sunflock::internal {
namespace {

nb::list table_names(const ResultHandle& handle) {
  nb::list names;
  for (const ResultTable& table : handle.tables) names.append(table.name);
  return names;
}

// The labels, with one for each item; the times, of which each item has all; and the numbers.
nb::tuple table_columns(const ResultHandle& handle, std::size_t index) {
  const ResultTable& table = handle.tables.at(index);
  nb::dict labels;
  for (const LabelColumn& column : table.labels) {
    nb::list texts;
    for (int item = 0; item < table.items; ++item) texts.append(python_text(column.label(item)));
    labels[column.name.c_str()] = texts;
  }
  nb::dict numbers;
  for (const NumberColumn& column : table.numbers) {
    numbers[column.name.c_str()] = array_copy(column.values());
  }
  return nb::make_tuple(labels, std::vector(table.times.begin(), table.times.end()), numbers);
}

nb::str report_html(const ResultHandle& handle) {
  std::string page;
  {
    const nb::gil_scoped_release unlocked;
    page = handle.result->report_html();
  }
  return python_text(page);
}

}  // namespace

void bind_results(nb::module_& module) {
  nb::class_<ResultHandle>(module, "Result")
      .def_prop_ro("json", [](const ResultHandle& handle) { return handle.result->json(); })
      .def_prop_ro("time_zone",
                   [](const ResultHandle& handle) { return handle.result->time_zone(); })
      .def_prop_ro("text",
                   [](const ResultHandle& handle) { return python_text(handle.result->text()); })
      .def_prop_ro("has_report",
                   [](const ResultHandle& handle) { return handle.result->has_report(); })
      .def_prop_ro("table_names", table_names)
      .def("table", table_columns)
      .def("report_html", report_html)
      .def(
          "write",
          [](const ResultHandle& handle, const std::filesystem::path& folder) {
            handle.result->write(folder);
          },
          Unlocked());
}

}  // namespace sunflock::internal
