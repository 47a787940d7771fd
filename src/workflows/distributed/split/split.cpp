#include "workflows/distributed/split/split.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>

#include "engine/network/inverter_output.hpp"
#include "engine/network/power_flow.hpp"
#include "engine/solar/margin.hpp"
#include "io/case/context.hpp"
#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "model/parallel.hpp"
#include "sunflock/errors.hpp"
#include "workflows/distributed/split/parts.hpp"
#include "workflows/distributed/wire/codec.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;

struct SiteOrder {
  std::vector<Site> sites;
  std::vector<const Home*> homes;
};

SiteOrder order_by_site(const std::vector<Home>& homes) {
  SiteOrder order;
  std::map<std::pair<std::string_view, Phases>, int> numbers;
  std::vector<int> site_of;
  for (const Home& home : homes) {
    const auto [at, is_new] =
        numbers.try_emplace({home.site.bus, home.site.phases}, count(order.sites));
    if (is_new) order.sites.push_back(home.site);
    site_of.push_back(at->second);
    order.homes.push_back(&home);
  }
  std::ranges::stable_sort(order.homes, {},
                           [&](const Home* home) { return site_of[home - homes.data()]; });
  return order;
}

// Equal runs of homes in order of site: then few sites are on two hosts, which keeps the messages
// short and a home among its neighbours.
std::vector<HostPart> share_out(const std::vector<const Home*>& homes, int hosts) {
  if (hosts > count(homes)) {
    throw InputError(fmt::format("--hosts is {}, but the case has only {}", hosts,
                                 counted(homes.size(), "home")));
  }
  std::vector<HostPart> parts;
  parts.reserve(hosts);
  const auto cut = [&](int host) { return homes.begin() + std::ssize(homes) * host / hosts; };
  for (int host = 0; host < hosts; ++host) {
    parts.push_back({fmt::format("host{:0{}}", host + 1, std::to_string(hosts).size()),
                     {cut(host), cut(host + 1)}});
  }
  return parts;
}

void finish_case(const fs::path& folder, std::string text, const Credential& credential,
                 const std::string& authority) {
  write_credential(folder / "nats.secret", credential);
  text += "\n[nats]\ncredential_file = \"nats.secret\"\n";
  if (!authority.empty()) {
    write_file(folder / "ca.pem", authority);
    text += "ca_file = \"ca.pem\"\n";
  }
  write_file(folder / "case.toml", text);
}

// It goes to every host, so a key that shares the file with a certificate must not.
std::string read_authority(const SplitOptions& options) {
  for (const fs::path& path : {options.server.certificate_file, options.server.key_file}) {
    if (!path.empty() && !FileSystem().exists(path)) {
      throw InputError(path.string() + ": there is no such file");
    }
  }
  std::string text;
  if (options.ca_file.empty()) return text;
  if (options.server.certificate_file.empty()) throw InputError("--tls-ca needs --tls-cert");
  text = FileSystem().bytes(options.ca_file, limits::kCaseFileBytes);
  if (text.find("BEGIN CERTIFICATE") == std::string::npos ||
      text.find("PRIVATE KEY") != std::string::npos) {
    throw InputError(fmt::format("--tls-ca is {}: it must hold certificates in PEM, and no key",
                                 options.ca_file.string()));
  }
  return text;
}

// No host sees its voltage, so each home keeps to what its curves allow at any within the limits.
void derate_inverters(Case& problem) {
  const Grid& grid = problem.grid;
  int derated = 0;
  double least_share = 1;
  for (const SmartInverter& inverter : grid.inverters) {
    const double sure_kw = sure_output_kw(grid, inverter, grid.limits_at(inverter.bus));
    double& inverter_kw = problem.homes.list[inverter.home].inverter_kw;
    if (sure_kw >= inverter_kw) continue;
    inverter_kw = sure_kw;
    least_share = std::min(least_share, sure_kw / inverter.rated_kva);
    ++derated;
  }
  if (derated == 0) return;
  problem.warnings.push_back(
      fmt::format("no host sees its voltage, so for {} inverter_kw is lowered to what the "
                  "inverter_curves allow "
                  "at any voltage within the limits: as little as {:.0f}% of the rating",
                  counted(derated, "home"), 100 * least_share));
}

bool has_key(const Setting& root, std::string_view section, std::string_view key) {
  const Setting* table = root.find(section);
  return table != nullptr && table->find(key) != nullptr;
}

// Whether a dispatch may need more than the series of a plan.
bool may_have_histories(const Setting& root) {
  const Setting* tariffs = root.find("tariffs");
  const auto has_files = [](const Setting& tariff) {
    return std::ranges::any_of(tariff.items, names_files);
  };
  return has_key(root, "homes", "load_history") || has_key(root, "homes", "pv_history") ||
         (tariffs != nullptr && std::ranges::any_of(tariffs->items, has_files));
}

WholeCase read_whole_case(const fs::path& path, const Overrides& overrides) {
  WholeCase whole{read_overridden(path, overrides)};
  if (!may_have_histories(whole.root)) {
    whole.problem = read_case(path, overrides);
    return whole;
  }
  const CaseReader reader(path, overrides);
  whole.live = reader.live({});
  // An agent has no market.known_until, and its plans must not see what that hides.
  whole.history_until = has_key(whole.root, "market", "known_until")
                            ? read_context(whole.root, FileSystem()).known_until
                            : std::numeric_limits<UnixSeconds>::max();
  try {
    whole.problem = reader.read();
  } catch (const InputError& error) {
    if (!has_key(whole.root, "homes", "load_history")) throw;
    whole.problem = whole.live->problem;
    whole.problem.warnings.push_back(
        fmt::format("the fleet can be dispatched, but not planned: {}", error.what()));
  }
  return whole;
}

// They are of every home, and soon out of date.
void leave_out_own_forecasts(WholeCase& whole) {
  for (const std::string_view key : {"load_forecast_kw", "pv_forecast_kw"}) {
    if (!has_key(whole.root, "dispatch", key)) continue;
    apply_override(whole.root, fmt::format("dispatch.{}=", key));
    whole.problem.warnings.push_back(
        fmt::format("dispatch.{} is not split: give it in the case of each host", key));
  }
}

}  // namespace

SplitOutcome split_case(const fs::path& path, const Overrides& overrides, const fs::path& target,
                        const SplitOptions& options) {
  check_server_options(options.server);
  check_output_folder(target, kUsersFolder);
  const std::string authority = read_authority(options);
  WholeCase whole = read_whole_case(path, overrides);
  const Case& problem = whole.problem;
  derate_inverters(whole.problem);
  leave_out_own_forecasts(whole);
  whole.solar_margin = solar_margin(problem.solar);
  const SiteOrder order = order_by_site(problem.homes.list);
  check_topology(problem.grid, order.sites);
  const std::vector<HostPart> hosts =
      share_out(order.homes, options.hosts.value_or(count(order.homes)));

  AtomicFolder folder(target, kUsersFolder);
  const Credential coordinator = new_credential("coordinator");
  const fs::path centre = folder.path() / "coordinator";
  fs::create_directory(centre);
  finish_case(centre, write_coordinator_part(centre, whole, hosts), coordinator, authority);

  std::vector<Credential> credentials(hosts.size());
  fs::create_directory(folder.path() / "agents");
  parallel_for(count(hosts), [&](int index) {
    const fs::path own = folder.path() / "agents" / hosts[index].name;
    fs::create_directory(own);
    fs::permissions(own, fs::perms::owner_all);
    credentials[index] = new_credential(hosts[index].name);
    finish_case(own, write_agent_part(own, whole, hosts[index], options.reactive_mean),
                credentials[index], authority);
  });
  const std::size_t round_bytes =
      wire::largest_body(count(order.sites) + 2 * count(hosts), problem.horizon.slots);
  write_file(folder.path() / "nats-server.conf",
             server_config(options.server, coordinator, credentials, round_bytes),
             Access::owner_only);
  folder.commit();

  SplitOutcome outcome{.homes = count(order.homes), .warnings = problem.warnings};
  for (const HostPart& host : hosts) outcome.hosts.push_back(host.name);
  return outcome;
}

}  // namespace sunflock::internal
