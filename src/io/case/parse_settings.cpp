// The only file that includes toml++, which is slow to compile.
#include <fmt/core.h>
#include <toml++/toml.h>

#include <sstream>

#include "io/case/setting.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr int kMostDotsInKey = 200;

// toml++ limits the nesting of values, but recurses without limit through a dotted key.
void check_key_depth(const Text& text) {
  int line = 1;
  int dots = 0;
  for (const char letter : text.utf8) {
    if (letter == '\n') ++line;
    if (letter == '\n' || letter == '=' || letter == ',') dots = 0;
    if (letter == '.' && ++dots > kMostDotsInKey) {
      throw InputError(fmt::format("{}:{}: a key has more than the limit of {} parts", text.name,
                                   line, kMostDotsInKey));
    }
  }
}

void convert_value(const toml::node& node, Setting& setting) {
  setting.kind = Setting::Kind::text;
  if (const auto* text = node.as_string()) {
    setting.text = text->get();
  } else if (const auto* flag = node.as_boolean()) {
    setting.kind = Setting::Kind::boolean;
    setting.text = flag->get() ? "true" : "false";
  } else if (const auto* whole = node.as_integer()) {
    setting.kind = Setting::Kind::number;
    setting.number = static_cast<double>(whole->get());
    setting.text = std::to_string(whole->get());
  } else if (const auto* real = node.as_floating_point()) {
    setting.kind = Setting::Kind::number;
    setting.number = real->get();
    setting.text = fmt::format("{}", setting.number);
  } else {
    std::ostringstream stream;
    if (const auto* moment = node.as_date_time()) stream << moment->get();
    if (const auto* date = node.as_date()) stream << date->get();
    if (const auto* time = node.as_time()) stream << time->get();
    setting.text = stream.str();
  }
}

void convert_node(const toml::node& node, const std::string& file, Setting& setting) {
  const auto add = [&](const toml::node& child, std::string name, std::string key) {
    setting.items.push_back({.name = std::move(name),
                             .key = std::move(key),
                             .origin = fmt::format("{}:{}", file, child.source().begin.line),
                             .folder = setting.folder});
    convert_node(child, file, setting.items.back());
  };
  if (const toml::table* table = node.as_table()) {
    for (const auto& [name, child] : *table) {
      add(child, std::string(name.str()),
          fmt::format("{}{}{}", setting.key, setting.key.empty() ? "" : ".", name.str()));
    }
  } else if (const toml::array* list = node.as_array()) {
    setting.kind = Setting::Kind::list;
    for (const toml::node& child : *list)
      add(child, "", fmt::format("{}[{}]", setting.key, setting.items.size() + 1));
  } else {
    convert_value(node, setting);
  }
}

}  // namespace

Setting parse_settings(const Text& toml, const std::filesystem::path& folder) {
  check_key_depth(toml);
  Setting root{.origin = toml.name, .folder = folder};
  try {
    convert_node(toml::parse(toml.utf8), toml.name, root);
  } catch (const toml::parse_error& error) {
    const bool is_escape = contains_any(error.description(), {"escape", "unicode scalar"});
    throw InputError(fmt::format("{}:{}: this is not valid TOML: {}{}", toml.name,
                                 error.source().begin.line, error.description(),
                                 is_escape ? "; write a path with / or in 'single quotes'" : ""));
  }
  return root;
}

}  // namespace sunflock::internal
