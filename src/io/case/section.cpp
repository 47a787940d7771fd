#include "io/case/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/text/number.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

double number_of(const Setting& setting, const Range& range) {
  std::optional<double> value;
  if (setting.kind == Setting::Kind::number) value = setting.number;
  if (setting.kind == Setting::Kind::text)
    value = parse_plain_number(setting.text);  // TOML has no .5
  if (!value) setting.fail("it must be a number");
  if (!range.holds(*value)) setting.fail(range.rule(*value));
  return *value;
}

const std::string& text_of(const Setting& setting) {
  if (setting.kind == Setting::Kind::table || setting.kind == Setting::Kind::list)
    setting.fail("it must be a single value");
  return setting.text;
}

std::filesystem::path path_of(const Setting& setting, const FileSystem& files) {
  std::string text = text_of(setting);
  if (text.empty() || text.find('\0') != std::string::npos)
    setting.fail("it must be the path of a file");
  std::filesystem::path path = setting.folder / text;
  if (files.exists(path)) return path;
  std::replace(text.begin(), text.end(), '\\', '/');  // As written on Windows.
  if (files.exists(setting.folder / text)) return setting.folder / text;
  setting.fail(fmt::format("there is no such file: {}", path.string()));
}

std::vector<const Setting*> items_of(const Setting& setting) {
  if (setting.kind != Setting::Kind::list) return {&setting};
  std::vector<const Setting*> items;
  items.reserve(setting.items.size());
  for (const Setting& item : setting.items) items.push_back(&item);
  return items;
}

CaseSection::CaseSection(const Setting& parent, std::string_view name,
                         const std::vector<std::string_view>& known)
    : table_(parent.find(name)), key_(name), origin_(table_ ? table_->origin : parent.origin) {
  if (table_ != nullptr) check_keys(known);
}

CaseSection::CaseSection(const Setting& table, const std::vector<std::string_view>& known)
    : table_(&table), key_(table.key), origin_(table.origin) {
  check_keys(known);
}

void CaseSection::check_keys(const std::vector<std::string_view>& known) const {
  if (table_->kind != Setting::Kind::table)
    table_->fail(fmt::format("it must be a table, [{}]", key_));
  for (const Setting& item : table_->items) {
    if (std::find(known.begin(), known.end(), item.name) != known.end()) continue;
    throw InputError(fmt::format("{}: unknown key {}; did you mean {}{}{}?", item.origin,
                                 in_quotes(item.key), key_, key_.empty() ? "" : ".",
                                 nearest_word(item.name, known)));
  }
}

const Setting& CaseSection::require(std::string_view name, std::string_view meaning) const {
  if (const Setting* setting = find(name)) return *setting;
  throw InputError(fmt::format("{}: {}.{} is missing: it gives {}", origin_, key_, name, meaning));
}

std::optional<double> CaseSection::number(std::string_view name, const Range& range) const {
  const Setting* setting = find(name);
  return setting ? std::optional(number_of(*setting, range)) : std::nullopt;
}

std::optional<int> CaseSection::whole_number(std::string_view name, int least, int most) const {
  const Setting* setting = find(name);
  if (setting == nullptr) return std::nullopt;
  const double value = number_of(*setting, kAnyValue);
  if (value < least || value > most || value != std::floor(value)) {
    setting->fail(fmt::format("it must be a whole number from {} to {}", least, most));
  }
  return static_cast<int>(value);
}

std::optional<bool> CaseSection::flag(std::string_view name) const {
  return choice<bool>(name, {"false", "true"});
}

std::optional<std::string> CaseSection::text(std::string_view name) const {
  const Setting* setting = find(name);
  return setting ? std::optional(text_of(*setting)) : std::nullopt;
}

int CaseSection::index_among(const Setting& setting, Words words) {
  const std::string key = name_key(text_of(setting));
  const auto* found = std::find_if(words.begin(), words.end(),
                                   [&](std::string_view word) { return name_key(word) == key; });
  if (found == words.end())
    setting.fail(fmt::format("it must be one of {}", fmt::join(words, ", ")));
  return static_cast<int>(found - words.begin());
}

}  // namespace sunflock::internal
