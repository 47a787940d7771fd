// A reader for each section of a case. A part of a case, such as a coordinator's or an agent's,
// is read by calling only those that it has:
//
//     const Setting root = read_settings(files, path);
//     check_sections(root, {"horizon", "feeder", "market", "hosts"});
//     const CaseContext context = read_context(root, files);
//     const Grid grid = read_grid(root, context, notes);
#pragma once

#include <optional>
#include <vector>

#include "io/case/context.hpp"
#include "model/case.hpp"

namespace sunflock::internal {

// Checks `format`, and that there are no other sections.
void check_sections(const Setting& root, Words known);

// Reads [feeder], [feeders] and market.position.
Grid read_grid(const Setting& root, const CaseContext& context, Notes& notes);
Market read_market(const Setting& root, const CaseContext& context, Notes& notes);
Solar read_solar(const Setting& root, const CaseContext& context, Notes& notes);
SolverSettings read_solver(const Setting& root);
OutputSettings read_output(const Setting& root);  // [settlement], [envelopes] and [report].
DispatchSettings read_dispatch(const Setting& root);
SimulateSettings read_simulate(const Setting& root);

// Reads [homes] and [tariffs]. Without a grid, each home keeps the bus and the phase that its
// table gives, unchecked. With one, it adds the homes' inverters to that.
Homes read_homes(const Setting& root, const CaseContext& context, Grid* grid, Notes& notes);
std::vector<Tariff> read_tariffs(const Setting& root, const CaseContext& context, Notes& notes);

// The parts of a Hindsight.
std::optional<Series> read_real_prices(const Setting& root, const CaseContext& context);
std::vector<double> read_later_shortfalls(const Setting& root, const CaseContext& context);

}  // namespace sunflock::internal
