#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "io/text/words.hpp"
#include "workflows/distributed/split/split.hpp"

namespace sunflock::internal {
namespace {

Exit run_split(const Arguments& arguments) {
  SplitOptions options{.hosts = arguments.integer("--hosts", 1, limits::kHomes),
                       .reactive_mean = arguments.has("--reactive-mean"),
                       .ca_file = arguments.text("--tls-ca")};
  ServerOptions& server = options.server;
  if (arguments.has("--listen"))
    server.listen = parse_address(arguments.text("--listen"), "--listen");
  server.certificate_file = arguments.text("--tls-cert");
  server.key_file = arguments.text("--tls-key");

  const std::string folder = arguments.text("--out");
  const SplitOutcome outcome =
      split_case(arguments.text("CASE"), arguments.list("--set"), folder, options);
  print_warnings(outcome.warnings);
  if (arguments.has("--quiet")) return Exit::success;

  const std::string url =
      fmt::format("{}://{}", server.key_file.empty() ? "nats" : "tls",
                  server.listen.is_loopback() ? server.listen.text()
                                              : fmt::format("SERVER_NAME:{}", server.listen.port));
  print_result(fmt::format(
      "Wrote {0}: {1} on {2}. Start these in any order, with an agent for each host:\n\n"
      "    nats-server -c {0}/nats-server.conf\n"
      "    sunflock agent {0}/agents/{3} --server {4} --out {0}/agents/{3}/plan\n"
      "    sunflock coordinate {0}/coordinator --server {4} --out {0}/coordinator/plan\n",
      folder, counted(outcome.homes, "home"), counted(outcome.hosts.size(), "host"),
      outcome.hosts.front(), url));
  return Exit::success;
}

}  // namespace

Command split_command() {
  return {"split", "Cut a case into a coordinator's and one for each host, to run over NATS",
          case_options(
              {{.name = "--out", .value = "DIR", .help = "A new or empty folder", .required = true},
               {"--hosts", "K", "How many hosts share the homes (default: one for each home)"},
               {"--reactive-mean", "", "Have each host send only the mean of its reactive power"},
               {"--listen", "HOST:PORT", "The server's address (default: 127.0.0.1:4222)"},
               {"--tls-cert", "FILE", "The server's certificate, which turns TLS on"},
               {"--tls-key", "FILE", "The file of that certificate's key"},
               {"--tls-ca", "FILE", "Its authority's certificate, copied into every case"}}),
          run_split};
}

}  // namespace sunflock::internal
