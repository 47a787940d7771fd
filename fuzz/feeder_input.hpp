// What the targets of the feeder readers share.
#pragma once

#include <cmath>
#include <cstdlib>
#include <string>

#include "io/feeder/formats.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {

inline bool is_sound(const Feeder& feeder) {
  const auto is_bus = [&](int bus) { return bus >= 0 && bus < count(feeder.buses); };
  bool sound = true;
  for (const Branch& branch : feeder.branches) {
    sound = sound && is_bus(branch.from) && is_bus(branch.to) && branch.phases != Phases::none &&
            !std::isnan(std::abs(branch.series_ohm.balanced));
  }
  for (const Load& load : feeder.loads) {
    sound = sound && is_bus(load.bus) && (load.shape.empty() || load.shape_minutes > 0);
  }
  for (const Shunt& shunt : feeder.shunts) sound = sound && is_bus(shunt.bus);
  for (const Source& source : feeder.sources) sound = sound && is_bus(source.bus);
  return sound;
}

// `read` takes the decoded text. What it gives must stay sound when the source is moved.
template <class Read>
int fuzz_feeder(std::string bytes, Read read) try {
  FeederFile file = read(decode_text("feeder", std::move(bytes)));
  if (!is_sound(file.feeder)) std::abort();
  apply_options({.base_kv = 0.4, .source_bus = "2"}, "feeder", file);
  if (!is_sound(file.feeder)) std::abort();
  return 0;
} catch (const InputError&) {
  return 0;
}

}  // namespace sunflock::internal
