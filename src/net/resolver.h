#pragma once

#include <functional>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

#include "net/reactor.h"
#include "net/tcp.h"

namespace fnf::net {

// Looks up one address, again and again, without blocking the loop.
class Resolver {
 public:
  Resolver(Reactor& reactor, Address address, std::function<void(Resolution)> resolved)
      : address_(std::move(address)), finished_(reactor, [this, resolved = std::move(resolved)] {
          resolved(std::move(*result_));
        }) {}

  // Loop thread only, and not while a look-up is under way. `resolved` runs in a later task.
  void start() {
    *result_ = parse_numeric(address_);
    if (!result_->endpoints.empty()) return finished_.signal();
    // A look-up cannot be interrupted. On a detached thread of its own, a slow one delays neither
    // other peers nor shutdown, as it would on Asio's single resolver thread.
    try {
      std::thread([address = address_, result = result_, finish = finished_.signaller()] {
        *result = resolve(address);
        finish();
      }).detach();
    } catch (const std::system_error& error) {
      result_->failure = "cannot resolve: " + error.code().message();
      finished_.signal();
    }
  }

 private:
  const Address address_;
  std::shared_ptr<Resolution> result_ = std::make_shared<Resolution>();
  Wakeup finished_;
};

}  // namespace fnf::net
