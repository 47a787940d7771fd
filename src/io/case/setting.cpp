#include "io/case/setting.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/clock.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr std::size_t kMostKeyParts = 16;

struct Assignment {
  std::vector<std::string> names;
  std::string_view value;
};

// A part of the key may be in quotes, to hold a dot or an equals sign.
Assignment split_assignment(std::string_view text) {
  Assignment assignment{{""}};
  bool is_quoted = false;
  std::size_t at = 0;
  for (; at < text.size() && (is_quoted || text[at] != '='); ++at) {
    if (text[at] == '"') {
      is_quoted = !is_quoted;
    } else if (text[at] == '.' && !is_quoted) {
      assignment.names.emplace_back();
    } else if (text[at] != ' ' || is_quoted) {
      assignment.names.back() += text[at];
    }
  }
  if (at == text.size() || assignment.names.size() > kMostKeyParts ||
      std::count(assignment.names.begin(), assignment.names.end(), "") > 0) {
    throw InputError(fmt::format("--set {}: it must be like section.key=value", in_quotes(text)));
  }
  assignment.value = trimmed(text.substr(at + 1));
  return assignment;
}

Setting parse_override_value(std::string_view key, std::string_view text) {
  try {
    Setting parsed =
        parse_settings({fmt::format("--set {}", key), fmt::format("value = {}", text)}, {});
    Setting& value = parsed.items.front();
    if (value.kind == Setting::Kind::number) value.text = text;  // A bus may be called 1.10.
    if (parsed.items.size() == 1 &&
        (value.kind != Setting::Kind::number || text.find('#') == std::string_view::npos))
      return std::move(value);
  } catch (const InputError&) {
    if (text.starts_with('{') || text.starts_with('"')) throw;
  }
  if (text.starts_with('[') && text.ends_with(']')) {  // A list of bare words.
    Setting list{.kind = Setting::Kind::list};
    for (std::size_t at = 1, end = 0; at < text.size(); at = end + 1) {
      end = std::min(text.find(',', at), text.size() - 1);
      list.items.push_back(
          {.kind = Setting::Kind::text, .text = std::string(trimmed(text.substr(at, end - at)))});
    }
    return list;
  }
  return {.kind = Setting::Kind::text, .text = std::string(text)};
}

void mark_as_override(Setting& setting, const std::string& key) {
  setting.key = key;
  setting.origin = "--set";
  int number = 0;
  for (Setting& item : setting.items) {
    mark_as_override(item, setting.kind == Setting::Kind::list
                               ? fmt::format("{}[{}]", key, ++number)
                               : key + '.' + item.name);
  }
}

// A path that gains an option becomes { file = path }, and a flat price that gains a band keeps
// the rest of the day.
void turn_into_table(Setting& setting, const std::string& new_item) {
  if (setting.kind == Setting::Kind::table) return;
  Setting old = std::move(setting);
  setting = {.name = old.name, .key = old.key, .origin = old.origin, .folder = old.folder};
  if (old.kind == Setting::Kind::number && !parse_clock(new_item)) return;
  old.name = old.kind == Setting::Kind::number ? "00:00" : "file";
  old.key += '.' + old.name;
  setting.items.push_back(std::move(old));
}

}  // namespace

const Setting* Setting::find(std::string_view item_name) const {
  const auto found = std::find_if(items.begin(), items.end(),
                                  [&](const Setting& item) { return item.name == item_name; });
  return found == items.end() ? nullptr : &*found;
}

void Setting::fail(std::string_view rule) const {
  std::string shown = kind == Kind::text ? in_quotes(text) : text;
  if (kind == Kind::table) shown = "a table";
  if (kind == Kind::list) shown = "a list of " + counted(items.size(), "value");
  throw InputError(fmt::format("{}: {} is {}: {}", origin, key, shown, rule));
}

Setting read_settings(const FileSystem& files, const std::filesystem::path& path) {
  const std::filesystem::path file = files.is_folder(path) ? path / "case.toml" : path;
  return parse_settings(files.text(file, limits::kCaseFileBytes), file.parent_path());
}

void apply_override(Setting& root, std::string_view assignment) {
  const auto [names, text] = split_assignment(assignment);
  Setting* setting = &root;
  for (const std::string& name : names) {
    if (text.empty() && setting->find(name) == nullptr) return;
    turn_into_table(*setting, name);
    std::vector<Setting>& items = setting->items;
    auto found = std::find_if(items.begin(), items.end(),
                              [&](const Setting& item) { return item.name == name; });
    if (found == items.end()) {
      found = items.insert(found, {.name = name,
                                   .key = setting == &root ? name : setting->key + '.' + name,
                                   .origin = "--set"});
    }
    if (text.empty() && &name == &names.back()) {
      items.erase(found);
      return;
    }
    setting = &*found;
  }
  const std::string key = setting->key;
  *setting = parse_override_value(key, text);
  setting->name = names.back();
  mark_as_override(*setting, key);
}

}  // namespace sunflock::internal
