#pragma once

#include <fmt/core.h>

#include <cctype>
#include <string>
#include <string_view>

namespace sunflock::internal {

// Text in double quotes, as TOML reads it.
inline std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (std::iscntrl(static_cast<unsigned char>(letter)) != 0) {
      quoted += fmt::format("\\u{:04X}", static_cast<int>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

}  // namespace sunflock::internal
