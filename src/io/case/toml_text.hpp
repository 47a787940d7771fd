// Settings as TOML again. toml++ can write it too, but takes longer to compile than this module.
#pragma once

#include <string>
#include <string_view>

#include "io/case/setting.hpp"

namespace sunflock::internal {

std::string toml_key(std::string_view name);
std::string toml_value(const Setting& setting);

// "[name]" and its lines, after an empty line. Nothing if the case has no such section.
std::string toml_section(const Setting& root, std::string_view name);

}  // namespace sunflock::internal
