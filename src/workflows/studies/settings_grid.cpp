#include "workflows/studies/settings_grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  char quote = 0;
  int depth = 0;
  for (const char letter : text) {
    const bool is_in_word = depth == 0 && !trimmed(values.back()).empty();  // As in o'brien.csv
    if (quote != 0) {
      if (letter == quote) quote = 0;
    } else if ((letter == '"' || letter == '\'') && !is_in_word) {
      quote = letter;
    } else if (letter == '[' || letter == '{') {
      ++depth;
    } else if (letter == ']' || letter == '}') {
      --depth;
    } else if (letter == ',' && depth == 0) {
      values.emplace_back();
      continue;
    }
    values.back() += letter;
  }
  for (std::string& value : values) value = std::string(trimmed(value));
  return values;
}

Axis parse_axis(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    throw InputError(
        fmt::format("--vary is {}: it must be like market.risk_weight=0,0.5,2", in_quotes(text)));
  }
  return {std::string(trimmed(text.substr(0, equals))), split_values(text.substr(equals + 1))};
}

SettingsGrid::SettingsGrid(std::vector<Axis> axes, int most_points) : axes_(std::move(axes)) {
  for (const Axis& axis : axes_) {
    if (axis.values.empty() || std::ranges::count(axis.values, "") > 0) {
      throw InputError(fmt::format("--vary {}: a value is empty", axis.key));
    }
    if (std::ranges::count(axes_, axis.key, &Axis::key) > 1) {
      throw InputError(fmt::format("--vary {} is given twice: list its values once", axis.key));
    }
    if (count(axis.values) > most_points / points_) {
      throw InputError(fmt::format("--vary {}: the grid has more than the limit of {} points",
                                   axis.key, most_points));
    }
    points_ *= count(axis.values);
  }
}

std::vector<std::string> SettingsGrid::values_at(int point) const {
  std::vector<std::string> values(axes_.size());
  for (int axis = count(axes_) - 1; axis >= 0; --axis) {
    values[axis] = axes_[axis].values[point % count(axes_[axis].values)];
    point /= count(axes_[axis].values);
  }
  return values;
}

Overrides SettingsGrid::overrides_at(int point) const {
  Overrides overrides = values_at(point);
  for (int axis = 0; axis < count(axes_); ++axis) overrides[axis].insert(0, axes_[axis].key + '=');
  return overrides;
}

Fingerprint SettingsGrid::fingerprint() const {
  Fingerprint options;
  for (int axis = 0; axis < count(axes_); ++axis) {
    options.insert(fmt::format("--vary {}={} (number {})", axes_[axis].key,
                               fmt::join(axes_[axis].values, ","), axis + 1));
  }
  return options;
}

}  // namespace sunflock::internal
