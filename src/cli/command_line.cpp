// The only file that includes CLI11, which is slow to compile.
#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

void add_option(CLI::App& parser, const Option& option) {
  const bool positional = !option.name.starts_with('-');
  if (!positional && option.value.empty()) {
    parser.add_flag(option.name)->description(option.help);
    return;
  }
  CLI::Option* added = parser.add_option(option.name)->description(option.help);
  added->type_name(option.value)->required(positional || option.required);
  if (option.repeats) added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

Arguments given_arguments(const CLI::App& parser, const Command& command) {
  Arguments::Values values;
  for (const Option& option : command.options) {
    const CLI::Option* parsed = parser.get_option(option.name);
    if (parsed->count() > 0) values[option.name] = parsed->results();
  }
  return Arguments(std::move(values));
}

[[noreturn]] void reject(const CLI::App& app, const std::vector<Command>& commands,
                         const CLI::ParseError& error) {
  if (!app.get_subcommands().empty()) {
    throw InputError(fmt::format("{}\nSee `sunflock {} --help`.", error.what(),
                                 app.get_subcommands().front()->get_name()));
  }
  std::string names;
  for (const Command& command : commands) names += (names.empty() ? "" : ", ") + command.name;
  const std::vector<std::string> unknown = app.remaining();
  throw InputError(fmt::format(
      "{}; the commands are {}\nSee `sunflock --help`.",
      unknown.empty() ? "no command was given" : '"' + unknown.front() + "\" is not a command",
      names));
}

}  // namespace

std::optional<Invocation> parse_command_line(const std::vector<Command>& commands, int argc,
                                             const char* const* argv) {
  CLI::App app(SUNFLOCK_DESCRIPTION, "sunflock");
  app.set_version_flag("--version", "sunflock " SUNFLOCK_VERSION);
  app.require_subcommand(1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  for (const Command& command : commands) {
    CLI::App* parser = app.add_subcommand(command.name, command.help)->group("Commands");
    // Declaring every command's options would take a fiftieth of a small plan's time.
    if (std::find(argv, argv + argc, command.name) == argv + argc) continue;
    for (const Option& option : command.options) add_option(*parser, option);
  }
  app.footer("To start: sunflock init demo && sunflock plan demo --out demo/plan");

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& version) {
    print_result(fmt::format("{}\n", version.what()));
    return std::nullopt;
  } catch (const CLI::CallForHelp&) {
    print_result(app.help());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    reject(app, commands, error);
  }
  const CLI::App& chosen = *app.get_subcommands().front();
  const auto command = std::find_if(commands.begin(), commands.end(), [&](const Command& each) {
    return each.name == chosen.get_name();
  });
  return Invocation{*command, given_arguments(chosen, *command)};
}

}  // namespace sunflock::internal
