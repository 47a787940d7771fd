#include "workflows/distributed/cases/agent_case.hpp"

#include <fmt/core.h>

#include "io/case/case_reader.hpp"
#include "io/case/defaults.hpp"
#include "io/case/sections.hpp"
#include "io/output/csv_rows.hpp"
#include "sunflock/errors.hpp"
#include "workflows/distributed/cases/nats_section.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {
namespace {

template <class Terms>
Setting read_agent_settings(const std::filesystem::path& path, const Overrides& overrides,
                            const std::optional<Terms>& terms) {
  Setting root = read_overridden(path, overrides);
  if (root.find("host") == nullptr) {
    throw InputError(root.origin +
                     " has no [host], so it is not an agent's case: `sunflock split` writes them, "
                     "as agents/NAME/case.toml");
  }
  if (terms) {
    apply_override(root, fmt::format("horizon.slots={}", terms->slots));
    apply_override(root, fmt::format("horizon.slot_minutes={}", terms->slot_minutes));
  }
  check_sections(root, {"horizon", "host", "solar", "homes", "tariffs", "dispatch", "nats"});
  return root;
}

AgentCase read_agent_sections(const Setting& root, const CaseContext& context) {
  const CaseSection section(root, "host", {"name", "reactive"});
  const Setting& name = section.require("name", "the host's name in the coordinator's hosts.table");
  if (!wire::is_host_name(text_of(name))) name.fail(wire::kHostNameRule);

  Notes notes;
  notes.heading("host", name.text);
  HostCase host{context.horizon, read_homes(root, context, nullptr, notes),
                read_solar(root, context, notes),
                section.choice<bool>("reactive", {"series", "mean"}).value_or(false)};
  for (Home& home : host.homes.list) {  // As `split` writes them, they are safe in a spreadsheet.
    home.id = std::string(without_formula_guard(home.id));
    home.site.bus = std::string(without_formula_guard(home.site.bus));
    if (home.site.bus.empty()) home.site.bus = defaults::kOnlyBus;
  }
  return {name.text, read_nats(root), std::move(host), std::move(notes.warnings),
          std::move(notes.description)};
}

// The tariffs' reader knows the market's price by the file of market.history.
void name_wholesale_file(Setting& root) {
  Setting history{.kind = Setting::Kind::text,
                  .name = "history",
                  .folder = root.folder,
                  .text = std::string(kWholesaleFile)};
  root.items.push_back({.name = "market", .items = {std::move(history)}});
}

}  // namespace

AgentCase read_agent_case(const std::filesystem::path& path, const Overrides& overrides,
                          const std::optional<wire::Open>& terms) {
  const Setting root = read_agent_settings(path, overrides, terms);
  ReadOptions options;
  if (terms) options.start = terms->start;
  return read_agent_sections(root, read_context(root, FileSystem(), options));
}

LiveAgentCase read_live_agent_case(const std::filesystem::path& path, const Overrides& overrides,
                                   const std::optional<wire::OpenDispatch>& terms) {
  Setting root = read_agent_settings(path, overrides, terms);
  name_wholesale_file(root);
  ReadOptions options;
  if (terms) options = {.start = terms->start, .known_until = terms->now, .slots = terms->slots};
  LiveCase live{.dispatch = read_dispatch(root)};
  CaseContext context = read_context(root, FileSystem(), options);
  context.histories = &live.histories;
  context.reuse_series = true;
  AgentCase read = read_agent_sections(root, context);
  live.problem = {.horizon = std::move(read.host.horizon),
                  .solar = std::move(read.host.solar),
                  .homes = std::move(read.host.homes),
                  .warnings = std::move(read.warnings)};
  return {std::move(read.name), std::move(read.nats), std::move(live)};
}

}  // namespace sunflock::internal
