#pragma once

#include <cerrno>
#include <functional>
#include <list>

#include "net/notify.h"
#include "net/reactor.h"
#include "net/tcp.h"

namespace fnf::net {

// Accepts connections on a port, a few in each turn of the loop.
class Listener {
 public:
  struct Handlers {
    std::function<void(Descriptor, const Endpoint& caller)> accepted;
    std::function<void(int error)> failed;  // May be empty. The listener tries again by itself.
  };

  // Binds as listen_on_all() does, or throws Error. Any thread may call this.
  Listener(Reactor& reactor, const Address& address, int per_turn, Handlers handlers)
      : per_turn_(per_turn), handlers_(std::move(handlers)) {
    std::vector<Descriptor> sockets = listen_on_all(address);
    address_ = local_address(sockets.front().get());
    for (Descriptor& socket : sockets) bindings_.emplace_back(reactor, std::move(socket));
  }

  // The first of the numeric addresses that it listens on.
  [[nodiscard]] const Address& address() const { return address_; }

  [[nodiscard]] std::vector<int> sockets() const {
    std::vector<int> numbers;
    for (const Binding& binding : bindings_) numbers.push_back(binding.socket.number());
    return numbers;
  }

  // Only the loop thread may call these two.
  void start() {
    for (Binding& binding : bindings_) await_callers(binding);
  }

  // Accepts at once all the callers that wait.
  void accept_waiting() {
    for (Binding& binding : bindings_) accept_some(binding, SOMAXCONN);
  }

 private:
  struct Binding {
    Binding(Reactor& reactor, Descriptor listening)
        : socket(reactor, std::move(listening)), pause(reactor) {}

    Socket socket;
    Timer pause;
  };

  void await_callers(Binding& binding) {
    binding.socket.when_readable([this, &binding] { accept_some(binding, per_turn_); });
  }

  void accept_some(Binding& binding, int most) {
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

  Address address_;
  std::list<Binding> bindings_;
  const int per_turn_;
  const Handlers handlers_;
};

}  // namespace fnf::net
