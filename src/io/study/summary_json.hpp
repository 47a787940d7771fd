// What every study's summary.json has.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

namespace sunflock::internal {

using Json = nlohmann::ordered_json;

// Raised only for a change that an earlier reader would misread. Keys and columns may be added.
inline constexpr int kStudyFormat = 1;

inline Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

inline Json start_summary(std::string_view study) {
  return {{"format", kStudyFormat}, {"study", study}};
}

inline std::string finish_summary(Json& root, const std::vector<std::string>& warnings) {
  root["warnings"] = warnings;
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace sunflock::internal
