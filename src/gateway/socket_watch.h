#pragma once

#include <cstdint>
#include <vector>

#include "net/reactor.h"

namespace fnf::gateway {

// Tells which clients have hung up, and whether new ones are waiting to be accepted, at the moment
// of the call. The event loop is not enough for ordering commands: it reports both only later, and
// reports a hang-up only after all earlier input has been read.
class SocketWatch {
 public:
  struct Hangup {
    std::uint64_t connection = 0;
    // If false, the client closed the connection normally, or only its own half.
    bool reset = false;
  };

  struct News {
    std::vector<Hangup> hangups;  // In the order in which they happened.
    bool callers_wait = false;
  };

  // `wake` runs on the loop when there may be news. Throws Error.
  SocketWatch(net::Reactor& reactor, net::Task wake);

  // These watch a socket until it is closed. On failure they return false and set errno.
  bool add_listener(int socket);
  bool add_connection(int socket, std::uint64_t id);

  // Reports each hang-up and each new caller once. Loop thread only.
  News take_news();

 private:
  bool add(int socket, std::uint32_t events, std::uint64_t id);

  net::Socket epoll_;
  const net::Task wake_;
};

}  // namespace fnf::gateway
