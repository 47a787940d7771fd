// The objects that an OpenDSS script builds. Setting one property often changes others, so each
// object takes its properties in the script's order, with the effects that they have in OpenDSS.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "io/feeder/dss_files.hpp"
#include "io/feeder/dss_syntax.hpp"

namespace sunflock::internal::dss {

class Assembly;
struct Circuit;

class Object {
 public:
  virtual ~Object() = default;

  struct Terminal {
    Connection connection;
    int conductors = 0;

    int node(int conductor) const { return connection.node(conductor, conductors); }
  };

  // The parameter's name is the property's full one. False if the object has no use for it.
  virtual bool set(const Parameter& parameter, Circuit& circuit) = 0;
  virtual void end_statement() {}
  virtual void become_like(const Object& other) = 0;

  virtual void fix_voltage_bases() {}
  virtual std::optional<Terminal> terminal(int /*side*/) const { return std::nullopt; }

  // The base voltages are settled after the first of these, and the branches after the second.
  virtual void connect(Assembly& /*assembly*/) const {}
  virtual void add_to(Assembly& /*assembly*/) const {}
  virtual void add_control(Assembly& /*assembly*/) const {}

  std::string title() const { return std::string(kind) + "." + name; }

  std::string_view kind;  // In lower case.
  std::string name;
  std::string origin;
  double base_frequency_hz = 60;
  bool enabled = true;
  std::array<bool, 2> is_open{};                    // For each terminal.
  std::vector<std::string_view> unused_properties;  // Those that are not known to be harmless.
};

template <class Derived>
class ObjectOfKind : public Object {
 public:
  void become_like(const Object& other) final {
    Derived copy = static_cast<const Derived&>(other);
    copy.name = name;
    copy.origin = origin;
    copy.enabled = true;
    copy.is_open = {};
    static_cast<Derived&>(*this) = std::move(copy);
  }

 private:
  ObjectOfKind() = default;
  friend Derived;
};

struct Kind {
  std::string_view name;
  std::unique_ptr<Object> (*make)();
  Vocabulary properties;  // In the order that unnamed values take; empty if they are not checked.
  std::string_view harmless;  // Those that no power flow here depends on, between spaces.
};

template <class Derived>
std::unique_ptr<Object> make_object() {
  return std::make_unique<Derived>();
}

// Each is defined beside its objects.
std::vector<Kind> source_kinds();
std::vector<Kind> line_kinds();
std::vector<Kind> geometry_kinds();
std::vector<Kind> transformer_kinds();
std::vector<Kind> load_kinds();
std::vector<Kind> reactive_kinds();
std::vector<Kind> control_kinds();
std::vector<Kind> unmodelled_kinds();

const Kind& kind_called(std::string_view name);

struct Circuit {
  Object* find(std::string_view kind, std::string_view name) const;
  Object& get(std::string_view kind, std::string_view name) const;
  Object& find_or_add(const Kind& kind, std::string_view name, const std::string& origin);

  // Sets the properties of one statement.
  void edit(Object& object, std::span<const Parameter> parameters);

  Files* files = nullptr;
  std::vector<std::unique_ptr<Object>> objects;
  std::unordered_map<std::string, Object*> object_by_title;  // In lower case.
  double base_frequency_hz = 60;
  double frequency_hz = 60;
  double load_multiplier = 1;
  double generation_multiplier = 1;
  double price_signal = 25;
  bool controls_act = true;
  bool has_controls = false;
  std::string earth_model = "deri";
  std::vector<double> voltage_bases_kv;
  std::unordered_map<std::string, std::array<double, 2>> positions;  // By bus, in lower case.
  std::int64_t shape_values = 0;                                     // Read so far.
};

}  // namespace sunflock::internal::dss
