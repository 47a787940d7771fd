#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/feeder_options.hpp"
#include "io/example/example_case.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

Exit run_init(const Arguments& arguments) {
  const std::filesystem::path folder = arguments.text("DIR");
  const FeederOptions options = feeder_options(arguments);
  const bool own_feeder = arguments.has("--feeder");
  if (!own_feeder && options != FeederOptions{}) {
    throw InputError("--base-kv, --source-bus and --source-pu need --feeder");
  }
  const ExampleOutline example = own_feeder
                                     ? write_example(folder, arguments.text("--feeder"), options)
                                     : write_example(folder);
  print_warnings(example.warnings);
  if (arguments.has("--quiet")) return Exit::success;

  print_result(
      fmt::format("Wrote {0}: {1} on {2} buses, with synthetic series. Plan it with:\n\n"
                  "    sunflock plan {0} --out {3}\n",
                  (folder / "case.toml").string(), counted(example.homes, "home"), example.buses,
                  (folder / "plan").string()));
  return Exit::success;
}

}  // namespace

Command init_command() {
  return {"init", "Write a commented case to start from",
          with_feeder_options({{"DIR", "", "A new or empty folder"},
                               {"--quiet", "", "Print only warnings and errors"},
                               {"--feeder", "FILE", "Put a home at each load of this feeder"}}),
          run_init};
}

}  // namespace sunflock::internal
