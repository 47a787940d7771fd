#include <fmt/core.h>

#include "api/cases.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

Exit run_init(const Arguments& arguments) {
  const std::filesystem::path folder = arguments.text("DIR");
  const api::FeederSource feeder = feeder_source(arguments, "--feeder");
  const bool own_feeder = arguments.has("--feeder");
  if (!own_feeder && (feeder.base_kv || feeder.source_bus || feeder.source_pu)) {
    throw InputError("--base-kv, --source-bus and --source-pu need --feeder");
  }
  const api::Findings example = api::write_example(
      folder, own_feeder ? std::optional(feeder) : std::nullopt, arguments.has("--history"));
  print_warnings(example.warnings);
  if (arguments.has("--quiet")) return Exit::success;

  print_result(fmt::format(
      "Wrote {0}: {1}, with synthetic series. Plan it with:\n\n"
      "    sunflock plan {0} --out {2}\n",
      (folder / "case.toml").string(), example.description, (folder / "plan").string()));
  if (arguments.has("--history")) {
    print_result(
        fmt::format("\nOr see what it would have earned:\n\n"
                    "    sunflock simulate {} --from 2024-12-18 --to 2025-01-14 --out {}\n",
                    (folder / "case.toml").string(), (folder / "run").string()));
  }
  return Exit::success;
}

}  // namespace

Command init_command() {
  return {"init", "Write a commented case to start from",
          with_feeder_options(
              {{"DIR", "", "A new or empty folder"},
               {"--quiet", "", "Print only warnings and errors"},
               {"--history", "", "Give the homes six weeks of readings, to simulate on"},
               {"--feeder", "FILE", "Put a home at each load of this feeder"}}),
          run_init};
}

}  // namespace sunflock::internal
