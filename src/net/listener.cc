#include "net/listener.h"

#include <cerrno>

#include "net/notify.h"

namespace fnf::net {

Listener::Listener(Reactor& reactor, const Address& address, int per_turn, Handlers handlers)
    : per_turn_(per_turn), handlers_(std::move(handlers)) {
  std::vector<Descriptor> sockets = listen_on_all(address);
  address_ = local_address(sockets.front().get());
  for (Descriptor& socket : sockets) bindings_.emplace_back(reactor, std::move(socket));
}

std::vector<int> Listener::sockets() const {
  std::vector<int> numbers;
  for (const Binding& binding : bindings_) numbers.push_back(binding.socket.number());
  return numbers;
}

void Listener::start() {
  for (Binding& binding : bindings_) await_callers(binding);
}

void Listener::accept_waiting() {
  for (Binding& binding : bindings_) accept_some(binding, SOMAXCONN);
}

void Listener::await_callers(Binding& binding) {
  binding.socket.when_readable([this, &binding] { accept_some(binding, per_turn_); });
}

void Listener::accept_some(Binding& binding, int most) {
  constexpr Duration kPauseAfterFailure = std::chrono::milliseconds(50);
  for (int i = 0; i < most; ++i) {
    Endpoint caller;
    Opened opened = accept_from(binding.socket.number(), caller);
    if (opened.descriptor) {
      handlers_.accepted(std::move(opened.descriptor), caller);
    } else if (opened.error == EAGAIN) {
      break;
    } else if (opened.error != ECONNABORTED && opened.error != EINTR) {
      // The caller stays in the backlog, so the socket stays readable: waiting on it would spin.
      notify(handlers_.failed, opened.error);
      return binding.pause.set(kPauseAfterFailure, [this, &binding] { await_callers(binding); });
    }
  }
  await_callers(binding);
}

}  // namespace fnf::net
