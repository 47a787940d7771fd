#include "io/case/case_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/case/sections.hpp"
#include "io/text/in_order.hpp"

namespace sunflock::internal {
namespace {

Setting with_overrides(Setting root, const Overrides& overrides) {
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  check_sections(root, {"horizon", "feeder", "feeders", "inverter_curves", "market", "solar",
                        "homes", "tariffs", "solver", "settlement", "envelopes", "report",
                        "controls", "dispatch", "simulate"});
  return root;
}

void check_report_homes(const Setting& root, const std::vector<Home>& homes) {
  const Setting* report = root.find("report");
  const Setting* named = report ? report->find("homes") : nullptr;
  if (named == nullptr) return;
  for (const Setting* item : items_of(*named)) {
    if (std::none_of(homes.begin(), homes.end(),
                     [&](const Home& home) { return home.id == item->text; }))
      item->fail("there is no such home");
  }
}

DescribedCase read_sections(const Setting& root, const CaseContext& context) {
  Case result{.horizon = context.horizon, .solver = read_solver(root), .output = read_output(root)};
  const Zone& zone = context.clock.zone();
  Notes notes;
  notes.heading("horizon",
                fmt::format("{} of {} minutes from {}, on the clock of {}",
                            counted(result.horizon.slots, "slot"), result.horizon.slot_minutes,
                            zone.format(result.horizon.start), zone.name()));
  notes.detail("history is known until " + zone.format(context.known_until));

  // On a small case the prices take about as long as all the rest.
  Notes market_notes;
  Notes solar_notes;
  parallel_in_order(2, [&](int task) {
    if (task == 0) {
      result.market = read_market(root, context, market_notes);
      return;
    }
    result.grid = read_grid(root, context, notes);
    result.homes = read_homes(root, context, &result.grid, notes);
    result.solar = read_solar(root, context, solar_notes);
  });
  check_report_homes(root, result.homes.list);
  notes.append(solar_notes);
  notes.append(market_notes);
  result.warnings = std::move(notes.warnings);
  return {std::move(result), std::move(notes.description)};
}

}  // namespace

Setting read_overridden(const std::filesystem::path& path, const Overrides& overrides,
                        const FileSystem& files) {
  Setting root = read_settings(files, path);
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  return root;
}

struct CaseReader::State {
  FileSystem files;
  Setting root;
  FileCache cache;

  // Calls use(root, context) for the case as the options change it.
  auto with(const ReadOptions& options, const auto& use) {
    const Setting changed = with_overrides(root, options.overrides);
    return use(changed, read_context(changed, files, options, &cache));
  }
};

CaseReader::CaseReader(const std::filesystem::path& path, const Overrides& overrides,
                       FileSystem files)
    : state_(std::make_unique<State>()) {
  state_->root = with_overrides(read_settings(files, path), overrides);
  state_->files = std::move(files);
}

CaseReader::CaseReader(CaseReader&&) noexcept = default;
CaseReader& CaseReader::operator=(CaseReader&&) noexcept = default;
CaseReader::~CaseReader() = default;

Case CaseReader::read(const ReadOptions& options) const { return describe(options).value; }

DescribedCase CaseReader::describe(const ReadOptions& options) const {
  return state_->with(options, read_sections);
}

Horizon CaseReader::horizon(const ReadOptions& options) const {
  return state_->with(
      options, [](const Setting& /*root*/, const CaseContext& context) { return context.horizon; });
}

Hindsight CaseReader::hindsight(const ReadOptions& options) const {
  return state_->with(options, [](const Setting& root, const CaseContext& context) {
    return Hindsight{read_real_prices(root, context), read_later_shortfalls(root, context)};
  });
}

LiveCase CaseReader::live(const ReadOptions& options) const {
  return state_->with(options, [](const Setting& root, CaseContext context) {
    LiveCase result{.dispatch = read_dispatch(root), .simulate = read_simulate(root)};
    context.histories = &result.histories;
    context.reuse_series = true;
    result.problem = read_sections(root, context).value;
    return result;
  });
}

Case read_case(const std::filesystem::path& path, const Overrides& overrides,
               const FileSystem& files, const ReadOptions& options) {
  const Setting root =
      with_overrides(with_overrides(read_settings(files, path), overrides), options.overrides);
  return read_sections(root, read_context(root, files, options)).value;
}

}  // namespace sunflock::internal
