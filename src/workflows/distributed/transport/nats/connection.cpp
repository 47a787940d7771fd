#include "workflows/distributed/transport/nats/connection.hpp"

#include <nats/nats.h>

#include <algorithm>
#include <chrono>
#include <set>
#include <string_view>
#include <utility>

namespace sunflock::internal {
namespace {

using Kind = Delivery::Kind;

constexpr std::chrono::milliseconds kFirstRetry{20};
constexpr std::chrono::milliseconds kLongestRetry{1000};
constexpr int kStallMs = 10'000;  // For connecting, for a write, and between pings.

template <class Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

// libnats may call back after a connection is closed, so its last callback frees this.
using Closure = std::shared_ptr<Mailbox>;

void on_message(natsConnection* /*connection*/, natsSubscription* /*subscription*/,
                natsMsg* message, void* closure) {
  const Owned<natsMsg> owned(message, natsMsg_Destroy);
  const std::size_t size = natsMsg_GetDataLength(message);
  (*static_cast<Closure*>(closure))
      ->deliver({Kind::message, natsMsg_GetSubject(message),
                 size == 0 ? std::string() : std::string(natsMsg_GetData(message), size)});
}

void on_last_message(void* closure) { delete static_cast<Closure*>(closure); }

void on_closed(natsConnection* /*connection*/, void* closure) {
  const Closure mailbox = *static_cast<Closure*>(closure);
  mailbox->update([&] { mailbox->is_closed = true; });
}

// The default handler prints. Other errors end the connection, or show in subscribe().
void on_error(natsConnection* connection, natsSubscription* /*subscription*/, natsStatus status,
              void* closure) {
  const char* text = nullptr;
  if (status != NATS_NOT_PERMITTED) return;
  natsConnection_GetLastError(connection, &text);
  std::string words = text == nullptr ? "" : text;
  if (words.find("Publish") == std::string::npos) return;
  const Closure mailbox = *static_cast<Closure*>(closure);
  mailbox->update([&] { mailbox->denials.push_back(std::move(words)); });
}

// "(conn.c:733): SSL handshake error: ..." without the place.
std::string last_error(natsStatus status) {
  const char* const text = nats_GetLastError(nullptr);
  const std::string_view whole = text == nullptr ? natsStatus_GetText(status) : text;
  const std::size_t place_end = whole.find("): ");
  return std::string(place_end == std::string_view::npos ? whole : whole.substr(place_end + 3));
}

class Connection {
 public:
  Connection(const Endpoint& endpoint, std::string address, std::string subject, Closure mailbox)
      : endpoint_(endpoint),
        address_(std::move(address)),
        subject_(std::move(subject)),
        mailbox_(std::move(mailbox)) {}

  void run() {
    if (const natsStatus status = make_options(); status != NATS_OK) {
      return mailbox_->deliver({Kind::refused, "", "cannot set up NATS: " + last_error(status)});
    }
    for (auto retry = kFirstRetry;; retry = std::min(2 * retry, kLongestRetry)) {
      if (connect_and_serve()) retry = kFirstRetry;
      std::unique_lock lock(mailbox_->mutex);
      if (mailbox_->for_connection.wait_for(lock, retry, [&] { return mailbox_->is_stopping; })) {
        return;
      }
    }
  }

 private:
  natsStatus make_options() {
    natsOptions* options = nullptr;
    natsStatus status = natsOptions_Create(&options);
    options_.reset(options);
    const auto set = [&](auto setter, auto... values) {
      if (status == NATS_OK) status = setter(options, values...);
    };
    set(natsOptions_SetURL, ("nats://" + address_).c_str());
    set(natsOptions_SetAllowReconnect, false);
    set(natsOptions_SetSendAsap, true);  // Otherwise each message is buffered for a millisecond.
    set(natsOptions_SetTimeout, kStallMs);
    set(natsOptions_SetWriteDeadline, kStallMs);
    set(natsOptions_SetPingInterval, kStallMs);
    set(natsOptions_SetClosedCB, on_closed, &mailbox_);
    set(natsOptions_SetErrorHandler, on_error, &mailbox_);
    if (const Credential& credential = endpoint_.credential; !credential.user.empty()) {
      set(natsOptions_SetUserInfo, credential.user.c_str(), credential.password.c_str());
    }
    if (endpoint_.tls) {
      set(natsOptions_SetSecure, true);
      // Whether libnats checks the name unasked depends on how it was built.
      set(natsOptions_SetExpectedHostname, endpoint_.address.host.c_str());
    }
    if (!endpoint_.ca_file.empty()) {
      set(natsOptions_LoadCATrustedCertificates, endpoint_.ca_file.c_str());
    }
    return status;
  }

  bool connect_and_serve() {
    natsConnection* connection = nullptr;
    const natsStatus status = natsConnection_Connect(&connection, options_.get());
    if (status != NATS_OK) {
      report_failure(status, last_error(status));
      return false;
    }
    const Owned<natsConnection> owned(connection, natsConnection_Destroy);
    const Owned<natsSubscription> subscription = subscribe(connection);
    if (subscription) serve(connection);

    natsConnection_Close(connection);
    std::unique_lock lock(mailbox_->mutex);
    mailbox_->for_connection.wait(lock, [&] { return mailbox_->is_closed; });
    mailbox_->is_closed = false;
    return subscription != nullptr;
  }

  // After the flush, any refusal of the subscription has arrived.
  Owned<natsSubscription> subscribe(natsConnection* connection) {
    natsSubscription* subscription = nullptr;
    auto* const closure = new Closure(mailbox_);
    natsStatus status =
        natsConnection_Subscribe(&subscription, connection, subject_.c_str(), on_message, closure);
    Owned<natsSubscription> owned(subscription, natsSubscription_Destroy);
    if (status == NATS_OK) {
      natsSubscription_SetOnCompleteCB(subscription, on_last_message, closure);
      natsSubscription_SetPendingLimits(subscription, -1, -1);  // The mailbox has the limit.
      status = natsConnection_FlushTimeout(connection, kStallMs);
    } else {
      delete closure;
    }
    const char* text = nullptr;
    if (status == NATS_OK) status = natsConnection_GetLastError(connection, &text);
    if (status == NATS_OK) return owned;
    report_failure(status, text == nullptr ? last_error(status) : text);
    return {nullptr, natsSubscription_Destroy};
  }

  void serve(natsConnection* connection) {
    Mailbox& box = *mailbox_;
    box.max_payload = natsConnection_GetMaxPayload(connection);
    box.update([&] { box.is_connected = true; });
    box.deliver({Kind::connected, "", "connected to " + address_ + (endpoint_.tls ? ", TLS" : "")});
    has_connected_ = true;
    last_trouble_.clear();
    denied_.clear();

    natsStatus status = NATS_OK;
    while (status == NATS_OK) {
      std::unique_lock lock(box.mutex);
      box.for_connection.wait(lock, [&] {
        return box.is_closed || box.is_stopping || !box.outbox.empty() || !box.denials.empty();
      });
      if (!box.denials.empty()) {
        const std::deque<std::string> denials = std::exchange(box.denials, {});
        lock.unlock();
        for (const std::string& words : denials) report_denial(words);
        continue;
      }
      if (box.is_stopping && box.outbox.empty()) return;
      if (box.is_closed) break;
      const Outgoing next = std::move(box.outbox.front());
      box.outbox.pop_front();
      lock.unlock();
      status = transmit(connection, next);
    }
    box.update([&] {
      box.is_connected = false;
      box.outbox.clear();
    });
    box.deliver({Kind::trouble, "", "lost the connection to " + address_ + "; trying again"});
  }

  natsStatus transmit(natsConnection* connection, const Outgoing& next) {
    if (!next.subject.empty()) {
      return natsConnection_Publish(connection, next.subject.c_str(), next.frame.data(),
                                    static_cast<int>(next.frame.size()));
    }
    const natsStatus status = natsConnection_FlushTimeout(connection, kStallMs);
    mailbox_->update([&] { mailbox_->is_flushed = status == NATS_OK; });
    return status;
  }

  // Once for each subject and connection, since requests are repeated.
  void report_denial(const std::string& words) {
    if (!denied_.insert(words).second) return;
    mailbox_->deliver({Kind::denied, "",
                       "the server at " + address_ + " does not let " + endpoint_.credential.user +
                           " publish: " + words});
  }

  // A fault that a retry will not fix; empty for the rest.
  std::string lasting_fault(natsStatus status, const std::string& text) const {
    if (status == NATS_CONNECTION_AUTH_FAILED) return "refused the credential: " + text;
    if (status == NATS_NOT_PERMITTED) {
      return "does not let " + endpoint_.credential.user + " use this case's subjects: " + text;
    }
    if (status == NATS_SECURE_CONNECTION_WANTED) return "does not offer TLS";
    if (status == NATS_SSL_ERROR && text.find(":cert=") != std::string::npos) {
      return "has a certificate that cannot be verified (see nats.ca_file): " + text;
    }
    return "";
  }

  // A refusal after an earlier connection is retried: the server may be being reconfigured.
  void report_failure(natsStatus status, const std::string& text) {
    const std::string fault = lasting_fault(status, text);
    const std::string line =
        "the server at " + address_ + ' ' + (fault.empty() ? "cannot be reached: " + text : fault);
    if (!fault.empty() && !has_connected_) return mailbox_->deliver({Kind::refused, "", line});
    if (std::exchange(last_trouble_, line) == line) return;
    mailbox_->deliver({Kind::trouble, "", line + "; trying again"});
  }

  const Endpoint& endpoint_;
  std::string address_;
  std::string subject_;
  Closure mailbox_;
  Owned<natsOptions> options_{nullptr, natsOptions_Destroy};
  bool has_connected_ = false;
  std::string last_trouble_;
  std::set<std::string> denied_;
};

}  // namespace

void run_connection(const Endpoint& endpoint, const std::string& address,
                    const std::string& subject, const std::shared_ptr<Mailbox>& mailbox) {
  Connection(endpoint, address, subject, mailbox).run();
}

}  // namespace sunflock::internal
