#include <thread>
#include <type_traits>

#include "sunflock/errors.hpp"
#include "workflows/distributed/transport/nats/connection.hpp"
#include "workflows/distributed/transport/open_channel.hpp"

namespace sunflock::internal {
namespace {

constexpr std::chrono::milliseconds kWaitToStop{100};

class NatsChannel final : public Channel {
 public:
  NatsChannel(const Endpoint& endpoint, const std::string& address, const std::string& subject)
      : thread_([endpoint, address, subject, box = box_] {
          run_connection(endpoint, address, subject, box);
          box->update([&] { box->has_stopped = true; });
        }) {}

  // A thread that is stuck on a silent server must not hold the process past its time limit.
  ~NatsChannel() override {
    box_->update([&] { box_->is_stopping = true; });
    std::unique_lock lock(box_->mutex);
    if (box_->for_caller.wait_for(lock, kWaitToStop, [&] { return box_->has_stopped; })) {
      thread_.join();
    } else {
      thread_.detach();
    }
  }

  void publish(const std::string& subject, std::string frame) override {
    box_->update([&] {
      if (box_->is_connected) box_->outbox.push_back({subject, std::move(frame)});
    });
  }

  std::optional<Delivery> receive(Instant until) override {
    std::unique_lock lock(box_->mutex);
    box_->for_caller.wait_until(lock, until, [&] { return !box_->inbox.empty(); });
    if (box_->inbox.empty() || now() >= until) return std::nullopt;
    Delivery delivery = std::move(box_->inbox.front());
    box_->inbox.pop_front();
    box_->inbox_bytes -= Mailbox::size_of(delivery);
    return delivery;
  }

  bool flush(Instant until) override {
    box_->update([&] { box_->is_flushed = false; });
    publish("", "");
    std::unique_lock lock(box_->mutex);
    box_->for_caller.wait_until(lock, until,
                                [&] { return box_->is_flushed || !box_->is_connected; });
    return box_->is_flushed;
  }

  std::size_t max_payload() const override { return box_->max_payload; }

 private:
  std::shared_ptr<Mailbox> box_ = std::make_shared<Mailbox>();
  std::thread thread_;
};

}  // namespace

extern "C" SUNFLOCK_API Channel* sunflock_open_nats_channel(const Endpoint& endpoint,
                                                            const std::string& address,
                                                            const std::string& subject) {
  return new NatsChannel(endpoint, address, subject);
}

static_assert(std::is_same_v<decltype(sunflock_open_nats_channel), OpenNatsChannel>);

}  // namespace sunflock::internal
