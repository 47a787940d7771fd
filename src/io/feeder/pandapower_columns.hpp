#pragma once

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/pandapower_tables.hpp"

namespace sunflock::internal::pandapower {

// Whether the reader has a model of this table's elements.
bool is_modelled(std::string_view table);

// Names each column and option that has a value, and is neither read nor known to be harmless.
void warn_of_unused(const Network& network, FeederBuilder& builder);

}  // namespace sunflock::internal::pandapower
