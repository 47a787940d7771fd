// Plain tables of homes' series: wide, with a column for each home; long, with a column that names
// each row's home; or with one series alone.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_map>

#include "io/series/home_formats/home_units.hpp"
#include "io/series/question.hpp"
#include "io/series/series_files.hpp"
#include "io/series/tables/interval_columns.hpp"
#include "io/series/tables/mixed_rows.hpp"
#include "io/series/tables/quality_flags.hpp"
#include "io/series/times/time_columns.hpp"
#include "io/text/in_order.hpp"
#include "io/text/words.hpp"
#include "model/matrix.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kCellsInTask = 1 << 16;
constexpr int kLeastBlockRows = 8;  // A cache line of each home's values.

// The rows that have a time, in time order.
std::vector<int> rows_in_time_order(const std::vector<Interval>& intervals) {
  std::vector<int> order(intervals.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int row) { return intervals[row].seconds <= 0; });
  std::stable_sort(order.begin(), order.end(), [&](int left, int right) {
    return intervals[left].start < intervals[right].start;
  });
  return order;
}

// The file runs across the homes and memory along each one, so a few rows are turned at a time.
void fill_wide_tracks(const Table& table, const HomeColumns& columns, const QualityFlags& flags,
                      const std::vector<int>& order, std::vector<Track>& tracks) {
  const int block_rows = std::max(kLeastBlockRows, 4 * kCellsInTask / table.columns());
  std::vector<Row> block(std::min(block_rows, count(order)));
  for (int top = 0; top < count(order); top += block_rows) {
    const int height = std::min(block_rows, count(order) - top);
    parallel_chunks(height, 1 + kCellsInTask / table.columns(), [&](int first, int end) {
      for (int row = first; row < end; ++row) table.read(order[top + row], block[row]);
    });
    parallel_chunks(count(tracks), 1 + kCellsInTask / height, [&](int first, int end) {
      for (int home = first; home < end; ++home) {
        const std::span<const Interval> intervals = tracks[home].intervals();
        for (int row = 0; row < height; ++row) {
          const double value =
              flags.rejects(block[row], home) ? kMissing : columns.value(block[row], home);
          tracks[home].values()[top + row] =
              columns.unit(home).to_kw(value, intervals[top + row].seconds);
        }
      }
    });
  }
}

// A running total is large too, but seldom falls.
bool is_too_large_for_kw(std::span<const double> values) {
  constexpr double kMostHouseholdKw = 100;
  int rises = 0;
  int falls = 0;
  for (std::size_t index = 1; index < values.size(); ++index) {
    rises += values[index] > values[index - 1] ? 1 : 0;
    falls += values[index] < values[index - 1] ? 1 : 0;
  }
  const auto large = std::ranges::count_if(values, [](double kw) { return kw > kMostHouseholdKw; });
  return 4 * large > std::ssize(values) && 10 * std::min(rises, falls) > rises + falls;
}

class HomeTableReader {
 public:
  HomeTableReader(const Table& table, const SeriesSource& source, Quantity quantity, int file)
      : table_(table),
        source_(source),
        quantity_(quantity),
        rank_([quantity](std::string_view name) { return rank_as(name, quantity); }),
        time_(TimeColumns::require(
            table, source,
            has_ausgrid_categories(table) ? ClockHabits{"Australia/Sydney"} : ClockHabits())),
        columns_(find_home_columns(table, time_.other_columns(), source, quantity)),
        clock_(source, clock_habits(), file) {}

  HomeFile read() {
    const bool is_wide = columns_.is_wide();
    const char* format = columns_.home == Table::kAbsent ? "table of one series" : "long table";
    result_.understanding = {table_, is_wide ? "wide table" : format};
    result_.names_meters =
        columns_.home != Table::kAbsent &&
        contains_any(name_key(table_.header()[columns_.home]), {"meter", "nmi", "site"});
    columns_.takes_inf = quantity_ == Quantity::import_limit || quantity_ == Quantity::export_limit;
    ask_about_kinds_of_rows();
    settle_likeliest_column();
    settle_units(table_, source_, quantity_, columns_);
    flags_ = QualityFlags(table_, columns_.values, columns_.others, source_);
    is_wide ? read_wide() : read_long();
    for (const Track& track : result_.tracks) {
      ask_about_clashing_rows(table_, track, columns_.others, source_, rank_);
      if (is_wide) break;
    }
    describe(is_wide);
    return std::move(result_);
  }

 private:
  // A running total is read at a moment, and not over an interval.
  ClockHabits clock_habits() const {
    ClockHabits habits = time_.habits();
    if (source_.cumulative.value_or(false)) habits.stamps = StampSide::start;
    return habits;
  }

  void read_time(const Row& row, RowTime& time) const {
    time_.read_into(row, time);
    if (!source_.cumulative.value_or(false)) return;
    time.local += (std::exchange(time.stated_seconds, 0) + 59) / 60 * 60;
  }

  // Imports and exports, or several sensors, are two series even where their times never meet.
  void ask_about_kinds_of_rows() const {
    constexpr std::size_t kMostKinds = 12;
    for (const int column : columns_.words) {
      const std::string_view title = table_.header()[column];
      if (columns_.words.size() > kMostKinds || is_column_of_choice(table_, column, source_))
        continue;
      const std::vector<std::string> kinds = distinct_cells(table_, column, kMostKinds);
      std::set<int> directions;
      for (const std::string& kind : kinds) directions.insert(direction_in(kind));
      if (directions == std::set{-1, 1} ||
          (kinds.size() > 1 && has_word(title, {"entity", "sensor", "statistic"})))
        ask_which_rows(table_, column, source_, rank_);
    }
  }

  // Advice names the column at once if the case would otherwise find no home's series.
  void settle_likeliest_column() {
    if (!source_.column.empty() || has_interval_values(table_) ||
        columns_.values.size() > kWidestLongTable)
      return;
    const int column = likeliest_column(table_, columns_.values, rank_);
    const std::string reference = column_reference(table_, column);
    if (columns_.home == Table::kAbsent) result_.likeliest_column = reference;
    if (source_.is_trial &&
        (columns_.is_wide() ? stands_out(column)
                            : result_.names_meters && columns_.values.size() == 1))
      throw Question("", source_.with(&SeriesSource::column, reference));
  }

  // Homes may be called load1 and load2, and then none does.
  bool stands_out(int column) const {
    const auto index = std::ranges::find(columns_.values, column) - columns_.values.begin();
    const int rank = rank_(columns_.names[index]);
    return rank > 0 && std::ranges::count(columns_.names, rank, rank_) == 1;
  }

  void read_wide() {
    if (std::ssize(columns_.values) * table_.rows() > limits::kSeriesValues) {
      throw InputError(fmt::format("{}: the table has more than the limit of {} values",
                                   table_.name(), limits::kSeriesValues));
    }
    std::vector<RowTime> times(table_.rows());
    Row row;
    for (int index = 0; index < table_.rows(); ++index) {
      table_.read_start(index, time_.cells_needed(), row);
      read_time(row, times[index]);
    }
    const std::vector<Interval> intervals = clock_.place(times);
    const std::vector<int> order = rows_in_time_order(intervals);
    auto axis = std::make_shared<std::vector<Interval>>();
    for (const int index : order) axis->push_back(intervals[index]);

    result_.names = std::move(columns_.names);
    result_.tracks.reserve(result_.names.size());
    for (int home = 0; home < count(result_.names); ++home)
      result_.tracks.emplace_back(axis, std::vector<double>(order.size()));
    fill_wide_tracks(table_, columns_, flags_, order, result_.tracks);
  }

  // In the unit of the first column.
  double sum_of_values(const Row& row) const {
    double total = 0;
    for (int index = 0; index < count(columns_.values); ++index) {
      if (flags_.rejects(row, index)) return kMissing;
      const double value = columns_.value(row, index);
      total += index == 0 ? value : value * columns_.unit(index).kilos / columns_.unit(0).kilos;
    }
    return total;
  }

  void read_long() {
    struct Rows {
      std::vector<RowTime> times;
      std::vector<double> values;
    };
    std::vector<Rows> homes;
    std::unordered_map<std::string, std::size_t> places;
    result_.is_unnamed = columns_.home == Table::kAbsent;
    std::string name = stem_of(table_.name());
    for (const Row& row : table_) {
      if (!result_.is_unnamed) name = row.text(columns_.home);
      if (name.empty()) row.fail(columns_.home, "each row needs its home");
      const auto [place, is_new] = places.try_emplace(name, homes.size());
      if (is_new) {
        result_.names.push_back(name);
        homes.emplace_back();
      }
      homes[place->second].values.push_back(sum_of_values(row));
      read_time(row, homes[place->second].times.emplace_back());
    }
    for (Rows& rows : homes) {
      std::vector<Interval> intervals = clock_.place(rows.times);
      for (std::size_t index = 0; index < intervals.size(); ++index) {
        rows.values[index] =
            columns_.unit(0).to_kw(rows.values[index], std::max(intervals[index].seconds, 1));
      }
      result_.tracks.emplace_back(std::move(intervals), std::move(rows.values));
      rows = {};
    }
  }

  void describe_one_series() {
    Understanding& understanding = result_.understanding;
    const std::string names = column_names(table_, columns_.values);
    understanding.units.front() += ", from " + names;
    if (quantity_ > Quantity::solar) return;
    if (contains_any(lower_case(names), {"import", "export", "net"})) {
      understanding.warnings.push_back(
          fmt::format("{}: the column {} is taken as the gross {}; a net meter does not see the "
                      "solar power used at home",
                      source_.key, names, quantity_ == Quantity::load ? "load" : "solar output"));
    }
    if (direction_in(names) == (quantity_ == Quantity::load ? -1 : 1)) {
      understanding.warnings.push_back(
          fmt::format("{}: the column {} sounds like what a home {}", source_.key, names,
                      quantity_ == Quantity::load ? "sends or makes" : "draws"));
    }
    if (columns_.measure == Measure::unshown && !source_.cumulative.value_or(false) &&
        !source_.factor)
      doubt_unshown_unit(names);
  }

  // A plain table is in kW, but a meter's download seldom is.
  void doubt_unshown_unit(const std::string& names) {
    const Track& track = result_.tracks.front();
    const bool is_power =
        has_word(names, {"power", "leistung", "puissance", "load", "demand", "pv"}) ||
        std::ranges::any_of(source_.where, [](const RowChoice& choice) {
          return has_word(choice.values.front(), {"power"});
        });
    const bool is_energy =
        !is_power &&
        has_word(names, {"energy", "energie", "volume", "usage", "consumption", "verbrauch",
                         "interval", "read", "amount", "used", "delivered", "received", "quantity",
                         "consumo", "consommation", "verbruik", "forbruk"});
    const bool is_small_unit = source_.is_trial && is_too_large_for_kw(track.values());
    const bool is_hourly = track.intervals().front().seconds == kHourSeconds;
    const char* reason = is_small_unit             ? "its values are large for a home"
                         : is_energy && !is_hourly ? "it sounds like energy"
                         : contains_any(names, {"(", "["}) && !is_energy
                             ? "its brackets may hold one"
                             : nullptr;
    if (reason == nullptr) return;
    const std::string unit = fmt::format("{}{}", is_small_unit ? "W" : "kW", is_energy ? "h" : "");
    raise_doubt(fmt::format("{}: {} has no unit and is taken as kW, though {}; state its unit",
                            table_.name(), names, reason),
                source_.with(&SeriesSource::unit, unit), result_.understanding.warnings);
  }

  void describe(bool is_wide) {
    Understanding& understanding = result_.understanding;
    result_.measure = columns_.measure;
    understanding.rows = table_.rows();
    understanding.units = {columns_.unit_text};
    understanding.warnings = columns_.warnings;
    std::erase_if(columns_.words, [&](int column) {
      return names_quality(table_.header()[column]) || is_column_of_choice(table_, column, source_);
    });
    if (!is_wide) {
      describe_one_series();
    } else if (!columns_.words.empty()) {
      understanding.warnings.push_back(fmt::format("{}: left out, since they hold no numbers: {}",
                                                   table_.header_place(),
                                                   column_names(table_, columns_.words)));
    }
    flags_.report(understanding);
    time_.report(source_, understanding);
    clock_.report(understanding);
  }

  const Table& table_;
  const SeriesSource& source_;
  Quantity quantity_;
  TitleRank rank_;
  TimeColumns time_;
  HomeColumns columns_;
  FileClock clock_;
  QualityFlags flags_;
  HomeFile result_;
};

}  // namespace

HomeFile read_home_table(const Table& table, const SeriesSource& source, Quantity quantity,
                         int file) {
  return HomeTableReader(table, source, quantity, file).read();
}

}  // namespace sunflock::internal
