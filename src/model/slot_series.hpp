// The one list of what has a value for each slot, for slicing a horizon and for moving it. Each
// calls visit(Series&) or visit(Matrix&); an absent series is empty.
#pragma once

#include "model/feeder.hpp"
#include "model/home.hpp"

namespace sunflock::internal {

void for_each_series(Homes& homes, const auto& visit) {
  for (Tariff& tariff : homes.tariffs) {
    visit(tariff.import_per_kwh);
    visit(tariff.export_per_kwh);
  }
  for (Home& home : homes.list) {
    for (const HomeSeriesAttribute& series : kHomeSeries) visit(series.field.of(home));
  }
}

void for_each_series(Grid& grid, const auto& visit) {
  visit(grid.import_limit_kw);
  visit(grid.export_limit_kw);
  visit(grid.load_factor);
  for (FeederPart& part : grid.parts) {
    visit(part.import_limit_kw);
    visit(part.export_limit_kw);
  }
}

}  // namespace sunflock::internal
