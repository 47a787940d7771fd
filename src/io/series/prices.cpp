#include "io/series/prices.hpp"

#include <fmt/core.h>

#include "io/series/price_file.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

void check_regions(const PriceFile& all, const SeriesSource& source, bool has_prices) {
  const std::vector<std::string> regions(all.regions.begin(), all.regions.end());
  if (source.region.empty() && regions.size() > 1) {
    throw InputError(
        fmt::format("{}: there are prices for several regions ({}); choose one with {}",
                    all.understanding.file_names(), short_list(regions, 30),
                    source.key.starts_with("market.") ? "market.region"
                                                      : source.advice("region", regions.front())));
  }
  RegionFilter filter(source.region);
  const auto is_wanted = [&](const std::string& region) { return filter.accepts(region); };
  if (!has_prices && !regions.empty() && std::none_of(regions.begin(), regions.end(), is_wanted)) {
    throw InputError(fmt::format("{}: there are no prices for the region {}, only for {}",
                                 all.understanding.file_names(), in_quotes(source.region),
                                 short_list(regions, 30)));
  }
}

}  // namespace

RegionFilter::RegionFilter(std::string_view wanted) : wanted_(name_key(wanted)) {}

bool RegionFilter::accepts(std::string_view region) {
  if (region == last_ && !seen_.empty()) return last_accepted_;
  last_ = region;
  const std::string key = name_key(region.substr(region.find('|') + 1));  // Of "BZN|PL".
  if (wanted_.empty()) wanted_ = key;
  seen_.insert(last_);
  last_accepted_ =
      key == wanted_ || key == wanted_ + "1" || name_key(region) == wanted_;  // NSW is NSW1.
  return last_accepted_;
}

Prices read_prices(const FileSystem& files, const SeriesSource& source, PriceUse use) {
  PriceFile all;
  const std::vector<std::filesystem::path> paths =
      list_series_files(files, source, all.understanding);
  std::vector<PriceFile> each(paths.size());
  parallel_in_order(count(paths), [&](int file) {
    const Table table = open_series_table(files, paths[file], source);
    each[file] = is_mms_file(table) ? read_mms_prices(table, source, use, file)
                                    : read_price_table(table, source, use, file);
  });
  for (PriceFile& file : each) {
    all.understanding.add(file.understanding);
    all.regions.merge(file.regions);
    all.forecast_rows += file.forecast_rows;
    all.intervention_rows += file.intervention_rows;
    all.second_auction_rows += file.second_auction_rows;
    std::move(file.parts.begin(), file.parts.end(), std::back_inserter(all.parts));
  }
  check_regions(all, source, all.understanding.rows > 0);

  std::vector<std::string>& assumptions = all.understanding.assumptions;
  if (!all.regions.empty())
    assumptions.push_back("region " +
                          (source.region.empty() ? *all.regions.begin() : source.region));
  if (all.forecast_rows > 0)
    assumptions.push_back(counted(all.forecast_rows, "forecast row") + " left out");
  if (all.intervention_rows > 0)
    assumptions.push_back(counted(all.intervention_rows, "intervention row") + " left out");
  if (all.second_auction_rows > 0)
    assumptions.push_back(counted(all.second_auction_rows, "row") +
                          " of a second auction left out");
  Track track = Track::merge(std::move(all.parts), source, all.understanding);
  if (track.empty()) {
    throw InputError(fmt::format("{}: there are no prices for {}{}", all.understanding.file_names(),
                                 source.key, all.forecast_rows > 0 ? ", only forecasts" : ""));
  }
  return {std::move(track), std::move(all.understanding)};
}

}  // namespace sunflock::internal
