#include "io/series/home_series.hpp"

#include <array>
#include <unordered_map>

#include "io/series/home_formats.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr int kTracksInTask = 4096;

HomeSeries read_home_file(const Table& table, const SeriesSource& source, Quantity quantity,
                          int file) {
  const bool is_metered = quantity == Quantity::load || quantity == Quantity::solar;
  if (is_metered && is_nem12_file(table)) return read_nem12(table, source, quantity, file);
  if (is_metered && is_ausgrid_file(table)) return read_ausgrid(table, source, quantity, file);
  return read_home_table(table, source, quantity, file);
}

// Gathers each name's tracks from all the files. Files that name no home are parts of one series
// if a column was chosen, and otherwise each stands for the home that it is named after.
std::vector<std::vector<Track>> gather_by_name(std::vector<HomeSeries>& each,
                                               const SeriesSource& source, HomeSeries& all) {
  std::vector<std::vector<Track>> parts;
  std::unordered_map<std::string, std::size_t> places;
  for (HomeSeries& file : each) {
    if (file.is_unnamed && !source.column.empty()) file.names = {source.column};
    for (std::size_t index = 0; index < file.names.size(); ++index) {
      const auto [place, is_new] = places.try_emplace(file.names[index], parts.size());
      if (is_new) {
        all.names.push_back(file.names[index]);
        parts.emplace_back();
      }
      parts[place->second].push_back(std::move(file.tracks[index]));
    }
    all.is_metered = all.is_metered || file.is_metered;
    all.is_unnamed = file.is_unnamed && all.names.size() == 1;
  }
  return parts;
}

}  // namespace

std::optional<PowerUnit> PowerUnit::parse(std::string_view text) {
  static constexpr std::array kUnits = {PowerUnit{1e-3, false, "W"}, PowerUnit{1, false, "kW"},
                                        PowerUnit{1e3, false, "MW"}, PowerUnit{1e-3, true, "Wh"},
                                        PowerUnit{1, true, "kWh"},   PowerUnit{1e3, true, "MWh"}};
  const std::string key = name_key(text);
  for (const PowerUnit& unit : kUnits) {
    if (key == lower_case(unit.name)) return unit;
  }
  return std::nullopt;
}

HomeSeries read_home_series(const FileSystem& files, const SeriesSource& source,
                            Quantity quantity) {
  Understanding understanding;
  const std::vector<std::filesystem::path> paths = list_series_files(files, source, understanding);
  std::vector<HomeSeries> each(paths.size());
  parallel_in_order(count(paths), [&](int file) {
    each[file] =
        read_home_file(open_series_table(files, paths[file], source), source, quantity, file);
  });
  for (const HomeSeries& file : each) understanding.add(file.understanding);

  HomeSeries all;
  std::vector<std::vector<Track>> parts;
  if (each.size() == 1) {
    all = std::move(each.front());
  } else {
    parts = gather_by_name(each, source, all);
    all.tracks.resize(parts.size());
  }
  all.understanding = std::move(understanding);
  parallel_chunks(count(all.tracks), kTracksInTask, [&](int first, int end) {
    for (int index = first; index < end; ++index) {
      Track& track = all.tracks[index];
      if (!parts.empty()) {
        track = Track::merge(std::move(parts[index]), source, all.understanding);
      } else if (!is_in_order(track.intervals())) {
        track = Track::merge({track}, source, all.understanding);
      }
    }
  });
  return all;
}

}  // namespace sunflock::internal
