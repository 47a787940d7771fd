// The commands of an OpenDSS script that build or change its circuit.
#pragma once

#include <span>
#include <string_view>

#include "io/feeder/dss_circuit.hpp"
#include "io/feeder/feeder_builder.hpp"

namespace sunflock::internal::dss {

using Parameters = std::span<const Parameter>;

// The command's full name. Throws Fault for an unknown one.
std::string_view command_called(std::string_view word);

// The first of them. Throws Fault if there is none.
const Parameter& first_of(Parameters parameters);

class Commands {
 public:
  Commands(Files& files, FeederBuilder& builder);

  void run(std::string_view command, Parameters parameters, const std::string& origin);

  // A statement that starts with name=value, or with class.name.property=value.
  void assign(Parameters parameters);

  const Circuit& circuit() const { return circuit_; }

 private:
  Object& select(Parameters parameters);
  Object& active();
  void clear();
  void create(Parameters parameters, const std::string& origin);
  void edit(Parameters parameters, const std::string& origin);
  const std::vector<std::unique_ptr<Object>>& every_object();
  std::vector<Object*> matching(std::string_view title, bool is_pattern);
  void operate(Parameters parameters, bool open);
  bool set_circuit_option(const Parameter& option);
  void set_option(const Parameter& written);
  void select_by_name(std::string_view title);
  void solve(const std::string& origin);
  void place_bus(Parameters parameters, bool latitude_first);
  void place_buses(const Parameter& file, bool latitude_first);
  void change_folder(const Parameter& folder);

  Files& files_;
  FeederBuilder& builder_;
  Circuit circuit_;
  Object* active_ = nullptr;
  std::string_view active_kind_;  // Where Set Class has named one since.
  bool is_snapshot_ = true;
  int solves_ = 0;
  double default_frequency_hz_ = 60;
  std::int64_t objects_searched_ = 0;
};

}  // namespace sunflock::internal::dss
