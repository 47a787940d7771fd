#include "io/series/home_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "io/series/home_formats/home_file.hpp"
#include "io/series/home_formats/running_totals.hpp"
#include "io/series/question.hpp"
#include "io/series/series_files.hpp"
#include "io/series/tables/series_table.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "io/text/xml.hpp"
#include "model/matrix.hpp"

namespace sunflock::internal {
namespace {

constexpr int kTracksInTask = 4096;

bool is_from_meter(Quantity quantity) {
  return quantity == Quantity::load || quantity == Quantity::solar;
}

HomeFile read_home_xml(const XmlTree& tree, const SeriesSource& source, Quantity quantity,
                       int file) {
  const bool is_limit = quantity == Quantity::import_limit || quantity == Quantity::export_limit;
  refuse_table_options(source, tree.name(), "XML", false);
  if (is_from_meter(quantity) && is_green_button(tree))
    return read_green_button(tree, source, quantity, file);
  if (!is_limit || !is_csip_aus(tree)) {
    tree.fail(
        tree.root(),
        fmt::format("this XML is {}, but only Green Button's readings and CSIP-AUS's limits are "
                    "read, and {} takes {}: download or save it as CSV",
                    in_quotes(tree.root().name), source.key,
                    is_limit                  ? "the latter"
                    : is_from_meter(quantity) ? "the former"
                                              : "neither"));
  }
  HomeFile result{{.understanding = {tree.name(), "CSIP-AUS (XML)"}}};
  result.controls = read_csip_aus(tree, source, quantity, file, result.understanding);
  return result;
}

HomeFile read_home_file(Text text, const SeriesSource& source, Quantity quantity, int file) {
  if (is_xml(text)) return read_home_xml(XmlTree(text), source, quantity, file);
  const bool is_metered = is_from_meter(quantity);
  Table table = open_series_table(std::move(text), source, is_metered ? is_nem12_file : nullptr);
  if (is_metered && is_nem12_file(table)) return read_nem12(table, source, quantity, file);
  if (is_metered && is_ausgrid_file(table)) return read_ausgrid(table, source, quantity, file);
  shape_series_table(table, source);
  return read_home_table(table, source, quantity, file);
}

// The files that have tracks, and after them what the others make together.
std::vector<HomeSeries> finish_files(std::vector<HomeFile> files, const SeriesSource& source,
                                     Understanding& understanding) {
  std::vector<HomeSeries> each;
  MeterDays days;
  std::vector<LimitControls> controls;
  for (HomeFile& file : files) {
    days.add(std::move(file.days));
    if (file.controls) controls.push_back(std::move(*file.controls));
    if (!file.tracks.empty()) each.push_back(std::move(file));
  }
  if (!controls.empty()) each.push_back(limits_in_force(std::move(controls)));
  if (!days.empty()) {
    each.push_back(std::move(days).finish(source, understanding));
    understanding.add(each.back().understanding);
  }
  return each;
}

// Gathers each name's tracks from all the files. Files that name no home are parts of one series
// if a column or a home was chosen, and otherwise each stands for the home that it is named after.
std::vector<std::vector<Track>> gather_by_name(std::vector<HomeSeries>& each,
                                               const SeriesSource& source, HomeSeries& all) {
  std::vector<std::vector<Track>> parts;
  std::unordered_map<std::string, std::size_t> places;
  const std::string& common = source.home.empty() ? source.column : source.home;
  for (HomeSeries& file : each) {
    if (file.is_unnamed && !common.empty()) file.names = {common};
    for (std::size_t index = 0; index < file.names.size(); ++index) {
      const auto [place, is_new] = places.try_emplace(file.names[index], parts.size());
      if (is_new) {
        all.names.push_back(file.names[index]);
        parts.emplace_back();
      }
      parts[place->second].push_back(std::move(file.tracks[index]));
    }
    all.is_metered = all.is_metered || file.is_metered;
    all.is_open_ended = all.is_open_ended || file.is_open_ended;
    all.is_unnamed = file.is_unnamed && all.names.size() == 1;
    all.names_meters = file.names_meters;
    all.likeliest_column = file.likeliest_column;
  }
  return parts;
}

void give_to_stated_home(HomeSeries& all, const SeriesSource& source) {
  if (source.home.empty()) return;
  if (all.names.size() == 1) {
    all.names = {source.home};
    all.is_unnamed = false;
    return;
  }
  const std::string cause =
      fmt::format("{}: home is for one series, but there are {} ({})",
                  all.understanding.file_names(), all.names.size(), short_list(all.names));
  if (all.likeliest_column.empty() || !source.column.empty()) throw InputError(cause);
  throw Question(cause + "; name its column",
                 source.with(&SeriesSource::column, all.likeliest_column));
}

HomeSeries read_home_files(const FileSystem& files, const SeriesSource& source, Quantity quantity) {
  std::vector<HomeFile> read;
  Understanding understanding =
      read_each_file(files, source, read, [&](Text text, const SeriesSource& settled, int file) {
        return read_home_file(std::move(text), settled, quantity, file);
      });
  const Measure measure = std::ranges::max_element(read, {}, &HomeFile::measure)->measure;
  HomeSeries all{.is_metered = std::ranges::any_of(read, &HomeFile::is_metered)};
  std::vector<HomeSeries> each = finish_files(std::move(read), source, understanding);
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
      if (source.cumulative.value_or(false)) track = power_between_readings(track, source.hold);
      if (source.factor) track.scale(*source.factor);
    }
  });
  check_energy_series(all, measure, source, quantity);
  give_to_stated_home(all, source);
  return all;
}

}  // namespace

bool is_channel_wanted(const SeriesSource& source, std::string_view channel, bool is_usual) {
  const auto is_this = [&](const std::string& name) {
    return lower_case(name) == lower_case(channel);
  };
  return source.column.empty()
             ? is_usual
             : is_this(source.column) || std::ranges::any_of(source.more_columns, is_this);
}

std::string net_meter_warning(const SeriesSource& source, Quantity quantity,
                              std::string_view part) {
  if (quantity == Quantity::load) {
    return fmt::format(
        "{}: the meter's import ({}) is taken as the load; behind a net meter the true "
        "load is higher by the solar power used at home",
        source.key, part);
  }
  return fmt::format(
      "{}: the meter's export ({}) is taken as the solar output; behind a net meter "
      "the true output is higher by what is used at home",
      source.key, part);
}

HomeSeries read_home_series(const FileSystem& files, const SeriesSource& source,
                            Quantity quantity) {
  return read_or_ask(
      source, [&](const SeriesSource& tried) { return read_home_files(files, tried, quantity); });
}

void ask_about_home_series(const FileSystem& files, const std::string& cause,
                           const SeriesSource& answer, Quantity quantity) {
  ask_in_full(Question(cause, answer),
              [&](const SeriesSource& tried) { read_home_files(files, tried, quantity); });
}

}  // namespace sunflock::internal
