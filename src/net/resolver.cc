#include "net/resolver.h"

#include <system_error>
#include <thread>
#include <utility>

namespace fnf::net {

Resolver::Resolver(Reactor& reactor, Address address, std::function<void(Resolution)> resolved)
    : address_(std::move(address)), finished_(reactor, [this, resolved = std::move(resolved)] {
        resolved(std::move(*result_));
      }) {}

void Resolver::start() {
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

}  // namespace fnf::net
