#include "io/series/series_source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/toml_string.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

using TomlOptions = std::vector<std::pair<std::string, std::string>>;

void add_distinct(std::vector<std::string>& known, const std::vector<std::string>& more) {
  for (const std::string& item : more) {
    if (std::find(known.begin(), known.end(), item) == known.end()) known.push_back(item);
  }
}

std::string toml_column(std::string_view column) {
  const bool is_number =
      column.size() < 8 && !column.starts_with('0') && std::ranges::all_of(column, is_digit);
  return is_number && !column.empty() ? std::string(column) : toml_string(column);
}

std::string one_or_list(const std::vector<std::string>& items,
                        std::string (*write)(std::string_view)) {
  std::vector<std::string> written(items.size());
  std::ranges::transform(items, written.begin(), write);
  return written.size() == 1 ? written.front() : fmt::format("[{}]", fmt::join(written, ", "));
}

std::string inline_table(const TomlOptions& options) {
  std::vector<std::string> items;
  for (const auto& [name, value] : options) items.push_back(fmt::format("{} = {}", name, value));
  return fmt::format("{{ {} }}", fmt::join(items, ", "));
}

void add_layout_options(const SeriesSource& source, TomlOptions& options) {
  if (source.header_row) options.emplace_back("header_row", std::to_string(*source.header_row));
  if (const auto& ends = source.interval_columns)
    options.emplace_back("interval_columns",
                         ends->empty() ? "false" : one_or_list(*ends, toml_column));
  TomlOptions choices;
  for (const RowChoice& choice : source.where)
    choices.emplace_back(toml_string(choice.column), one_or_list(choice.values, toml_string));
  if (!choices.empty()) options.emplace_back("where", inline_table(choices));
  if (source.sequence) options.emplace_back("sequence", std::to_string(*source.sequence));
  if (!source.home_column.empty())
    options.emplace_back("home_column", toml_column(source.home_column));
  std::vector<std::string> columns{source.column};
  columns.insert(columns.end(), source.more_columns.begin(), source.more_columns.end());
  if (!source.column.empty()) {
    options.emplace_back(source.key == "solar.history" ? "forecast_column" : "column",
                         one_or_list(columns, toml_column));
  }
  if (!source.actual_column.empty())
    options.emplace_back("actual_column", toml_column(source.actual_column));
  if (!source.time_columns.empty())
    options.emplace_back("time_column", one_or_list(source.time_columns, toml_column));
}

TomlOptions options_of(const SeriesSource& source) {
  std::vector<std::string> paths = source.written_paths;
  if (paths.empty()) paths.assign(source.paths.begin(), source.paths.end());
  TomlOptions options{{"file", one_or_list(paths, toml_string)}};
  add_layout_options(source, options);
  const auto add_text = [&](const char* name, std::string_view value) {
    if (!value.empty()) options.emplace_back(name, toml_string(value));
  };
  const auto word_for = [](auto choice, Words words) {
    return words.begin()[static_cast<int>(choice)];
  };
  add_text("time_format", source.time_format);
  add_text("date", source.date);
  add_text("date_order", word_for(source.date_order, {"", "day_first", "month_first"}));
  if (source.zone) add_text("time_zone", source.zone->name());
  if (source.stamps) add_text("stamps", word_for(*source.stamps, {"start", "end"}));
  add_text("decimal", word_for(source.decimal, {"", "point", "comma"}));
  add_text("unit", source.unit);
  if (!source.region_is_markets) add_text("region", source.region);
  add_text("home", source.home);
  if (source.cumulative) options.emplace_back("cumulative", *source.cumulative ? "true" : "false");
  if (source.hold) options.emplace_back("hold", "true");
  if (source.factor) options.emplace_back("factor", fmt::format("{}", *source.factor));
  options.insert(options.end(), source.other_options.begin(), source.other_options.end());
  return options;
}

}  // namespace

std::string SeriesSource::line() const {
  return fmt::format("{} = {}", key, inline_table(options_of(*this)));
}

std::string SeriesSource::advice(std::string_view option, std::string_view value) const {
  TomlOptions options = options_of(*this);
  std::erase_if(options, [&](const auto& stated) { return stated.first == option; });
  options.emplace_back(option, is_one_of(value, {"true", "false"}) ? value : toml_string(value));
  return fmt::format("{} = {}", key, inline_table(options));
}

std::string SeriesSource::fingerprint() const {
  std::string text = fmt::format("{}\n{}\n{}\n{}\n{}", line(), region, default_zone.name(),
                                 default_seconds, is_scaled_later);
  for (const std::filesystem::path& path : paths) text += '\n' + path.string();
  return text;
}

Understanding::Understanding(const Table& table, std::string_view format)
    : files{table.name()}, formats{fmt::format("{} ({})", format, table.dialect())} {}

Understanding::Understanding(const std::string& file, std::string_view format)
    : files{file}, formats{std::string(format)} {}

void Understanding::add(const Understanding& other) {
  constexpr std::size_t kMostWarnings = 20;  // Each of a thousand files may have the same flaw.
  files.insert(files.end(), other.files.begin(), other.files.end());
  add_distinct(formats, other.formats);
  add_distinct(units, other.units);
  add_distinct(clocks, other.clocks);
  if (assumptions.size() < kMostWarnings) add_distinct(assumptions, other.assumptions);
  if (warnings.size() < kMostWarnings) {
    add_distinct(warnings, other.warnings);
  } else if (!other.warnings.empty()) {
    add_distinct(warnings, {"more files have warnings, which are not shown"});
  }
  rows += other.rows;
}

std::string Understanding::file_names() const {
  if (files.size() == 1) return files.front();
  return fmt::format("{} and {}", files.front(), counted(files.size() - 1, "more file"));
}

}  // namespace sunflock::internal
