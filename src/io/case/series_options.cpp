// From a setting that names files, with its options, to a SeriesSource.
#include <array>

#include "io/case/context.hpp"
#include "io/case/toml_text.hpp"

namespace sunflock::internal {
namespace {

constexpr std::array<std::string_view, 12> kOptionsOfAnySeries = {
    "file",        "time_zone",   "stamps", "date_order",       "decimal", "header_row",
    "time_column", "time_format", "date",   "interval_columns", "where",   "hold"};

// Of one value or a list.
std::vector<std::string> texts_of(const Setting* setting) {
  std::vector<std::string> texts;
  if (setting == nullptr) return texts;
  for (const Setting* item : items_of(*setting)) texts.push_back(text_of(*item));
  if (texts.empty()) setting->fail("it must not be empty");
  return texts;
}

void read_time_options(const CaseSection& options, SeriesSource& source) {
  if (const Setting* zone = options.find("time_zone")) source.zone = zone_of(*zone);
  source.stamps = options.choice<StampSide>("stamps", {"start", "end"});
  source.date_order = options.choice<DateOrder>("date_order", {"auto", "day_first", "month_first"})
                          .value_or(source.date_order);
  source.time_columns = texts_of(options.find("time_column"));
  source.time_format = options.text("time_format").value_or("");
  source.date = options.text("date").value_or("");
  source.hold = options.flag("hold").value_or(false);
}

void read_layout_options(const CaseSection& options, SeriesSource& source) {
  source.header_row = options.whole_number("header_row", 0, limits::kTableRows);
  if (const Setting* ends = options.find("interval_columns")) {
    source.interval_columns = ends->text == "false" ? std::vector<std::string>() : texts_of(ends);
    if (!source.interval_columns->empty() && source.interval_columns->size() != 2)
      ends->fail("it must be a day's first column and its last, such as [2, 49], or false");
  }
  if (const Setting* where = options.find("where")) {
    if (where->kind != Setting::Kind::table || where->items.empty())
      where->fail(R"(it must give columns their values, as in { Register = "Import" })");
    for (const Setting& item : where->items) source.where.push_back({item.name, texts_of(&item)});
  }
  source.region = options.text("region").value_or("");
  source.sequence = options.whole_number("sequence", 1, 9);
  source.home_column = options.text("home_column").value_or("");
  source.home = options.text("home").value_or("");
}

void read_value_options(const CaseSection& options, SeriesSource& source) {
  source.decimal =
      options.choice<DecimalMark>("decimal", {"auto", "point", "comma"}).value_or(source.decimal);
  source.unit = options.text("unit").value_or("");
  const std::vector<std::string> columns = texts_of(options.find("column"));
  source.column = columns.empty() ? options.text("forecast_column").value_or("") : columns.front();
  if (!columns.empty()) source.more_columns.assign(columns.begin() + 1, columns.end());
  source.actual_column = options.text("actual_column").value_or("");
  source.cumulative = options.flag("cumulative");
}

}  // namespace

SeriesSource series_source(const Setting& setting, const CaseContext& context, Words more_keys) {
  SeriesSource source{.key = setting.key,
                      .default_zone = context.clock.zone(),
                      .default_seconds = context.clock.slot_seconds()};
  const Setting* paths = &setting;
  if (setting.kind == Setting::Kind::table) {
    std::vector<std::string_view> known(kOptionsOfAnySeries.begin(), kOptionsOfAnySeries.end());
    known.insert(known.end(), more_keys.begin(), more_keys.end());
    const CaseSection options(setting, known);
    paths = &options.require("file", "a file, a folder or a list of them");
    read_time_options(options, source);
    read_layout_options(options, source);
    read_value_options(options, source);
    // A tariff's factor goes with its addition, and may change by slot.
    const bool is_tariff = is_one_of("add", more_keys);
    source.is_scaled_later = is_tariff && options.find("factor") != nullptr;
    if (!is_tariff) source.factor = options.number("factor", kAnyValue);
    for (const Setting& item : setting.items) {
      if (is_one_of(item.name, {"ignore_others", "add", "discharge_column", "positive"}) ||
          (is_tariff && item.name == "factor"))
        source.other_options.emplace_back(item.name, toml_value(item));
    }
  }
  for (const Setting* path : items_of(*paths)) {
    source.paths.push_back(path_of(*path, context.files));
    source.written_paths.push_back(path->text);
  }
  if (source.paths.empty()) paths->fail("it must name at least one file");
  return source;
}

}  // namespace sunflock::internal
