#include "io/series/price_formats/price_rows.hpp"

#include <cmath>

#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr int kPriceRowsInTask = 1024;

bool is_forecast_row(const Row& row, int period_type) {
  const std::string type = lower_case(row.text(period_type));
  if (is_one_of(type, {"trade", "actual"})) return false;
  // Old five-minute files leave the cell empty. A row without the cell was cut short.
  if (type.empty() && period_type < row.size()) return false;
  if (is_one_of(type, {"pd", "forecast"})) return true;
  row.fail(period_type, "it must be TRADE for a settled price, or PD for a forecast");
}

double price_in(const Row& row, const PriceLayout& layout) {
  if (layout.flags.rejects(row, 0)) return kMissing;
  double total = row.number_or_missing(layout.prices.front());
  for (int index = 1; index < count(layout.prices); ++index)
    total +=
        layout.flags.rejects(row, index) ? kMissing : row.number_or_missing(layout.prices[index]);
  return total / layout.divisor;
}

// What became of one task's rows. Those kept stand at the start of its part of the PriceRows.
struct RowCounts {
  int kept = 0;
  int forecasts = 0;
  int interventions = 0;
  int other_auctions = 0;
  std::set<int> sequences;
  std::set<std::string> regions;
};

}  // namespace

PriceRows read_price_rows(const Table& table, const PriceLayout& layout, const SeriesSource& source,
                          PriceUse use, PriceFile& file) {
  PriceRows rows{std::vector<RowTime>(table.rows()), std::vector<double>(table.rows())};
  if (layout.made != Table::kAbsent) rows.made.resize(table.rows());
  std::vector<RowCounts> tasks((table.rows() + kPriceRowsInTask - 1) / kPriceRowsInTask);
  parallel_chunks(table.rows(), kPriceRowsInTask, [&](int first, int end) {
    RowCounts counts;
    RegionFilter regions(source.region);
    Row row;
    for (int index = first; index < end; ++index) {
      table.read(index, row);
      const std::string_view own = layout.zone.empty() ? row.text(layout.region) : layout.zone;
      if (layout.has_regions() && !regions.accepts(own)) continue;
      if (layout.intervention != Table::kAbsent && row.number(layout.intervention) != 0) {
        ++counts.interventions;
      } else if (layout.sequence != Table::kAbsent &&
                 *counts.sequences.insert(sequence_number(row.text(layout.sequence))).first !=
                     source.sequence.value_or(1)) {
        ++counts.other_auctions;
      } else if (layout.period_type != Table::kAbsent && is_forecast_row(row, layout.period_type) &&
                 use == PriceUse::history) {
        ++counts.forecasts;
      } else {
        const int at = first + counts.kept++;
        rows.per_kwh[at] = price_in(row, layout);
        layout.time.read_into(row, rows.times[at]);
        rows.times[at].has_value = !std::isnan(rows.per_kwh[at]);
        if (!rows.made.empty())
          rows.made[at] = time_made(row, layout.made, source, layout.time.habits());
      }
    }
    counts.regions = regions.seen();
    tasks[first / kPriceRowsInTask] = std::move(counts);
  });

  int kept = 0;
  for (int first = 0; RowCounts & counts : tasks) {
    if (kept != first) {
      std::copy(&rows.times[first], &rows.times[first] + counts.kept, &rows.times[kept]);
      std::copy(&rows.per_kwh[first], &rows.per_kwh[first] + counts.kept, &rows.per_kwh[kept]);
      if (!rows.made.empty())
        std::copy(&rows.made[first], &rows.made[first] + counts.kept, &rows.made[kept]);
    }
    kept += counts.kept;
    first += kPriceRowsInTask;
    file.forecast_rows += counts.forecasts;
    file.intervention_rows += counts.interventions;
    file.other_auction_rows += counts.other_auctions;
    file.sequences.merge(counts.sequences);
    file.regions.merge(counts.regions);
  }
  rows.times.resize(kept);
  rows.per_kwh.resize(kept);
  if (!rows.made.empty()) rows.made.resize(kept);
  return rows;
}

}  // namespace sunflock::internal
