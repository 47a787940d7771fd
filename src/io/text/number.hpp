// Numbers as people and spreadsheets write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "model/units.hpp"

namespace sunflock::internal {

enum class DecimalMark : std::uint8_t { unknown, point, comma };

// A few digits and a point, as most cells are. A double comes back in a register and an optional
// through memory, which costs as much as the parsing.
double short_decimal_or_nan(std::string_view text);

// A finite number as programs write it (-1.5e3, +2, .5), and nothing else.
std::optional<double> parse_plain_number(std::string_view text);

// Also with a decimal comma, thousands marks or a typographic minus. Only 1.234 and 1,234 depend
// on `mark`, and give nothing while it is unknown.
std::optional<double> parse_number(std::string_view text, DecimalMark mark);

// Whether the text is like 1.234 or 1,234, whose mark could be either kind.
bool has_doubtful_mark(std::string_view text);

// The decimal mark that this text proves, if it is a number that proves one.
DecimalMark proven_mark(std::string_view text);

// Whether a cell says "no value": empty, -, NaN, N/A, null and the like.
bool is_missing_value(std::string_view text);

// Of those, the ones that tell of a value that exists but was not got: #N/A, unavailable.
bool is_lost_value(std::string_view text);

}  // namespace sunflock::internal
