// The volt-var and volt-watt curves that the homes' inverters follow.
#pragma once

#include <functional>

#include "io/case/home_table.hpp"

namespace sunflock::internal {

// A section, a key and a column.
inline constexpr std::string_view kCurvesName = "inverter_curves";
inline constexpr std::string_view kInverterKvaColumn = "inverter_kva";

bool names_curves(const Setting& root, const Table& table);

// Gives the grid an inverter for each home that has curves, and panels or a battery. `table` is the
// homes' own. Without a grid, curves are an error.
void read_inverters(const Setting& root, const CaseContext& context, const Table& table,
                    std::vector<Home>& homes, Grid* grid, Notes& notes);

// The same for a coordinator, which knows no home: each row has the inverters of one site that
// follow one set of curves. site_of(row) reads the site.
void read_site_inverters(const Setting& root, const Table& table,
                         const std::function<Site(const Row&)>& site_of, Grid& grid);

}  // namespace sunflock::internal
