#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/feeder_edits.hpp"
#include "io/feeder/formats.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal {
namespace {

int bus_called(const Feeder& feeder, const std::string& name, const std::string& file_name) {
  auto found = std::ranges::find(feeder.buses, name, &Bus::name);
  if (found == feeder.buses.end()) {
    found = std::ranges::find(feeder.buses, lower_case(name),
                              [](const Bus& bus) { return lower_case(bus.name); });
  }
  if (found == feeder.buses.end()) {
    refuse(file_name, fmt::format("source_bus is {}, but there is no such bus", in_quotes(name)));
  }
  return static_cast<int>(found - feeder.buses.begin());
}

// The buses that `source` reaches without passing to a higher voltage.
std::vector<bool> buses_fed_from(const Feeder& feeder, int source) {
  std::vector<std::vector<int>> neighbours(feeder.buses.size());
  for (const Branch& branch : feeder.branches) {
    neighbours[branch.from].push_back(branch.to);
    neighbours[branch.to].push_back(branch.from);
  }
  std::vector<bool> is_fed(feeder.buses.size());
  is_fed[source] = true;
  for (std::vector<int> waiting{source}; !waiting.empty();) {
    const int bus = waiting.back();
    waiting.pop_back();
    for (const int next : neighbours[bus]) {
      if (is_fed[next] || feeder.buses[next].base_kv > feeder.buses[source].base_kv) continue;
      is_fed[next] = true;
      waiting.push_back(next);
    }
  }
  return is_fed;
}

void move_source(const std::string& name, const std::string& file_name, FeederFile& file) {
  Feeder& feeder = file.feeder;
  const int bus = bus_called(feeder, name, file_name);
  const auto own = std::ranges::find(feeder.sources, bus, &Source::bus);
  if (own != feeder.sources.end() && feeder.sources.size() == 1) return;

  Source source{bus, feeder.sources.empty() ? 1 : feeder.sources.front().voltage_pu};
  if (own != feeder.sources.end()) source = *own;
  feeder.sources = {source};
  const int buses_before = count(feeder.buses);
  keep_buses(buses_fed_from(feeder, bus), feeder);
  if (count(feeder.buses) < buses_before) {
    file.warnings.push_back(
        fmt::format("{}: only the part that bus {} feeds is used: {} of {} buses", file_name,
                    in_quotes(name), feeder.buses.size(), buses_before));
  }
}

// The impedances and the transformers' windings stay as they are.
void rebase_nearest_level(double base_kv, const std::string& file_name, FeederFile& file) {
  Feeder& feeder = file.feeder;
  const double old_kv = std::ranges::min_element(feeder.buses, {}, [&](const Bus& bus) {
                          return std::abs(std::log(bus.base_kv / base_kv));
                        })->base_kv;
  const double ratio = base_kv / old_kv;
  if (std::abs(ratio - 1) < 1e-6) return;

  const auto scale_at = [&](int bus) { return feeder.buses[bus].base_kv == old_kv ? ratio : 1; };
  for (Branch& branch : feeder.branches) branch.tap *= scale_at(branch.to) / scale_at(branch.from);
  for (Shunt& shunt : feeder.shunts) shunt.kva *= std::pow(scale_at(shunt.bus), 2);
  for (SwitchedCapacitor& bank : feeder.capacitors) {
    for (double& kvar : bank.step_kvar) kvar *= std::pow(scale_at(bank.bus), 2);
  }
  for (Bus& bus : feeder.buses) {
    if (bus.base_kv == old_kv) bus.base_kv = base_kv;
  }
  file.warnings.push_back(fmt::format("{}: base_kv puts {:g} kV in place of the file's {:g} kV",
                                      file_name, base_kv, old_kv));
}

}  // namespace

void apply_options(const FeederOptions& options, const std::string& file_name, FeederFile& file) {
  if (file.feeder.buses.empty()) refuse(file_name, "the feeder has no bus in service");
  if (options.source_bus) move_source(*options.source_bus, file_name, file);
  if (options.base_kv) rebase_nearest_level(*options.base_kv, file_name, file);
  for (Source& source : file.feeder.sources) {
    source.voltage_pu = options.source_pu.value_or(source.voltage_pu);
  }
}

}  // namespace sunflock::internal
