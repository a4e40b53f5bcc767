#pragma once

#include <functional>
#include <list>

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
  Listener(Reactor& reactor, const Address& address, int per_turn, Handlers handlers);

  // The first of the numeric addresses that it listens on.
  [[nodiscard]] const Address& address() const { return address_; }
  [[nodiscard]] std::vector<int> sockets() const;

  // Only the loop thread may call these two.
  void start();
  // Accepts at once all the callers that wait.
  void accept_waiting();

 private:
  struct Binding {
    Binding(Reactor& reactor, Descriptor listening)
        : socket(reactor, std::move(listening)), pause(reactor) {}

    Socket socket;
    Timer pause;
  };

  void await_callers(Binding& binding);
  void accept_some(Binding& binding, int most);

  Address address_;
  std::list<Binding> bindings_;
  const int per_turn_;
  const Handlers handlers_;
};

}  // namespace fnf::net
