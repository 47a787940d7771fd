#include "io/feeder/pandapower_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>

#include "io/feeder/feeder_builder.hpp"
#include "io/text/number.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::pandapower {
namespace {

using Json = nlohmann::json;

constexpr int kDeepestJson = 64;

struct OldColumn {
  std::string_view old_name;
  std::string_view name;
  double factor = 1;
};

constexpr auto kOldColumns = std::to_array<OldColumn>({
    {"p_kw", "p_mw", 1e-3},
    {"q_kvar", "q_mvar", 1e-3},
    {"sn_kva", "sn_mva", 1e-3},
    {"ps_kw", "ps_mw", 1e-3},
    {"qs_kvar", "qs_mvar", 1e-3},
    {"pz_kw", "pz_mw", 1e-3},
    {"qz_kvar", "qz_mvar", 1e-3},
    {"imax_ka", "max_i_ka"},
    {"vsc_percent", "vk_percent"},
    {"vscr_percent", "vkr_percent"},
    {"vsc0_percent", "vk0_percent"},
    {"vscr0_percent", "vkr0_percent"},
    {"tp_side", "tap_side"},
    {"tp_mid", "tap_neutral"},
    {"tp_pos", "tap_pos"},
    {"tp_st_percent", "tap_step_percent"},
    {"tp_st_degree", "tap_step_degree"},
    {"tp_phase_shifter", "tap_phase_shifter"},
});

// Python writes NaN and Infinity, which JSON does not have. Nothing if it is nested too deeply.
std::optional<std::string> strict_json(std::string_view text) {
  std::string strict;
  strict.reserve(text.size());
  int depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (in_string) {
      strict += letter;
      if (letter == '\\' && at + 1 < text.size()) strict += text[++at];
      in_string = letter != '"';
      continue;
    }
    in_string = letter == '"';
    if (letter == '{' || letter == '[') ++depth;
    if (letter == '}' || letter == ']') --depth;
    if (depth > kDeepestJson) return std::nullopt;
    constexpr auto kWords = std::to_array<std::string_view>({"NaN", "Infinity", "-Infinity"});
    const auto* word = std::ranges::find_if(kWords, [&](std::string_view each) {
      return letter == each[0] && text.substr(at).starts_with(each);
    });
    if (word == kWords.end()) {
      strict += letter;
    } else {
      strict += "null";
      at += word->size() - 1;
    }
  }
  return strict;
}

Json parse_json(std::string_view text, const std::string& origin) {
  const std::optional<std::string> strict = strict_json(text);
  if (!strict) refuse(origin, fmt::format("the JSON is nested more than {} deep", kDeepestJson));
  try {
    return Json::parse(*strict);
  } catch (const Json::exception& error) {
    const std::string_view reason = error.what();
    const std::size_t start = reason.find("] ") + 2;
    refuse(origin, fmt::format("this is not valid JSON: {}",
                               reason.substr(start, reason.find("; last read") - start)));
  }
}

// Each version wraps objects in its own way: in {"_object": ...}, in a string, or in both.
Json unwrapped(Json value, const std::string& origin) {
  for (int layer = 0; layer < 4; ++layer) {
    if (value.is_object() && value.contains("_object")) {
      value = Json(std::move(value["_object"]));
    } else if (value.is_string() && value.get_ref<const std::string&>().starts_with('{')) {
      value = parse_json(value.get_ref<const std::string&>(), origin);
    }
  }
  return value;
}

Cell cell_of(const Json& value) {
  if (value.is_null()) return {};
  if (value.is_boolean()) return value.get<bool>() ? 1.0 : 0.0;
  if (value.is_number()) return value.get<double>();
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::string text_of(const Cell& cell) {
  if (const double* number = std::get_if<double>(&cell)) return fmt::format("{}", *number);
  const std::string* text = std::get_if<std::string>(&cell);
  return text == nullptr ? "" : *text;
}

// {"columns": [...], "index": [...], "data": [[...], ...]}
void read_split_frame(const Json& frame, const std::string& origin, Table& table) {
  const Json& columns = frame["columns"];
  const Json& index = frame["index"];
  const Json& data = frame["data"];
  if (!columns.is_array() || !index.is_array() || !data.is_array() || index.size() != data.size()) {
    refuse(origin, "the table's index and data must be lists of one length");
  }
  for (int column = 0; column < count(columns); ++column) {
    table.columns[text_of(cell_of(columns[column]))] = column;
  }
  for (int row = 0; row < count(data); ++row) {
    if (!data[row].is_array() || data[row].size() != columns.size()) {
      refuse(origin, fmt::format("row {} must have one value for each column", row + 1));
    }
    table.index.push_back(text_of(cell_of(index[row])));
    std::vector<Cell>& cells = table.rows.emplace_back(columns.size());
    std::transform(data[row].begin(), data[row].end(), cells.begin(), cell_of);
  }
}

// {"column": {"index": value, ...}, ...}
void read_column_frame(const Json& frame, const std::string& origin, Table& table) {
  if (frame.empty() || !frame.front().is_object()) return;
  for (const auto& [index, value] : frame.front().items()) table.index.push_back(index);
  table.rows.resize(table.index.size());
  for (const auto& [name, values] : frame.items()) {
    const int column = count(table.columns);
    table.columns[name] = column;
    for (int row = 0; row < count(table.rows); ++row) {
      if (!values.contains(table.index[row])) {
        refuse(origin, fmt::format("the column {} lacks a row", in_quotes(name)));
      }
      table.rows[row].push_back(cell_of(values[table.index[row]]));
    }
  }
}

// What is not a number is left for its reader to refuse.
void scale_column(Table& table, int column, double factor) {
  for (std::vector<Cell>& row : table.rows) {
    const std::optional<double> number = parse_plain_number(text_of(row[column]));
    if (number) row[column] = *number * factor;
  }
}

void update_old_columns(Table& table) {
  for (const auto& [old_name, name, factor] : kOldColumns) {
    const auto found = table.columns.find(old_name);
    if (found == table.columns.end() || table.columns.contains(name)) continue;
    const bool was_negative = table.name == "sgen" && (name == "p_mw" || name == "q_mvar");
    scale_column(table, found->second, was_negative ? -factor : factor);
    table.columns.emplace(name, found->second);
  }
}

// Before version 3.4 this column held a ratio, in spite of its name.
void update_core_percent(const std::string& version, Table& transformers) {
  int major = 0;
  int minor = 0;
  const char* end = version.data() + version.size();
  const char* dot = std::from_chars(version.data(), end, major).ptr;
  if (dot != end) std::from_chars(dot + 1, end, minor);
  const auto column = transformers.columns.find("mag0_percent");
  if (column == transformers.columns.end() || std::pair(major, minor) >= std::pair(3, 4)) return;
  scale_column(transformers, column->second, 100);
}

bool describes_the_network(std::string_view key) {
  return !key.starts_with("res_") && !key.starts_with('_') && !key.ends_with("_cost") &&
         !key.ends_with("std_types") && key != "measurement" && key != "line_geodata" &&
         key != "name" && key != "dtypes" && key != "user_pf_options";
}

Table read_frame(const Json& frame, const std::string& file_name, const std::string& name) {
  const std::string origin = fmt::format("{}: table {}", file_name, in_quotes(name));
  Table table{file_name, name};
  if (frame.contains("columns") && frame.contains("index") && frame.contains("data")) {
    read_split_frame(frame, origin, table);
  } else {
    read_column_frame(frame, origin, table);
  }
  update_old_columns(table);
  return table;
}

// Up to version 1.5, a network's own values were the rows of a table.
double frequency_of(const Network& network, const Json& stated) {
  if (stated.is_number()) return stated.get<double>();
  for (const Element& row : network.elements("parameters")) {
    if (row.index() == "f_hz")
      return row.number(row.has_column("parameter") ? "parameter" : "0", 50);
    if (row.has_column("f_hz")) return row.number("f_hz", 50);
  }
  return 50;
}

}  // namespace

const Cell& Element::cell(std::string_view column) const {
  static const Cell nothing;
  const auto found = table_->columns.find(column);
  return found == table_->columns.end() ? nothing : table_->rows[row_][found->second];
}

std::string Element::text(std::string_view column) const { return text_of(cell(column)); }

std::string Element::name() const {
  const std::string own = text("name");
  return own.empty() ? fmt::format("{}_{}", table_->name, index()) : own;
}

std::string Element::origin() const {
  const std::string own = text("name");
  return fmt::format("{}: {} {}{}", table_->file_name, table_->name, index(),
                     own.empty() ? "" : fmt::format(" ({})", in_quotes(own)));
}

std::optional<double> Element::optional_number(std::string_view column) const {
  if (const double* number = std::get_if<double>(&cell(column))) return *number;
  const std::string written = text(column);
  if (is_missing_value(written)) return std::nullopt;
  const std::optional<double> number = parse_plain_number(written);
  if (!number) {
    refuse(origin(), fmt::format("{} is {}: it must be a number", column, in_quotes(written)));
  }
  return number;
}

double Element::number(std::string_view column) const {
  const std::optional<double> value = optional_number(column);
  if (!value) refuse(origin(), fmt::format("{} is missing", column));
  return *value;
}

double Element::number(std::string_view column, double otherwise) const {
  return optional_number(column).value_or(otherwise);
}

double Element::positive_number(std::string_view column) const {
  const double value = number(column);
  if (value <= 0) refuse(origin(), fmt::format("{} is {}: it must be above 0", column, value));
  return value;
}

std::vector<Element> Network::elements(std::string_view table) const {
  std::vector<Element> result;
  const auto found = tables.find(table);
  if (found == tables.end()) return result;
  for (int row = 0; row < count(found->second.rows); ++row) result.emplace_back(found->second, row);
  std::ranges::stable_sort(result, {}, [](const Element& element) {
    return std::pair(element.index().size(), std::string_view(element.index()));
  });
  return result;
}

Network read_tables(const Text& text) {
  Json root = unwrapped(parse_json(text.utf8, text.name), text.name);
  if (!root.is_object() || !root.contains("bus") || !root.contains("line")) {
    refuse(text.name, "this JSON is not a pandapower network: it has no tables bus and line");
  }
  Network network;
  const Json frequency = unwrapped(root.value("f_hz", Json()), text.name);
  const std::string version = text_of(cell_of(root.value("version", Json())));
  if (const Json options = unwrapped(root.value("user_pf_options", Json()), text.name);
      options.is_object()) {
    for (const auto& [key, value] : options.items()) network.options[key] = text_of(cell_of(value));
  }
  for (const auto& [key, value] : root.items()) {
    if (!describes_the_network(key)) continue;
    const Json frame =
        unwrapped(std::move(value), fmt::format("{}: table {}", text.name, in_quotes(key)));
    if (frame.is_object()) network.tables[key] = read_frame(frame, text.name, key);
  }
  update_core_percent(version, network.tables["trafo"]);
  network.frequency_hz = frequency_of(network, frequency);
  return network;
}

std::optional<std::array<double, 2>> point_position(const std::string& geojson) {
  const Json point = Json::parse(strict_json(geojson).value_or(""), nullptr, false);
  if (!point.contains("coordinates")) return std::nullopt;
  const Json& place = point["coordinates"];
  if (!place.is_array() || place.size() < 2 || !place[0].is_number() || !place[1].is_number()) {
    return std::nullopt;
  }
  return std::array{place[0].get<double>(), place[1].get<double>()};
}

}  // namespace sunflock::internal::pandapower
