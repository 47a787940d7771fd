#include "io/feeder/feeder_edits.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>

namespace sunflock::internal {
namespace {

constexpr double kMostCouplerShare = 0.01;
constexpr int kMostCoupledBuses = 32;

void for_each_bus(Branch& branch, const auto& visit) { visit(branch.from), visit(branch.to); }
void for_each_bus(Shunt& shunt, const auto& visit) { visit(shunt.bus); }
void for_each_bus(Load& load, const auto& visit) { visit(load.bus); }
void for_each_bus(Source& source, const auto& visit) { visit(source.bus); }
void for_each_bus(Regulator& regulator, const auto& visit) {
  for (VoltageSensor& sensor : regulator.sensors) visit(sensor.bus);
}
void for_each_bus(SwitchedCapacitor& bank, const auto& visit) {
  visit(bank.bus);
  if (bank.branch >= 0) visit(bank.meter_bus);
  for (VoltageSensor& sensor : bank.sensors) visit(sensor.bus);
}

void for_each_list(Feeder& feeder, const auto& visit) {
  visit(feeder.branches), visit(feeder.shunts), visit(feeder.loads), visit(feeder.sources);
  visit(feeder.regulators), visit(feeder.capacitors);
}

template <class Element>
void move_to_end(std::vector<Element>& from, std::vector<Element>& to) {
  to.insert(to.end(), std::make_move_iterator(from.begin()), std::make_move_iterator(from.end()));
}

// The branches at each bus.
class Incidence {
 public:
  explicit Incidence(const Feeder& feeder)
      : first_(feeder.buses.size() + 1), branches_(2 * feeder.branches.size()) {
    for (const Branch& branch : feeder.branches) ++first_[branch.from], ++first_[branch.to];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    for (int index = count(feeder.branches) - 1; index >= 0; --index) {
      branches_[--first_[feeder.branches[index].from]] = index;
      branches_[--first_[feeder.branches[index].to]] = index;
    }
  }

  std::span<const int> at(int bus) const {
    return std::span(branches_).subspan(first_[bus], first_[bus + 1] - first_[bus]);
  }

 private:
  std::vector<int> first_;
  std::vector<int> branches_;
};

double size_pu(const Feeder& feeder, const Branch& branch) {
  const double kv = feeder.buses[branch.to].base_kv;
  return std::abs(branch.series_ohm.balanced) / (kv * kv);
}

// The buses that three-phase lines join to this one, within so much impedance. It comes first.
std::vector<int> coupled_buses(const Feeder& feeder, const Incidence& incidence, int bus,
                               double most_pu) {
  std::vector<int> buses{bus};
  std::vector<double> distances_pu{0};
  for (int next = 0; next < count(buses) && count(buses) < kMostCoupledBuses; ++next) {
    for (const int index : incidence.at(buses[next])) {
      const Branch& line = feeder.branches[index];
      if (line.is_transformer || line.phases != Phases::abc || !line.coils.empty()) continue;
      const int other = line.from == buses[next] ? line.to : line.from;
      const double distance_pu = distances_pu[next] + size_pu(feeder, line);
      if (distance_pu > most_pu || std::ranges::count(buses, other) > 0) continue;
      buses.push_back(other);
      distances_pu.push_back(distance_pu);
    }
  }
  return buses;
}

Phases phases_passed(const Branch& branch, bool forwards, Phases fed) {
  if (branch.coils.empty()) return fed & branch.phases;
  Phases passed = Phases::none;
  for (const Coil& coil : branch.coils) {
    const Phases needed = phases_with(forwards ? coil.from : coil.to);
    if ((needed & fed) == needed) passed = passed | phases_with(forwards ? coil.to : coil.from);
  }
  return passed;
}

}  // namespace

void keep_buses(const std::vector<bool>& is_kept, Feeder& feeder) {
  std::vector<int> new_bus(is_kept.size(), -1);
  std::vector<Bus> buses;
  for (int bus = 0; bus < count(is_kept); ++bus) {
    if (!is_kept[bus]) continue;
    new_bus[bus] = count(buses);
    buses.push_back(std::move(feeder.buses[bus]));
  }
  feeder.buses = std::move(buses);
  std::vector<int> new_branch;
  new_branch.reserve(feeder.branches.size());
  int branches = 0;
  for (const Branch& branch : feeder.branches) {
    new_branch.push_back(is_kept[branch.from] && is_kept[branch.to] ? branches++ : -1);
  }
  std::erase_if(feeder.regulators,
                [&](const Regulator& each) { return new_branch[each.branch] < 0; });
  for (Regulator& regulator : feeder.regulators) regulator.branch = new_branch[regulator.branch];

  // A bank whose relay is cut away keeps the steps that it has.
  std::erase_if(feeder.capacitors, [&](SwitchedCapacitor& bank) {
    bool is_whole = bank.branch < 0 || new_branch[bank.branch] >= 0;
    for_each_bus(bank, [&](int bus) { is_whole = is_whole && is_kept[bus]; });
    if (is_whole) return false;
    const double kvar =
        std::accumulate(bank.step_kvar.begin(), bank.step_kvar.begin() + bank.steps_on, 0.0);
    feeder.shunts.push_back({bank.bus, bank.phases, {0, -kvar}, bank.between_phases});
    return true;
  });
  for (SwitchedCapacitor& bank : feeder.capacitors) {
    if (bank.branch >= 0) bank.branch = new_branch[bank.branch];
  }
  for_each_list(feeder, [&](auto& elements) {
    for (auto& element : elements) for_each_bus(element, [&](int& bus) { bus = new_bus[bus]; });
    std::erase_if(elements, [](auto& element) {
      bool is_cut = false;
      for_each_bus(element, [&](int bus) { is_cut = is_cut || bus < 0; });
      return is_cut;
    });
  });
}

void append_feeder(Feeder part, const std::string& prefix, Feeder& whole) {
  for_each_list(part, [&](auto& elements) {
    for (auto& element : elements) {
      for_each_bus(element, [&](int& bus) { bus += count(whole.buses); });
      if constexpr (requires { element.name; }) element.name.insert(0, prefix);
      if constexpr (requires { element.branch; }) {
        if (element.branch >= 0) element.branch += count(whole.branches);
      }
    }
  });
  for (Bus& bus : part.buses) bus.name.insert(0, prefix);
  move_to_end(part.buses, whole.buses);
  move_to_end(part.branches, whole.branches);
  move_to_end(part.shunts, whole.shunts);
  move_to_end(part.loads, whole.loads);
  move_to_end(part.sources, whole.sources);
  move_to_end(part.regulators, whole.regulators);
  move_to_end(part.capacitors, whole.capacitors);
}

void gather_parallel_transformers(Feeder& feeder) {
  if (std::ranges::count(feeder.branches, true, &Branch::is_transformer) < 2) return;
  const Incidence incidence(feeder);
  for (int index = 0; index < count(feeder.branches); ++index) {
    const Branch& first = feeder.branches[index];
    if (!first.is_transformer || first.phases != Phases::abc) continue;
    const double most_pu = kMostCouplerShare * size_pu(feeder, first);
    const std::vector<int> low_side = coupled_buses(feeder, incidence, first.to, most_pu);
    for (const int bus : low_side) {
      for (const int other_index : incidence.at(bus)) {
        Branch& other = feeder.branches[other_index];
        if (other_index <= index || !other.is_transformer || other.to != bus) continue;
        const std::vector<int> high_side = coupled_buses(feeder, incidence, first.from, most_pu);
        if (std::ranges::count(high_side, other.from) == 0) continue;
        other.from = first.from;
        other.to = first.to;
      }
    }
  }
}

std::vector<std::string> drop_stranded_loads(Feeder& feeder) {
  const Incidence incidence(feeder);
  std::vector<Phases> fed(feeder.buses.size(), Phases::none);
  std::vector<int> waiting;
  for (const Source& source : feeder.sources) {
    fed[source.bus] = Phases::abc;
    waiting.push_back(source.bus);
  }
  while (!waiting.empty()) {
    const int bus = waiting.back();
    waiting.pop_back();
    for (const int index : incidence.at(bus)) {
      const Branch& branch = feeder.branches[index];
      const int other = branch.from == bus ? branch.to : branch.from;
      const Phases now = fed[other] | phases_passed(branch, branch.from == bus, fed[bus]);
      if (std::exchange(fed[other], now) != now) waiting.push_back(other);
    }
  }
  std::vector<std::string> names;
  std::erase_if(feeder.loads, [&](const Load& load) {
    if ((fed[load.bus] & load.phases) != Phases::none) return false;
    names.push_back(load.name);
    return true;
  });
  return names;
}

}  // namespace sunflock::internal
