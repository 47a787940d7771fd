#include "io/feeder/dss_neutrals.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/feeder/feeder_builder.hpp"
#include "io/text/words.hpp"

namespace sunflock::internal::dss {
namespace {

constexpr double kSolidEarthOhm = 1e-4;

[[noreturn]] void refuse_object(const Object& object, std::string_view problem) {
  refuse(object.origin, fmt::format("{}: {}", in_quotes(object.title()), problem));
}

[[noreturn]] void refuse_second_earth(const Object& object, const Bus& here, const Bus& first) {
  refuse_object(object,
                fmt::format("it earths the neutral wire at bus {}, which is earthed at bus {} too. "
                            "A neutral wire that is earthed in several places is not modelled",
                            in_quotes(here.name), in_quotes(first.name)));
}

}  // namespace

void Neutrals::add_wire(const Object& line, std::array<int, 2> buses, std::array<int, 2> nodes) {
  for (int end = 0; end < 2; ++end) {
    states_[buses[end]].wires.push_back(count(wires_));
    if (nodes[end] != 0) add_customer(buses[end], nodes[end]);
  }
  wires_.push_back({&line, buses, nodes});
}

void Neutrals::add_earth(const Object& object, int bus, Complex ohms) {
  BusState& own = states_[bus];
  const bool is_first = own.earth == nullptr || ohms == 0.0;
  own.earth_ohms = is_first ? ohms : own.earth_ohms * ohms / (own.earth_ohms + ohms);
  own.earth = &object;
}

void Neutrals::add_customer(int bus, int node) {
  int& known = states_[bus].node;
  if (known != 0 && known != node) {
    throw Fault(
        fmt::format("a bus with two neutrals, on nodes {} and {}, is not modelled", known, node));
  }
  known = node;
}

const Neutrals::BusState& Neutrals::state(int bus) const {
  static const BusState plain;
  const auto found = states_.find(bus);
  return found == states_.end() ? plain : found->second;
}

void Neutrals::start_at(const Feed& feed, std::span<const Bus> buses) {
  BusState& own = states_[feed.bus];
  const bool is_earthed = own.earth != nullptr;
  const bool is_solid = is_earthed && std::abs(own.earth_ohms) <= kSolidEarthOhm;
  const bool star_is_neutral = is_neutral(feed.star_node);
  const bool is_used = own.node != 0;
  own.root = feed.bus;
  if (is_earthed || !star_is_neutral) own.earthed_bus = feed.bus;
  if (is_used && !star_is_neutral && !is_earthed) {
    if (own.wires.empty()) return;  // Its customers are refused one by one.
    refuse_object(*wires_[own.wires.front()].line,
                  fmt::format("its neutral wire is neither earthed at bus {} nor joined to the "
                              "star of what feeds that bus",
                              in_quotes(buses[feed.bus].name)));
  }
  own.has_neutral = is_used || is_solid || (star_is_neutral && is_earthed);
  own.is_lifted = is_used && !is_solid;
  if (is_earthed && !is_solid && is_used != star_is_neutral) own.return_ohms = own.earth_ohms;
}

void Neutrals::continue_to(const Feed& feed, const Wire& wire, std::span<const Bus> buses) {
  const int near = wire.buses[0] == feed.parent ? 0 : 1;
  const BusState& parent = states_[feed.parent];
  BusState& own = states_[feed.bus];
  if (wire.nodes[near] == 0 ? parent.is_lifted : !parent.has_neutral) {
    refuse_object(*wire.line, fmt::format("its neutral wire is not joined to the neutral that "
                                          "feeds bus {}",
                                          in_quotes(buses[feed.parent].name)));
  }
  own.root = parent.root;
  own.has_neutral = own.is_lifted = true;
  std::optional<int>& earthed_bus = states_[own.root].earthed_bus;
  if (wire.nodes[1 - near] == 0) {
    refuse_second_earth(*wire.line, buses[feed.bus], buses[earthed_bus.value_or(own.root)]);
  }
  if (own.earth == nullptr) return;
  if (earthed_bus) refuse_second_earth(*own.earth, buses[feed.bus], buses[*earthed_bus]);
  earthed_bus = feed.bus;
}

void Neutrals::settle(std::span<const Feed> feeds, std::span<const Bus> buses) {
  if (states_.empty()) return;
  for (const Feed& feed : feeds) {
    const std::vector<int>& wires = state(feed.bus).wires;
    const auto from_parent = std::ranges::find_if(
        wires, [&](int wire) { return std::ranges::count(wires_[wire].buses, feed.parent) > 0; });
    if (from_parent != wires.end()) {
      continue_to(feed, wires_[*from_parent], buses);
    } else if (feed.by_line && is_lifted(feed.parent)) {
      states_[feed.bus].is_lifted = true;
    } else if (states_.contains(feed.bus)) {
      start_at(feed, buses);
    }
  }
}

}  // namespace sunflock::internal::dss
