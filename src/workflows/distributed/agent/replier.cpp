#include "workflows/distributed/agent/replier.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/text/limits.hpp"
#include "workflows/distributed/wire/subjects.hpp"

namespace sunflock::internal {

Replier::Replier(Channel& channel, const std::string& host, Log log)
    : channel_(channel), subject_(wire::subject_from(host)), log_(std::move(log)) {}

bool Replier::is_new(const wire::Frame& frame) {
  const wire::Place& place = frame.place;
  if (place.run < last().run && std::exchange(ignored_run_, place.run) != place.run) {
    log_.note(fmt::format("ignoring run {}, which is before {}", place.run, last().run));
  }
  if (place == last() && frame.part == 0) send(channel_, subject_, last_reply_);
  return std::pair(place.run, place.step) > std::pair(last().run, last().step);
}

void Replier::reply(const wire::Place& place, wire::Body body) {
  last_reply_ = wire::encode({place, std::move(body)});
  send(channel_, subject_, last_reply_);
  last_time_ = channel_.now();
}

void Replier::say(const wire::Place& place, wire::Body body) {
  send(channel_, subject_, wire::encode({place, std::move(body)}));
}

void check_terms(UnixSeconds start, int slots, int slot_minutes, double patience_s) {
  constexpr UnixSeconds kLatestStart = 7'000'000'000;  // In the year 2191.
  constexpr int kDayMinutes = 1440;
  if (start < 0 || start > kLatestStart || slots < 1 || slots > limits::kSlots ||
      slot_minutes < 1 || slot_minutes > kDayMinutes) {
    throw wire::Refusal(fmt::format("no horizon has {} slots of {} minutes from Unix time {}",
                                    slots, slot_minutes, start));
  }
  if (patience_s <= 0) throw wire::Refusal("patience_s must be above 0");
}

}  // namespace sunflock::internal
