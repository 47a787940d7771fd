// A case file as a tree of values, each of which knows where it was written.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal {

struct Setting {
  enum class Kind : std::uint8_t { table, list, number, boolean, text };  // Dates are text.

  Kind kind = Kind::table;
  std::string name;              // "history"
  std::string key;               // "market.history"
  std::string origin;            // "case.toml:12", or "--set".
  std::filesystem::path folder;  // What a path here is relative to.
  std::string text;              // Of any single value, numbers included.
  double number = 0;
  std::vector<Setting> items;  // Of a table or a list.

  const Setting* find(std::string_view item_name) const;

  // Throws the InputError `case.toml:12: market.risk_tail is 3: <rule>`.
  [[noreturn]] void fail(std::string_view rule) const;
};

Setting parse_settings(const Text& toml, const std::filesystem::path& folder);

// `path` is the case file, or a folder that holds case.toml.
Setting read_settings(const FileSystem& files, const std::filesystem::path& path);

// Applies "section.key=value". With nothing after the sign, it removes the key.
void apply_override(Setting& root, std::string_view assignment);

}  // namespace sunflock::internal
