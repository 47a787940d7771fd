// A case's source, and what is worked out from one section of a case alone.
#include "bindings.hpp"
#include "engine/market/market_cost.hpp"
#include "engine/solar/margin.hpp"
#include "io/case/sections.hpp"
#include "io/example/example_case.hpp"
#include "workflows/studies/study.hpp"

namespace sunflock::internal {
namespace {

using FigureAndWarnings = std::pair<double, std::vector<std::string>>;

void make_source(CaseSource* place, const std::filesystem::path& path, const Overrides& overrides,
                 const nb::dict& files) {
  FileSystem::MemoryFiles memory;
  for (const auto [name, content] : files) {
    const auto bytes = nb::cast<nb::bytes>(content);
    memory.try_emplace(nb::cast<std::filesystem::path>(name), bytes.c_str(), bytes.size());
  }
  new (place) CaseSource{path, overrides, FileSystem(std::move(memory))};
}

FigureAndWarnings market_cost_in(const CaseSource& source, const Series& port_kw) {
  const Setting root = read_overridden(source.path, source.overrides, source.files);
  const CaseContext context = read_context(root, source.files);
  Notes notes;
  const Market market = read_market(root, context, notes);
  return {market_cost(market, port_kw, context.horizon.slot_hours()), notes.warnings};
}

FigureAndWarnings solar_margin_in(const CaseSource& source) {
  const Setting root = read_overridden(source.path, source.overrides, source.files);
  Notes notes;
  const Solar solar = read_solar(root, read_context(root, source.files), notes);
  return {solar_margin(solar), notes.warnings};
}

}  // namespace

void bind_cases(nb::module_& module) {
  nb::class_<CaseSource>(module, "Source").def("__init__", make_source);
  module.def("market_cost", market_cost_in, Unlocked());
  module.def("solar_margin", solar_margin_in, Unlocked());
  module.def(
      "write_example", [](const std::filesystem::path& folder) { write_example(folder); },
      Unlocked());
}

}  // namespace sunflock::internal
