// Results go to standard output, and all else to standard error. Control characters in the text,
// which may come from a user's file, are not passed to the terminal.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sunflock::internal {

// Adds no line end. Throws Error if standard output cannot be written.
void print_result(std::string_view text);

// Each of these prints one line.
void print_note(std::string_view message);
void print_warnings(const std::vector<std::string>& warnings);
void print_error(std::string_view message);

}  // namespace sunflock::internal
