#include "io/feeder/dss_circuit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/feeder/feeder_builder.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

std::vector<Kind> all_kinds() {
  std::vector<Kind> kinds;
  for (const auto group : {source_kinds, line_kinds, geometry_kinds, transformer_kinds, load_kinds,
                           reactive_kinds, control_kinds, unmodelled_kinds}) {
    std::ranges::move(group(), std::back_inserter(kinds));
  }
  return kinds;
}

// `previous` is the place of the property that was set before.
int place_of(const Parameter& parameter, const Kind& kind, int previous) {
  const std::span<const std::string_view> names = kind.properties.names();
  if (parameter.name.empty()) {
    if (previous + 1 == count(names)) parameter.fail("no property is left to take it");
    return previous + 1;
  }
  const int place = kind.properties.find(parameter.name);
  if (place < 0) {
    throw Fault(fmt::format("a {} has no property {}; the nearest is {}", kind.name,
                            in_quotes(parameter.name),
                            nearest_word(lower_case(parameter.name.substr(0, 64)), names)));
  }
  return place;
}

}  // namespace

const Kind& kind_called(std::string_view name) {
  static const std::vector<Kind> kinds = all_kinds();
  const auto found = std::ranges::find(kinds, lower_case(name), &Kind::name);
  if (found == kinds.end())
    throw Fault(fmt::format("{} is not a class of OpenDSS", in_quotes(name)));
  return *found;
}

Object* Circuit::find(std::string_view kind, std::string_view name) const {
  const auto found = object_by_title.find(lower_case(fmt::format("{}.{}", kind, name)));
  return found == object_by_title.end() ? nullptr : found->second;
}

Object& Circuit::get(std::string_view kind, std::string_view name) const {
  Object* object = find(kind, name);
  if (object == nullptr)
    throw Fault(fmt::format("no {} called {} has been defined", kind, in_quotes(name)));
  return *object;
}

Object& Circuit::find_or_add(const Kind& kind, std::string_view name, const std::string& origin) {
  if (Object* known = find(kind.name, name)) return *known;
  if (count(objects) == 2 * limits::kBuses) {
    throw Fault(fmt::format("a circuit may have at most {} objects", 2 * limits::kBuses));
  }
  Object& object = *objects.emplace_back(kind.make());
  object.kind = kind.name;
  object.name = name;
  object.origin = origin;
  object.base_frequency_hz = base_frequency_hz;
  object_by_title.emplace(lower_case(object.title()), &object);
  return object;
}

void Circuit::edit(Object& object, std::span<const Parameter> parameters) {
  const Kind& kind = kind_called(object.kind);
  int place = -1;
  for (Parameter parameter : parameters) {
    const std::string written = lower_case(parameter.name);
    if (kind.properties.names().empty()) {
      parameter.name = written;
    } else {
      place = place_of(parameter, kind, place);
      parameter.name = kind.properties.names()[place];
    }
    if (parameter.name == "like") {
      object.become_like(get(kind.name, parameter.text));
    } else if (parameter.name == "enabled") {
      object.enabled = parameter.truth();
    } else if (parameter.name == "basefreq") {
      object.base_frequency_hz = parameter.positive_number();
    } else {
      std::erase(object.unused_properties, parameter.name);
      if (!object.set(parameter, *this) && !parameter.text.empty() &&
          !lists_word(kind.harmless, parameter.name)) {
        object.unused_properties.push_back(parameter.name);
      }
    }
  }
  object.end_statement();
}

}  // namespace sunflock::internal::dss
