// A case's source, and what is worked out from one section of a case alone.
#include "api/cases.hpp"

#include "bindings.hpp"

namespace sunflock::internal {
namespace {

using FigureAndWarnings = std::pair<double, std::vector<std::string>>;

void make_source(CaseSource* place, const std::filesystem::path& path,
                 const std::vector<std::string>& overrides, const nb::dict& files) {
  FileSystem::MemoryFiles memory;
  for (const auto [name, content] : files) {
    const auto bytes = nb::cast<nb::bytes>(content);
    memory.try_emplace(nb::cast<std::filesystem::path>(name), bytes.c_str(), bytes.size());
  }
  new (place) CaseSource{path, overrides, FileSystem(std::move(memory))};
}

FigureAndWarnings market_cost_in(const CaseSource& source, const Series& port_kw) {
  const api::Figure cost = api::market_cost(source, port_kw);
  return {cost.value, cost.warnings};
}

FigureAndWarnings solar_margin_in(const CaseSource& source) {
  const api::Figure margin = api::solar_margin(source);
  return {margin.value, margin.warnings};
}

}  // namespace

void bind_cases(nb::module_& module) {
  nb::class_<CaseSource>(module, "Source").def("__init__", make_source);
  module.def("market_cost", market_cost_in, Unlocked());
  module.def("solar_margin", solar_margin_in, Unlocked());
  module.def(
      "write_example",
      [](const std::filesystem::path& folder, bool history) {
        api::write_example(folder, {}, history);
      },
      Unlocked());
}

}  // namespace sunflock::internal
