#include <fmt/core.h>

#include "api/distributed.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"

namespace sunflock::internal {
namespace {

Exit run_split(const Arguments& arguments) {
  const std::string folder = arguments.text("--out");
  const api::SplitCase parts =
      api::split({.source = case_source(arguments),
                  .out = folder,
                  .hosts = arguments.integer("--hosts", 1, api::kMostHosts),
                  .reactive_mean = arguments.has("--reactive-mean"),
                  .listen = arguments.given("--listen"),
                  .tls_certificate = arguments.text("--tls-cert"),
                  .tls_key = arguments.text("--tls-key"),
                  .tls_authority = arguments.text("--tls-ca")});
  print_warnings(parts.warnings);
  if (arguments.has("--quiet")) return Exit::success;

  print_result(fmt::format(
      "Wrote {0}: {1}. Start these in any order, with an agent for each host:\n\n"
      "    nats-server -c {0}/nats-server.conf\n"
      "    sunflock agent {0}/agents/{2} --server {3} --out {0}/agents/{2}/plan\n"
      "    sunflock coordinate {0}/coordinator --server {3} --out {0}/coordinator/plan\n",
      folder, parts.description, parts.first_host, parts.server_url));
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
