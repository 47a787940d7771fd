#include "io/feeder/feeder_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

bool is_finite(Complex value) { return std::isfinite(value.real()) && std::isfinite(value.imag()); }

bool is_finite(const Coupled& value) {
  return is_finite(value.balanced) && std::ranges::all_of(value.phases, [](const auto& row) {
           return std::ranges::all_of(row, [](Complex cell) { return is_finite(cell); });
         });
}

bool is_finite_and_positive(double value) { return value > 0 && std::isfinite(value); }

}  // namespace

void refuse(std::string_view origin, std::string_view problem) {
  throw InputError(fmt::format("{}: {}", origin, problem));
}

bool lists_word(std::string_view spaced_words, std::string_view word) {
  for (std::size_t at = 0; at < spaced_words.size();) {
    const std::size_t end = std::min(spaced_words.find(' ', at), spaced_words.size());
    if (spaced_words.substr(at, end - at) == word) return true;
    at = end + 1;
  }
  return false;
}

Shunt open_ended_shunt(const Branch& branch, int bus, double to_kv) {
  const Complex half = branch.shunt_siemens.balanced / 2.0;
  const Complex siemens = half + half / (1.0 + half * branch.series_ohm.balanced);
  const double kv = bus == branch.from ? to_kv / branch.tap : to_kv;
  const double share = phase_count(branch.phases) / 3.0;
  return {bus, branch.phases, std::conj(siemens) * 1e3 * kv * kv * share};
}

FeederBuilder::FeederBuilder(std::string file_name, std::string format)
    : file_name_(std::move(file_name)) {
  file_.format = std::move(format);
}

std::optional<int> FeederBuilder::find_bus(const std::string& key) const {
  const auto found = bus_by_key_.find(key);
  if (found == bus_by_key_.end()) return std::nullopt;
  return found->second;
}

int FeederBuilder::find_or_add_bus(const std::string& key, std::string_view name, double base_kv) {
  const auto [entry, is_new] = bus_by_key_.try_emplace(key, count(feeder().buses));
  if (is_new) {
    if (entry->second == limits::kBuses) {
      refuse(file_name_, fmt::format("a feeder may have at most {} buses", limits::kBuses));
    }
    feeder().buses.push_back({std::string(name), base_kv});
  }
  return entry->second;
}

void FeederBuilder::add(Branch branch) {
  const auto require = [&](bool holds, std::string_view problem) {
    if (!holds) refuse(branch.origin, fmt::format("{} {}", in_quotes(branch.name), problem));
  };
  require(is_finite(branch.series_ohm) && is_finite(branch.shunt_siemens),
          "has an impedance that is not a finite number");
  require(branch.series_ohm.balanced.real() >= 0, "has a negative resistance");
  require(is_finite_and_positive(branch.tap) && std::isfinite(branch.shift_degrees),
          "needs a ratio above 0 and a finite phase shift");
  require(branch.rating_a > 0, "needs a rating above 0");
  require(count(feeder().branches) < 2 * limits::kBuses, "is past the limit on branches");
  feeder().branches.push_back(std::move(branch));
}

void FeederBuilder::add(Load load, std::string_view origin) {
  const bool has_finite_shape =
      std::ranges::all_of(load.shape, [](double factor) { return std::isfinite(factor); });
  if (!is_finite(load.kva) || !has_finite_shape) {
    refuse(origin, fmt::format("the power of {} is not a finite number", in_quotes(load.name)));
  }
  feeder().loads.push_back(std::move(load));
}

void FeederBuilder::add(const Shunt& shunt, std::string_view origin) {
  if (!is_finite(shunt.kva)) refuse(origin, "the shunt's power is not a finite number");
  if (shunt.kva != 0.0) feeder().shunts.push_back(shunt);
}

void FeederBuilder::add(const Source& source, std::string_view origin) {
  if (!is_finite_and_positive(source.voltage_pu) || !is_finite(source.impedance_ohm)) {
    refuse(origin, "a source needs a voltage above 0 and a finite impedance");
  }
  feeder().sources.push_back(source);
}

void FeederBuilder::limit_voltage(int bus, std::optional<double> min_pu,
                                  std::optional<double> max_pu) {
  voltage_limits_.push_back({bus, min_pu, max_pu});
}

void FeederBuilder::warn(const std::string& remark, std::string item) {
  std::vector<std::string>& items = items_by_remark_[remark];
  if (!item.empty()) items.push_back(std::move(item));
}

void FeederBuilder::warn_on_three_phases(const std::string& remark, std::string item) {
  three_phase_items_[remark].push_back(std::move(item));
}

void FeederBuilder::add_warnings(const ItemsByRemark& remarks,
                                 std::vector<std::string>& warnings) const {
  for (const auto& [remark, items] : remarks) {
    warnings.push_back(fmt::format("{}: {}{}{}", file_name_, remark, items.empty() ? "" : ": ",
                                   short_list(items)));
  }
}

void FeederBuilder::settle_voltage_limits() {
  std::vector<bool> is_source(feeder().buses.size());
  for (const Source& source : feeder().sources) is_source[source.bus] = true;
  for (const auto& [bus, min_pu, max_pu] : voltage_limits_) {
    if (is_source[bus]) continue;
    if (min_pu && min_pu == max_pu) {
      warn("voltage limits that leave no range are not used, at buses", feeder().buses[bus].name);
      continue;
    }
    if (min_pu && is_finite_and_positive(*min_pu)) {
      file_.voltage_min_pu = std::max(file_.voltage_min_pu.value_or(0), *min_pu);
    }
    if (max_pu && is_finite_and_positive(*max_pu)) {
      file_.voltage_max_pu = std::min(file_.voltage_max_pu.value_or(kNoLimit), *max_pu);
    }
  }
  if (file_.voltage_min_pu.value_or(0) >= file_.voltage_max_pu.value_or(kNoLimit)) {
    warn("no voltage lies within the limits of every bus, so the file's limits are not used");
    file_.voltage_min_pu = file_.voltage_max_pu = std::nullopt;
  }
}

FeederFile FeederBuilder::finish() && {
  for (const Bus& each : feeder().buses) {
    if (is_finite_and_positive(each.base_kv)) continue;
    refuse(file_name_, fmt::format("bus {} has a base voltage of {} kV, which must be above 0",
                                   in_quotes(each.name), each.base_kv));
  }
  settle_voltage_limits();
  add_warnings(items_by_remark_, file_.warnings);
  add_warnings(three_phase_items_, file_.three_phase_warnings);
  return std::move(file_);
}

}  // namespace sunflock::internal
