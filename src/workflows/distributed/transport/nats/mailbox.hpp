// What the caller's thread, the connection's thread and libnats's threads share.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <string>

#include "workflows/distributed/transport/channel.hpp"

namespace sunflock::internal {

struct Outgoing {
  std::string subject;  // Empty to ask for a flush.
  std::string frame;
};

struct Mailbox {
  // Past this, messages are dropped, as a network might drop them.
  static constexpr std::size_t kMostInboxBytes = std::size_t{1} << 30;

  // Changes the fields under the lock, and wakes whoever waits.
  template <class Change>
  void update(const Change& change) {
    {
      const std::scoped_lock lock(mutex);
      change();
    }
    for_caller.notify_all();
    for_connection.notify_all();
  }

  void deliver(Delivery delivery) {
    {
      const std::scoped_lock lock(mutex);
      if (delivery.kind == Delivery::Kind::message && inbox_bytes > kMostInboxBytes) return;
      inbox_bytes += size_of(delivery);
      inbox.push_back(std::move(delivery));
    }
    for_caller.notify_all();
  }

  static std::size_t size_of(const Delivery& delivery) {
    return sizeof delivery + delivery.content.size();
  }

  std::mutex mutex;
  std::condition_variable for_caller;
  std::condition_variable for_connection;
  std::deque<Delivery> inbox;
  std::size_t inbox_bytes = 0;
  std::deque<Outgoing> outbox;
  std::deque<std::string> denials;  // The server's words for publishing that it refused.
  bool is_connected = false;
  bool is_closed = false;  // libnats has finished with the present connection.
  bool is_flushed = false;
  bool is_stopping = false;
  bool has_stopped = false;
  std::atomic<std::size_t> max_payload{std::size_t{1} << 20};
};

}  // namespace sunflock::internal
