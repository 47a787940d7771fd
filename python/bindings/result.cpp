#include "result.hpp"

#include "bindings.hpp"
#include "io/report/page.hpp"

namespace sunflock::internal {
namespace {

nb::list table_names(const Result& result) {
  nb::list names;
  for (const ResultTable& table : result.tables) names.append(table.name);
  return names;
}

// The labels, with one for each item; the times, of which each item has all; and the numbers.
nb::tuple table_columns(const Result& result, std::size_t index) {
  const ResultTable& table = result.tables.at(index);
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

nb::str report_html(const Result& result) {
  std::string page;
  {
    const nb::gil_scoped_release unlocked;
    page = report_page(result.report_data());
  }
  return python_text(page);
}

}  // namespace

void bind_results(nb::module_& module) {
  nb::class_<Result>(module, "Result")
      .def_ro("json", &Result::json)
      .def_ro("time_zone", &Result::time_zone)
      .def_prop_ro("text", [](const Result& result) { return python_text(result.text); })
      .def_prop_ro("table_names", table_names)
      .def("table", table_columns)
      .def("report_html", report_html)
      .def(
          "write",
          [](const Result& result, const std::filesystem::path& folder) { result.write(folder); },
          Unlocked());
}

}  // namespace sunflock::internal
