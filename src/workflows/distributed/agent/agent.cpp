#include "workflows/distributed/agent/agent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

using wire::kKind;
using wire::Refusal;
using Reason = wire::Unable::Reason;

constexpr std::array kRequestKinds{kKind<wire::Open>,         kKind<PriceSignal>,
                                   kKind<wire::AskLeastCost>, kKind<wire::Keep>,
                                   kKind<wire::AskAlone>,     kKind<wire::Final>};

void check_open(const wire::Open& open) {
  check_terms(open.start, open.slots, open.slot_minutes, open.patience_s);
  if (open.past_slots >= open.slots || (open.past_slots > 0 && open.earlier_run == 0)) {
    throw Refusal("past_slots must be less than slots, and 0 without an earlier_run");
  }
}

}  // namespace

Agent::Agent(Channel& channel, AgentOptions options)
    : channel_(channel),
      options_(std::move(options)),
      replier_(channel, options_.name, options_.log),
      dispatches_(channel, options_.name, options_.dispatch, options_.log) {}

Ending Agent::serve(double wait_s) {
  const Instant began = channel_.now();
  while (true) {
    const double limit_s = run_ ? std::min(wait_s, patience_s_) : wait_s;
    const Instant heard =
        std::max({began, replier_.last_time(), run_ ? began : dispatches_.last_time()});
    const Instant until = seconds_after(heard, limit_s);
    const std::optional<Instant> dispatch_until = dispatches_.patient_until();
    const auto delivery =
        next_delivery(channel_, std::min(until, dispatch_until.value_or(until)), options_.log);
    if (!delivery) {
      if (dispatch_until) return dispatches_.end();
      const bool was_running = std::exchange(run_, nullptr) != nullptr;
      return {.cause = fmt::format("no word from the coordinator for {:g} s{}", limit_s,
                                   was_running ? " in the middle of a run" : "")};
    }
    if (std::optional<Ending> ending = take(*delivery)) return *ending;
  }
}

std::optional<Ending> Agent::take(const Delivery& delivery) {
  if (delivery.kind == Delivery::Kind::connected) {
    replier_.say({}, wire::Hello{});
    return std::nullopt;
  }
  if (delivery.kind == Delivery::Kind::denied) {
    // Once a reply has got through, the server may only be being reconfigured.
    if (!was_heard_) throw InputError(delivery.content);
    options_.log.warning(delivery.content);
    return std::nullopt;
  }
  try {
    const wire::Frame frame = wire::parse_frame(delivery.content);
    if (!wire::is_of_dispatch(frame.kind)) return take_frame(frame);
    was_heard_ = was_heard_ || frame.kind == kKind<wire::Outlook>;
    return dispatches_.take(frame);
  } catch (const Refusal& refusal) {
    refusals_.add(options_.log, "the coordinator", refusal);
    return std::nullopt;
  }
}

std::optional<Ending> Agent::take_frame(const wire::Frame& frame) {
  const wire::Place& place = frame.place;
  const wire::Place& last = replier_.last();
  if (std::ranges::count(kRequestKinds, frame.kind) == 0 || place.run == 0 || place.step == 0) {
    throw Refusal(fmt::format("kind {} at step {} is not a request", frame.kind, place.step));
  }
  // It comes beside a dispatch, for hosts of version 1 to answer.
  if (frame.kind == kKind<wire::Keep> && place.step == 1) return std::nullopt;
  if (!replier_.is_new(frame)) return std::nullopt;

  // Open and Final do not depend on the requests before them.
  const bool is_running = run_ && place.run == last.run;
  const bool follows = place.step == last.step + 1 || frame.kind == kKind<wire::Final>;
  if (frame.kind != kKind<wire::Open> && !(is_running && follows)) {
    if (frame.part == 0) replier_.say(place, wire::Unable{Reason::out_of_step});
    return std::nullopt;
  }
  const std::optional<wire::Message> request =
      assembler_.add(frame, run_ ? run_->largest_request() : wire::largest_body(0, 0));
  if (!request) return std::nullopt;
  if (!is_running) return open(*request);
  was_heard_ = was_heard_ || place.round > 0;
  run_->check(request->body);
  if (const auto* final = std::get_if<wire::Final>(&request->body)) return close(place, *final);
  replier_.reply(place, run_->answer(*request));
  return std::nullopt;
}

std::optional<Ending> Agent::open(const wire::Message& request) {
  const auto& terms = std::get<wire::Open>(request.body);
  check_open(terms);
  options_.log.note(fmt::format("run {} begins{}", request.place.run,
                                run_ ? ", in place of one that did not finish" : ""));
  run_.reset();
  try {
    run_ = std::make_unique<HostRun>(options_.read_case(terms), terms);
  } catch (const NoEarlierPlan& error) {
    return give_up(request.place, Reason::no_earlier_plan, error.what());
  } catch (const InputError& error) {
    return give_up(request.place, Reason::bad_input, error.what());
  }
  for (const std::string& warning : run_->fleet().warnings()) options_.log.warning(warning);
  if (const std::string& why = run_->fleet().outline().impossible; !why.empty()) {
    return give_up(request.place, Reason::impossible, why);
  }
  patience_s_ = terms.patience_s;
  replier_.reply(request.place, run_->answer(request));
  return std::nullopt;
}

std::optional<Ending> Agent::close(const wire::Place& place, const wire::Final& final) {
  const bool was_never_heard = final.token == 0 && place.kept_step == 0;
  const bool is_ours = final.token == run_->token() || was_never_heard;
  if (!is_ours || (place.kept_step != 0 && !run_->keep(place.kept_step))) {
    replier_.say(place, wire::Unable{Reason::out_of_step});
    return std::nullopt;
  }
  Ending ending{Ending::Kind::saved, final.status};
  if (place.kept_step == 0) {
    ending = {Ending::Kind::left_out, final.status, "the run ended with no plan for this host"};
  } else {
    try {
      options_.save(run_->host_case(), run_->final_plan(place.run, final));
      if (!run_->unsettled().empty()) options_.log.warning(run_->unsettled());
    } catch (const Interrupted&) {
      throw;
    } catch (const Error& error) {
      return give_up(place, Reason::cannot_write, error.what());
    }
  }
  replier_.reply(place, wire::Done{});
  run_.reset();
  return ending;
}

Ending Agent::give_up(const wire::Place& place, Reason reason, std::string cause) {
  Ending::Kind kind = Ending::Kind::bad_input;
  if (reason == Reason::impossible) kind = Ending::Kind::impossible;
  if (reason == Reason::cannot_write) kind = Ending::Kind::cannot_save;
  replier_.reply(place, wire::Unable{reason});
  run_.reset();
  return {.kind = kind, .cause = std::move(cause)};
}

}  // namespace sunflock::internal
