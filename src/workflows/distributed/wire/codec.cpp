#include "workflows/distributed/wire/codec.hpp"

#include <fmt/core.h>

#include <concepts>
#include <type_traits>

#include "workflows/distributed/wire/bytes.hpp"

namespace sunflock::internal::wire {
namespace {

// A Writer sees a body as const, and a Reader does not.
template <class Value, class Type>
concept Is = std::same_as<std::remove_const_t<Value>, Type>;

template <class Empty>
requires std::is_empty_v<Empty>
void fields(auto& /*io*/, Empty& /*body*/) {}

void fields(auto& io, Is<Open> auto& open) {
  io.integer(open.start);
  io.count(open.slots);
  io.count(open.slot_minutes);
  io.flag(open.three_phase);
  io.flag(open.equal_weights);
  io.real(open.patience_s);
  io.integer(open.earlier_run);
  io.count(open.past_slots);
}

// The types of model/fleet.hpp are unpacked by position, so that a field added there does not
// compile until it is on the wire, and in docs/protocol.md.
void fields(auto& io, Is<PriceSignal> auto& signal) {
  auto& [price, penalty, relaxation, restart, modes, mode_pull, turn, turns] = signal;
  io.matrix(price);
  io.series(penalty);
  io.real(relaxation);
  io.flag(restart);
  io.choice(modes, Modes::free);
  io.real(mode_pull);
  io.count(turn);
  io.count(turns);
}

void fields(auto& io, Is<Sums> auto& sums) {
  auto& [grid, movement, bills, wear, relaxed, unfollowable, inexact, changed, unmatched] =
      sums.proposal;
  io.matrix(grid);
  io.series(movement);
  io.real(bills);
  io.real(wear);
  io.real(relaxed);
  io.count(unfollowable);
  io.count(inexact);
  io.count(changed);
  io.count(unmatched);
  io.flag(sums.keeps_as_is);
}

void fields(auto& io, Is<LeastCost> auto& least) {
  auto& [relaxed, fixed] = least;
  io.real(relaxed);
  io.real(fixed);
}

void fields(auto& io, Is<AloneOutcome> auto& alone) {
  auto& [grid, cost, losses, shifted] = alone;
  io.matrix(grid);
  io.real(cost);
  io.real(losses);
  io.real(shifted);
}

void fields(auto& io, Is<std::vector<Site>> auto& sites) {
  io.list(sites, [&io](auto& site) {
    io.text(site.bus);
    io.choice(site.phases, Phases::abc);
  });
}

void fields(auto& io, Is<Outline> auto& outline) {
  io.integer(outline.token);
  fields(io, outline.sites);
  io.series(outline.weight_kw);
  io.count(outline.flexible_homes);
  io.matrix(outline.reactive_kvar);
  fields(io, outline.present);
  io.matrix(outline.past.grid_kw);
  io.real(outline.past.bills);
  io.real(outline.past.wear_cost);
  io.flag(outline.is_unchanged);
}

void fields(auto& io, Is<AskLeastCost> auto& ask) { io.matrix(ask.price_per_kwh); }

void fields(auto& io, Is<Final> auto& final) {
  io.integer(final.token);
  io.choice(final.status, Status::not_converged);
  io.real(final.reward_per_kwh);
  for (auto& allowance_kw : final.allowance_kw) io.matrix(allowance_kw);
}

void fields(auto& io, Is<Unable> auto& unable) {
  io.choice(unable.reason, Unable::Reason::no_earlier_plan);
}

void fields(auto& io, Is<OpenDispatch> auto& open) {
  io.integer(open.start);
  io.count(open.slots);
  io.count(open.slot_minutes);
  io.flag(open.three_phase);
  io.flag(open.shares_feeder);
  io.real(open.patience_s);
  io.integer(open.now);
  io.real(open.price_factor);
}

void fields(auto& io, Is<Wishes> auto& wishes) {
  auto& [sites, groups, peak_var] = wishes.sums;
  io.count(wishes.homes);
  fields(io, sites);
  io.list(groups, [&io](auto& group) {
    auto& [site, is_import, size, homes, watts] = group;
    io.count(site);
    io.flag(is_import);
    io.count(size);
    io.series(homes);
    io.series(watts);
  });
  io.matrix(peak_var);
}

void fields(auto& io, Is<std::vector<PriceStates>> auto& list) {
  io.list(list, [&io](auto& states) {
    auto& [price, chance, next] = states;
    io.singles(price);
    io.singles(chance);
    for (auto& chances : next) io.singles(chances);
  });
}

void fields(auto& io, Is<Outlook> auto& outlook) {
  auto& [slots, all_bands] = outlook.prices;
  io.flag(outlook.is_final);
  for (auto& allowance_kw : outlook.allowance_kw) io.matrix(allowance_kw);
  fields(io, slots);
  io.list(all_bands, [&io](auto& bands) {
    auto& [from, blocks, likely] = bands;
    io.series(from);
    fields(io, blocks);
    io.count(likely);
  });
  io.matrix(outlook.price_per_kwh);
}

void fields(auto& io, Is<Position> auto& position) { io.series(position.grid_kw); }

void fields(auto& io, Is<Curves> auto& curves) {
  io.list(curves.power, [&io](auto& curve) {
    io.list(curve, [&io](auto& point) {
      io.real(point.from_price_per_kwh);
      io.real(point.power_kw);
    });
  });
  io.series(curves.load_kw);
  io.series(curves.pv_kw);
  io.count(curves.homes_on_default);
}

template <std::size_t Index = 0>
Body blank_body(std::size_t kind) {
  if constexpr (Index < std::variant_size_v<Body>) {
    return kind == Index ? Body(std::in_place_index<Index>) : blank_body<Index + 1>(kind);
  } else {
    throw Refusal(fmt::format("its kind, {}, is unknown", kind));
  }
}

}  // namespace

Encoded encode(const Message& message) {
  Writer writer;
  std::visit([&writer](const auto& body) { fields(writer, body); }, message.body);
  return {message.place, static_cast<std::uint16_t>(message.body.index()), writer.take()};
}

Message decode(const Encoded& encoded) {
  Message message{encoded.place, blank_body(encoded.kind)};
  Reader reader(encoded.body);
  std::visit([&reader](auto& body) { fields(reader, body); }, message.body);
  if (!reader.rest().empty()) throw Refusal("there are bytes after its last field");
  return message;
}

// The longest is an Outline, with two values for each site and slot, and a series.
std::size_t largest_body(int sites, int slots) {
  constexpr std::size_t kFixedFields = 1024;
  return kFixedFields + 2 * sizeof(double) * (sites + std::size_t{1}) * (slots + 1);
}

// A site has up to 80 groups of wishes, and a slot's curve or bands take less room than they do.
std::size_t largest_dispatch_body(int sites, int slots) {
  constexpr int kSitesUnlisted = 64;
  return 2 * kWishSizes * largest_body(sites + kSitesUnlisted, slots + 2);
}

void check_shape(const Matrix& values, int rows, int columns, std::string_view field) {
  if (values.rows() == rows && values.columns() == columns) return;
  throw Refusal(fmt::format("{} is {} by {}, not {} by {}", field, values.rows(), values.columns(),
                            rows, columns));
}

void check_size(const Series& values, int size, std::string_view field) {
  if (count(values) == size) return;
  throw Refusal(fmt::format("{} has {} values, not {}", field, values.size(), size));
}

}  // namespace sunflock::internal::wire
