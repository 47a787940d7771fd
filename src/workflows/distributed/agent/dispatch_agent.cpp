#include "workflows/distributed/agent/dispatch_agent.hpp"

#include <fmt/core.h>

#include "sunflock/errors.hpp"

namespace sunflock::internal {

std::optional<Ending> DispatchAgent::take(const wire::Frame& frame) {
  const wire::Place& place = frame.place;
  const bool is_opening = frame.kind == wire::kKind<wire::OpenDispatch>;
  const bool is_closing = frame.kind == wire::kKind<wire::Close>;
  if (!is_opening && !is_closing && frame.kind != wire::kKind<wire::Outlook>) {
    throw wire::Refusal(fmt::format("kind {} is not a request", frame.kind));
  }
  if (!replier_.is_new(frame)) return std::nullopt;
  const wire::Place& last = replier_.last();
  const bool follows =
      dispatch_ && place.run == last.run && (is_closing || place.step == last.step + 1);
  if (!is_opening && !follows) {
    if (frame.part == 0) replier_.say(place, wire::Unable{wire::Unable::Reason::out_of_step});
    return std::nullopt;
  }
  std::optional<wire::Message> request =
      assembler_.add(frame, is_opening ? wire::largest_body(0, 0) : dispatch_->largest_request());
  if (!request) return std::nullopt;
  if (is_opening) return open(place, std::get<wire::OpenDispatch>(request->body));
  if (!is_closing) return answer(place, std::get<wire::Outlook>(std::move(request->body)));
  replier_.reply(place, wire::Done{});
  return end();
}

std::optional<Ending> DispatchAgent::open(const wire::Place& place,
                                          const wire::OpenDispatch& terms) {
  check_terms(terms.start, terms.slots, terms.slot_minutes, terms.patience_s);
  if (terms.now < terms.start || terms.now - terms.start >= UnixSeconds{60} * terms.slot_minutes)
    throw wire::Refusal("now is not in the first slot");
  if (terms.price_factor <= 0) throw wire::Refusal("price_factor must be above 0");
  opened_ = instant_now();
  dispatch_.reset();
  has_saved_ = false;
  patience_s_ = terms.patience_s;
  try {
    dispatch_ = std::make_unique<HostDispatch>(files_.read(terms), terms);
  } catch (const InputError& error) {
    replier_.reply(place, wire::Unable{wire::Unable::Reason::bad_input});
    return Ending{.kind = Ending::Kind::bad_input, .cause = error.what()};
  }
  replier_.reply(place, dispatch_->wishes());
  return std::nullopt;
}

std::optional<Ending> DispatchAgent::answer(const wire::Place& place, wire::Outlook outlook) {
  const bool is_final = outlook.is_final;
  dispatch_->take(std::move(outlook));
  if (!is_final) {
    replier_.reply(place, wire::Position{dispatch_->position()});
    return std::nullopt;
  }
  Dispatch made = dispatch_->control();
  made.run = place.run;
  made.seconds = seconds_between(opened_, instant_now());
  if (!has_saved_) std::ranges::for_each(made.warnings, log_.warning);
  wire::Curves curves{made.curves, made.load_kw, made.pv_kw, count(made.homes_on_default)};
  try {
    files_.save(std::move(made));
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& error) {
    replier_.reply(place, wire::Unable{wire::Unable::Reason::cannot_write});
    dispatch_.reset();
    return Ending{.kind = Ending::Kind::cannot_save, .cause = error.what()};
  }
  has_saved_ = true;
  replier_.reply(place, std::move(curves));
  return std::nullopt;
}

std::optional<Instant> DispatchAgent::patient_until() const {
  if (!dispatch_) return std::nullopt;
  return seconds_after(replier_.last_time(), patience_s_);
}

Ending DispatchAgent::end() {
  dispatch_.reset();
  if (has_saved_) return {Ending::Kind::dispatched};
  return {Ending::Kind::left_out, Status::feasible,
          "the dispatch ended with no new controls for this host"};
}

}  // namespace sunflock::internal
