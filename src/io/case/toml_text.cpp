#include "io/case/toml_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "io/text/toml_string.hpp"

namespace sunflock::internal {

std::string toml_key(std::string_view name) {
  const auto is_bare = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  };
  return !name.empty() && std::ranges::all_of(name, is_bare) ? std::string(name)
                                                             : toml_string(name);
}

std::string toml_value(const Setting& setting) {
  if (setting.kind == Setting::Kind::text) return toml_string(setting.text);
  if (setting.kind == Setting::Kind::number || setting.kind == Setting::Kind::boolean) {
    // A bus may be called 1.10, which as a number would come back as 1.1.
    const bool reads_back =
        setting.kind == Setting::Kind::boolean || fmt::format("{}", setting.number) == setting.text;
    return reads_back ? setting.text : toml_string(setting.text);
  }
  const bool is_table = setting.kind == Setting::Kind::table;
  std::vector<std::string> items;
  items.reserve(setting.items.size());
  for (const Setting& item : setting.items) {
    items.push_back((is_table ? toml_key(item.name) + " = " : "") + toml_value(item));
  }
  const std::string joined = fmt::format("{}", fmt::join(items, ", "));
  return is_table ? "{ " + joined + " }" : '[' + joined + ']';
}

std::string toml_section(const Setting& root, std::string_view name) {
  const Setting* section = root.find(name);
  if (section == nullptr) return "";
  std::string text = fmt::format("\n[{}]\n", name);
  for (const Setting& item : section->items) {
    text += fmt::format("{} = {}\n", toml_key(item.name), toml_value(item));
  }
  return text;
}

}  // namespace sunflock::internal
