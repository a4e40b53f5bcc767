#include "net/connector.h"

#include <algorithm>
#include <utility>

namespace fnf::net {
namespace {

constexpr Duration kBackOffMin = std::chrono::milliseconds(10);
constexpr Duration kBackOffMax = std::chrono::milliseconds(250);
// A shorter connection counts as a failed attempt, so that a peer that accepts and then hangs up
// does not get a hundred handshakes a second.
constexpr Duration kHealthyLifetime = std::chrono::seconds(1);

}  // namespace

Connector::Connector(Reactor& reactor, Identity identity, Options options, Handlers handlers)
    : reactor_(reactor),
      identity_(std::move(identity)),
      options_(std::move(options)),
      handlers_(std::move(handlers)),
      resolver_(reactor, options_.address,
                [this](Resolution resolution) { try_endpoints(std::move(resolution)); }),
      timer_(reactor),
      back_off_(kBackOffMin) {}

std::unique_ptr<Connection> Connector::take() {
  taken_at_ = std::chrono::steady_clock::now();
  return std::move(handshaking_);
}

void Connector::redial() {
  if (std::chrono::steady_clock::now() - taken_at_ >= kHealthyLifetime) back_off_ = kBackOffMin;
  back_off();
}

void Connector::try_endpoints(Resolution resolution) {
  untried_ = std::move(resolution.endpoints);
  try_next_endpoint(std::move(resolution.failure));
}

void Connector::try_next_endpoint(std::string last_failure) {
  connecting_.reset();
  while (!untried_.empty()) {
    Opened opened = begin_connect(untried_.front());
    untried_.erase(untried_.begin());
    if (opened.descriptor) {
      connecting_.emplace(reactor_, std::move(opened.descriptor));
      connecting_->when_writable([this] { connected(); });
      return timer_.set(options_.timeout, [this] { try_next_endpoint("connecting timed out"); });
    }
    last_failure = error_text(opened.error);
  }
  fail({.reason = std::move(last_failure)});
}

void Connector::connected() {
  timer_.cancel();
  if (const int error = finish_connect(connecting_->number()); error != 0) {
    return try_next_endpoint(error_text(error));
  }
  Connection::Setup setup{.secured = [this](Connection& connection) { check_key(connection); },
                          .greeted = handlers_.greeted,
                          .ended = [this](Connection&, const Ending& ending) { fail(ending); }};
  handshaking_ =
      std::make_unique<Connection>(reactor_, std::move(*connecting_), options_.address.text(),
                                   identity_, Role::caller, options_.timeout, std::move(setup));
  connecting_.reset();
}

void Connector::check_key(Connection& connection) {
  if (connection.peer_key() == options_.key) return handlers_.secured(connection);
  connection.end({Fault::wrong_key, "answered with the key " + to_hex(view(connection.peer_key())) +
                                        " instead of " + to_hex(view(options_.key))});
}

void Connector::fail(const Ending& ending) {
  handshaking_.reset();
  back_off();
  handlers_.failed(ending);
}

void Connector::back_off() {
  timer_.set(back_off_, [this] { start(); });
  back_off_ = std::min(2 * back_off_, kBackOffMax);
}

}  // namespace fnf::net
