#pragma once

#include <functional>

#include "net/reactor.h"
#include "net/tcp.h"

namespace fnf::net {

// Accepts the callers of a listening socket, a few in each turn of the loop.
class Listener {
 public:
  struct Handlers {
    std::function<void(Descriptor, const Endpoint& caller)> accepted;
    std::function<void(int error)> failed;  // May be empty. The listener tries again by itself.
  };

  // On any thread.
  Listener(Reactor& reactor, Descriptor listening, int per_turn, Handlers handlers)
      : address_(local_address(listening.get())),
        socket_(reactor, std::move(listening)),
        per_turn_(per_turn),
        handlers_(std::move(handlers)),
        pause_(reactor) {}

  [[nodiscard]] const Address& address() const { return address_; }

  // On the loop's thread.
  void start();
  // Accepts at once all the callers that wait. On the loop's thread.
  void accept_waiting() { accept_some(SOMAXCONN); }

  [[nodiscard]] int socket() const { return socket_.number(); }

 private:
  void accept_some(int most);

  const Address address_;
  Socket socket_;
  const int per_turn_;
  const Handlers handlers_;
  Timer pause_;
};

}  // namespace fnf::net
