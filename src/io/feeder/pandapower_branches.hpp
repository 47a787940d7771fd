// The electrical models of pandapower's lines, transformers and impedances.
#pragma once

#include "io/feeder/feeder_builder.hpp"
#include "io/feeder/pandapower_tables.hpp"

namespace sunflock::internal::pandapower {

// Each completes a branch whose name and ends are set.
void model_line(const Element& line, const Network& network, FeederBuilder& builder,
                Branch& branch);
void model_transformer(const Element& transformer, FeederBuilder& builder, Branch& branch);
void model_impedance(const Element& impedance, double to_kv, Branch& branch);
void model_bus_switch(const Element& bus_switch, Branch& branch);

}  // namespace sunflock::internal::pandapower
