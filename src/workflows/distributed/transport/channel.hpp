// A connection to the other side. Like NATS it may lose messages, so the protocol repeats them.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "model/log.hpp"

namespace sunflock::internal {

using Instant = std::chrono::steady_clock::time_point;

inline Instant instant_now() { return std::chrono::steady_clock::now(); }

// Takes any number of seconds, infinity included.
inline Instant seconds_after(Instant from, double seconds) {
  constexpr double kForEver = 1e9;
  const std::chrono::duration<double> wait(std::clamp(seconds, -kForEver, kForEver));
  return from + std::chrono::duration_cast<Instant::duration>(wait);
}

inline double seconds_between(Instant from, Instant to) {
  return std::chrono::duration<double>(to - from).count();
}

struct Delivery {
  enum class Kind : std::uint8_t {
    message,
    connected,  // For the first time or again. Messages may have been lost before it.
    trouble,    // The content is a line for the log.
    denied,     // The server dropped a message of ours. The content names its subject.
    refused,    // The content says why trying again is of no use.
  };
  Kind kind = Kind::message;
  std::string subject;
  std::string content;
};

class Channel {
 public:
  virtual ~Channel() = default;

  // Never waits. Without a connection the frame is dropped.
  virtual void publish(const std::string& subject, std::string frame) = 0;

  // Nothing once `until` has come, even if more is waiting.
  virtual std::optional<Delivery> receive(Instant until) = 0;

  // Waits until the server has all that was published, the connection is lost, or `until`.
  // Returns whether the server has it.
  virtual bool flush(Instant until) = 0;

  virtual std::size_t max_payload() const = 0;

  virtual Instant now() const { return instant_now(); }
};

}  // namespace sunflock::internal
