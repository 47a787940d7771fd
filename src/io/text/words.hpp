// Small operations on users' words, for matching them and for messages.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sunflock::internal {

using Words = std::initializer_list<std::string_view>;

// Without spaces, tabs, line ends and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);  // Of Latin-1's letters.

// What names are matched by: "Battery (kWh) " and "battery_kwh" both give "batterykwh".
std::string name_key(std::string_view name);

bool is_one_of(std::string_view word, Words words);
bool contains_any(std::string_view text, Words parts);

// In lower case, split at marks, digits and the humps of camelCase.
std::vector<std::string> words_of(std::string_view title);
bool has_word(std::string_view title, Words words);

bool names_a_summary(std::string_view title);  // Total, Average and the like.
bool names_remarks(std::string_view title);    // Notes, Comment and the like.

// In double quotes, cut to a readable length, with control characters escaped.
std::string in_quotes(std::string_view text);

// The known word that is the fewest edits away; empty if there is none.
std::string_view nearest_word(std::string_view word, std::span<const std::string_view> known);

// Whether the word could be a slip for the known one.
bool is_near_word(std::string_view word, std::string_view known);

// "a, b, c and 7 more".
std::string short_list(std::span<const std::string> items, std::size_t shown = 5);

// "1 day", "2 days".
std::string counted(std::size_t number, std::string_view noun);

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

}  // namespace sunflock::internal
