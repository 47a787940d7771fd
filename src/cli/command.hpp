// What a command is, apart from how the command line is parsed.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "api/result.hpp"

namespace sunflock::internal {

using Exit = api::Outcome;

struct Option {
  std::string name;   // "--out", or "CASE" for a positional argument, which is always required.
  std::string value;  // What the help calls its value: "DIR". Empty for a flag or a positional.
  std::string help;
  bool required = false;
  bool repeats = false;
};

// What the user gave, by the option's name. A value of the wrong form throws InputError.
class Arguments {
 public:
  using Values = std::map<std::string, std::vector<std::string>>;

  explicit Arguments(Values values) : values_(std::move(values)) {}

  bool has(const std::string& name) const { return values_.contains(name); }
  std::vector<std::string> list(const std::string& name) const;
  std::string text(const std::string& name) const;  // Empty if it was not given.
  std::optional<std::string> given(const std::string& name) const;
  std::optional<double> number(const std::string& name) const;
  std::optional<int> integer(const std::string& name, int least, int most) const;

 private:
  Values values_;
};

struct Command {
  std::string name;
  std::string help;
  std::vector<Option> options;
  Exit (*run)(const Arguments&);  // May throw Error, InputError or Interrupted.
};

struct Invocation {
  Command command;
  Arguments arguments;
};

// Nothing after printing the help or the version. Throws InputError for a wrong command line.
std::optional<Invocation> parse_command_line(const std::vector<Command>& commands, int argc,
                                             const char* const* argv);

}  // namespace sunflock::internal
