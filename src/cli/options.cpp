#include "cli/options.hpp"

#include <limits>

#include "sunflock/errors.hpp"

namespace sunflock::internal {

std::vector<Option> case_options(const std::vector<Option>& own) {
  std::vector<Option> options{{"CASE", "", "The case file, or a folder that holds case.toml"}};
  options.insert(options.end(), own.begin(), own.end());
  options.push_back({.name = "--set",
                     .value = "SECTION.KEY=VALUE",
                     .help = "Override a key of the case; may be repeated",
                     .repeats = true});
  options.push_back({"--threads", "N", "The most threads to use (default: one for each core)"});
  options.push_back({"--quiet", "", "Print only warnings and errors"});
  return options;
}

CaseSource case_source(const Arguments& arguments) {
  return {arguments.text("CASE"), arguments.list("--set")};
}

std::vector<Option> replan_options(std::vector<Option> own) {
  own.push_back({"--from", "DIR", "Re-plan, starting from this earlier plan"});
  own.push_back({"--at", "TIME", "The start of the first slot to re-plan, such as 12:30"});
  return own;
}

Option stored_option() {
  return {"--stored", "FILE", "For a re-plan, a table of home and stored_kwh as measured then"};
}

std::optional<ReplanSource> given_replan(const Arguments& arguments) {
  if (!arguments.has("--from") && !arguments.has("--at") && !arguments.has("--stored")) return {};
  if (!arguments.has("--from") || !arguments.has("--at")) {
    throw InputError("a re-plan needs both --from DIR and --at TIME");
  }
  return ReplanSource{arguments.text("--from"), arguments.text("--at"), arguments.text("--stored")};
}

std::vector<Option> study_options(std::vector<Option> own, bool needs_out) {
  own.push_back({.name = "--out",
                 .value = "DIR",
                 .help = "The folder for the results. A study that was stopped there goes on",
                 .required = needs_out});
  own.push_back({"--restart", "", "Discard the progress of a study that was stopped"});
  return case_options(own);
}

Option seed_option() { return {"--seed", "N", "The seed of the random draws (default: 1)"}; }

std::optional<int> given_seed(const Arguments& arguments) {
  return arguments.integer("--seed", 0, std::numeric_limits<int>::max());
}

std::vector<Option> with_feeder_options(std::vector<Option> own) {
  own.push_back({"--base-kv", "KV", "The line-to-line voltage; a table of lines needs it"});
  own.push_back({"--source-bus", "BUS", "In place of the file's source"});
  own.push_back({"--source-pu", "PU", "In place of the file's source voltage"});
  return own;
}

api::FeederSource feeder_source(const Arguments& arguments, const std::string& path_option) {
  return {.path = arguments.text(path_option),
          .base_kv = arguments.number("--base-kv"),
          .source_bus = arguments.given("--source-bus"),
          .source_pu = arguments.number("--source-pu")};
}

Option server_option() {
  return {.name = "--server",
          .value = "URL",
          .help = "The NATS server: tls://HOST:PORT, or nats://127.0.0.1:PORT",
          .required = true};
}

std::optional<double> given_seconds(const Arguments& arguments, const std::string& name) {
  const std::optional<double> seconds = arguments.number(name);
  if (!seconds || *seconds > 0) return seconds;
  throw InputError(name + " is " + arguments.text(name) + ": it must be above 0");
}

}  // namespace sunflock::internal
