// A table with one row for each line: from, to, r_ohm, x_ohm, and optional columns.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/formats.hpp"
#include "io/text/table.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

constexpr auto kLineColumnNames = std::to_array<std::string_view>(
    {"from", "to", "from_bus", "to_bus", "r_ohm", "x_ohm", "r0_ohm", "x0_ohm", "rating_a",
     "rating_kva", "phases", "status", "closed", "in_service", "open", "name", "load_kw",
     "load_kvar"});

struct LineColumns {
  explicit LineColumns(const Table& table)
      : from(table.find_column({"from", "from_bus"})),
        to(table.find_column({"to", "to_bus"})),
        r(table.find_column("r_ohm")),
        x(table.find_column("x_ohm")),
        r0(table.find_column("r0_ohm")),
        x0(table.find_column("x0_ohm")),
        rating_a(table.find_column("rating_a")),
        rating_kva(table.find_column("rating_kva")),
        phases(table.find_column("phases")),
        closed{table.find_column("status"), table.find_column("closed"),
               table.find_column("in_service")},
        open(table.find_column("open")),
        name(table.find_column("name")),
        load_kw(table.find_column("load_kw")),
        load_kvar(table.find_column("load_kvar")) {}

  int from, to, r, x, r0, x0, rating_a, rating_kva, phases;
  std::array<int, 3> closed;
  int open, name, load_kw, load_kvar;
};

// `yes_means_closed` is false under the header "open".
bool says_open(const Row& row, int column, bool yes_means_closed) {
  const std::string word = lower_case(row.text(column));
  if (word.empty() || word == "closed") return false;
  if (word == "open") return true;
  if (is_one_of(word, {"1", "true", "yes", "y"})) return !yes_means_closed;
  if (is_one_of(word, {"0", "false", "no", "n"})) return yes_means_closed;
  row.fail(column, "it must be open or closed, yes or no, true or false, or 1 or 0");
}

bool is_open_line(const Row& row, const LineColumns& columns) {
  return says_open(row, columns.open, false) ||
         std::ranges::any_of(columns.closed, [&](int each) { return says_open(row, each, true); });
}

Phases line_phases(const Row& row, int column) {
  Phases phases = Phases::none;
  for (const char letter : lower_case(row.text(column))) {
    if (letter < 'a' || letter > 'c' || has_phase(phases, letter - 'a')) {
      row.fail(column, "it must name phases by letter, such as a, bc or abc");
    }
    phases = phases | single_phase(letter - 'a');
  }
  return phases == Phases::none ? Phases::abc : phases;
}

Complex line_ohms(const Row& row, int resistance, int reactance) {
  const Complex ohms{row.number(resistance), row.number(reactance)};
  if (ohms.real() < 0) row.fail(resistance, "a resistance cannot be negative");
  return ohms;
}

double line_rating_a(const Row& row, const LineColumns& columns, Phases phases, double base_kv) {
  const auto stated = [&](int column) {
    const double rating = row.optional_number(column).value_or(kNoLimit);
    if (rating <= 0) row.fail(column, "a rating must be above 0; leave it empty for none");
    return rating;
  };
  const double three_phase_kva = stated(columns.rating_kva) * 3 / phase_count(phases);
  return std::min(stated(columns.rating_a), rated_amperes(three_phase_kva, base_kv));
}

void add_table_row(const Row& row, const LineColumns& columns, double base_kv,
                   FeederBuilder& builder) {
  const auto bus_in = [&](int column) {
    const std::string name(row.text(column));
    if (name.empty()) row.fail(column, "a line needs a bus at each end");
    return builder.find_or_add_bus(name, name, base_kv);
  };
  Branch line{.name = std::string(row.text(columns.name)),
              .origin = row.where(),
              .from = bus_in(columns.from),
              .to = bus_in(columns.to),
              .phases = line_phases(row, columns.phases)};
  if (line.name.empty()) {
    line.name = fmt::format("{}-{}", row.text(columns.from), row.text(columns.to));
  }
  const Complex load{row.optional_number(columns.load_kw).value_or(0),
                     row.optional_number(columns.load_kvar).value_or(0)};
  if (load != 0.0) {
    builder.add(
        Load{.name = builder.bus(line.to).name, .bus = line.to, .phases = line.phases, .kva = load},
        line.origin);
  }
  if (is_open_line(row, columns)) return;

  const Complex positive = line_ohms(row, columns.r, columns.x);
  const bool is_coupled = row.optional_number(columns.r0) || row.optional_number(columns.x0);
  const Complex zero = is_coupled ? line_ohms(row, columns.r0, columns.x0) : positive;
  if (!is_coupled && phase_count(line.phases) > 1 && positive != 0.0) {
    builder.warn_on_three_phases(kNoZeroSequenceRemark, line.name);
  }
  line.series_ohm = Coupled::from_sequences(positive, zero, line.phases);
  line.rating_a = line_rating_a(row, columns, line.phases, base_kv);
  builder.add(std::move(line));
}

// The one bus that lines only leave.
int implied_source(FeederBuilder& builder) {
  const Feeder& feeder = builder.feeder();
  std::vector<bool> is_root(feeder.buses.size());
  for (const Branch& line : feeder.branches) is_root[line.from] = true;
  for (const Branch& line : feeder.branches) is_root[line.to] = false;
  if (std::count(is_root.begin(), is_root.end(), true) != 1) {
    refuse(builder.file_name(),
           "the lines do not all lead away from one bus, so name the source with source_bus");
  }
  return static_cast<int>(std::find(is_root.begin(), is_root.end(), true) - is_root.begin());
}

void check_line_columns(const Table& table, const LineColumns& columns) {
  if (std::min({columns.from, columns.to, columns.r, columns.x}) == Table::kAbsent) {
    const std::vector<std::string> found(table.header().begin(), table.header().end());
    refuse(table.header_place(),
           fmt::format("this is not a MATPOWER, pandapower or OpenDSS file, and a table of lines "
                       "needs the columns from, to, r_ohm and x_ohm; it has {}",
                       in_quotes(short_list(found, 8))));
  }
  table.reject_unknown_columns(kLineColumnNames);
  if ((columns.r0 == Table::kAbsent) != (columns.x0 == Table::kAbsent)) {
    refuse(table.header_place(), "the columns r0_ohm and x0_ohm go together");
  }
}

}  // namespace

FeederFile read_lines_table(Text text, const FeederOptions& options) {
  const Table table(std::move(text),
                    {.header_words = {kLineColumnNames.begin(), kLineColumnNames.end()}});
  const LineColumns columns(table);
  check_line_columns(table, columns);
  if (table.rows() == 0) refuse(table.name(), "the table has no lines");
  if (!options.base_kv) {
    refuse(table.name(), "a table of lines states no voltage, so give base_kv, between phases");
  }
  FeederBuilder builder(table.name(), kLinesTableFormat);
  for (const Row& row : table) add_table_row(row, columns, *options.base_kv, builder);

  // An unknown source_bus is left for apply_options to name.
  const std::optional<int> source =
      options.source_bus ? builder.find_bus(*options.source_bus) : implied_source(builder);
  if (source) builder.add(Source{*source}, table.name());
  return std::move(builder).finish();
}

}  // namespace sunflock::internal
