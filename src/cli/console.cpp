#include "cli/console.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

bool print_to(std::FILE* stream, std::string text) {
  const auto is_control = [](unsigned char byte) {
    return (byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7F;
  };
  std::replace_if(text.begin(), text.end(), is_control, '?');
  return std::fputs(text.c_str(), stream) >= 0 && std::fflush(stream) == 0;
}

}  // namespace

void print_result(std::string_view text) {
  if (print_to(stdout, std::string(text))) return;
  throw Error("cannot write to standard output: " + std::generic_category().message(errno));
}

void print_note(std::string_view message) { print_to(stderr, std::string(message) + '\n'); }

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) print_note("warning: " + warning);
}

void print_error(std::string_view message) { print_note("error: " + std::string(message)); }

}  // namespace sunflock::internal
