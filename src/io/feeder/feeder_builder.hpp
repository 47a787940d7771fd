// What the readers of all formats share: named buses, checks on values, and warnings.
#pragma once

#include <map>
#include <numbers>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/feeder/read_feeder.hpp"

namespace sunflock::internal {

inline constexpr const char* kConstantPowerRemark =
    "these loads depend on the voltage in the file, and are taken as constant power";
inline constexpr const char* kEarthedRemark =
    "on three phases, the low side of these transformers is taken as earthed";
inline constexpr const char* kIdleRemark =
    "these meters, protective devices and controls do not act";
inline constexpr const char* kNoZeroSequenceRemark =
    "these lines have no zero-sequence impedance (r0, x0), so their neutral is taken to have none, "
    "and a home on one phase may move its voltage up to twice as far as is shown";

// Whether one of the words between the spaces is this one.
bool lists_word(std::string_view spaced_words, std::string_view word);

// Throws InputError: "<origin>: <problem>".
[[noreturn]] void refuse(std::string_view origin, std::string_view problem);

inline double radians_of(double degrees) { return degrees * std::numbers::pi / 180; }

// The phase current of a three-phase rating. No rating is written as zero.
inline double rated_amperes(double kva, double kv) {
  return kva > 0 ? kva / (std::numbers::sqrt3 * kv) : kNoLimit;
}

// What a branch that is open at its other end draws from `bus`, one of its own.
Shunt open_ended_shunt(const Branch& branch, int bus, double to_kv);

class FeederBuilder {
 public:
  FeederBuilder(std::string file_name, std::string format);

  const std::string& file_name() const { return file_name_; }
  Feeder& feeder() { return file_.feeder; }
  Bus& bus(int index) { return file_.feeder.buses[index]; }

  // `key` is what the file's elements refer to the bus by.
  std::optional<int> find_bus(const std::string& key) const;
  int find_or_add_bus(const std::string& key, std::string_view name, double base_kv = 0);

  void add(Branch branch);
  void add(Load load, std::string_view origin);
  void add(const Shunt& shunt, std::string_view origin);
  void add(const Source& source, std::string_view origin);
  void limit_voltage(int bus, std::optional<double> min_pu, std::optional<double> max_pu);

  // All items with the same remark share one warning.
  void warn(const std::string& remark, std::string item = {});
  void warn_on_three_phases(const std::string& remark, std::string item);
  void note_neutral_wires() { file_.has_neutral_wires = true; }

  FeederFile finish() &&;

 private:
  struct VoltageLimit {
    int bus = 0;
    std::optional<double> min_pu;
    std::optional<double> max_pu;
  };

  using ItemsByRemark = std::map<std::string, std::vector<std::string>>;

  void settle_voltage_limits();
  void add_warnings(const ItemsByRemark& remarks, std::vector<std::string>& warnings) const;

  std::string file_name_;
  FeederFile file_;
  std::unordered_map<std::string, int> bus_by_key_;
  std::vector<VoltageLimit> voltage_limits_;
  ItemsByRemark items_by_remark_;
  ItemsByRemark three_phase_items_;
};

}  // namespace sunflock::internal
