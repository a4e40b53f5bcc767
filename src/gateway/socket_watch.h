#pragma once

#include <cstdint>
#include <vector>

#include "net/reactor.h"

namespace fnf::gateway {

// Tells which clients have hung up, and whether new ones wait to be accepted, as of this instant.
// The event loop reports both only later, and a hang-up only after all input before it is read.
class SocketWatch {
 public:
  struct Hangup {
    std::uint64_t connection = 0;
    bool reset = false;  // Otherwise the client has closed the connection, or only its own half.
  };

  struct News {
    std::vector<Hangup> hangups;  // In the order in which they happened.
    bool callers_wait = false;
  };

  // `wake` runs on the loop when there may be news. Throws Error.
  SocketWatch(net::Reactor& reactor, net::Task wake);

  // A socket is watched until it is closed. These return false, and set errno, if it cannot be.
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
