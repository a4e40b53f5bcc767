// System calls on TCP sockets. Every socket made here is non-blocking and closed on exec.
#pragma once

#include <sys/socket.h>

#include <string>
#include <vector>

#include "base/address.h"
#include "net/descriptor.h"

namespace fnf::net {

struct Endpoint {
  sockaddr_storage storage{};
  socklen_t size = sizeof(storage);

  [[nodiscard]] Address address() const;
  [[nodiscard]] bool is_loopback() const;
};

struct Resolution {
  std::vector<Endpoint> endpoints;
  std::string failure;  // Why there are none.
};

// Never blocks, and finds nothing for a name.
Resolution parse_numeric(const Address& address);
// May block for as long as the name service takes.
Resolution resolve(const Address& address);

// A socket, or the errno that prevented it.
struct Opened {
  Descriptor descriptor;
  int error = 0;
};

// `localhost` stands for 127.0.0.1 and then ::1, since hosts files and clients disagree about it.
Resolution resolve_for_listening(const Address& address);
// Listens on each of a name's addresses that this host has, all with one port. Throws Error, naming
// the address and the cause, if the host has none or the port is taken on any.
std::vector<Descriptor> listen_on_all(const Address& address);
// The first of those.
Descriptor listen_on(const Address& address);
Opened accept_from(int listener, Endpoint& caller);

// Otherwise a connection ends when its other side has read nothing for 20 s.
void tolerate_slow_reader(int socket);

Opened begin_connect(const Endpoint& endpoint);
// Once the socket is writable: 0 if it is connected, or else an errno.
int finish_connect(int socket);

Address local_address(int socket);
std::string error_text(int error);

}  // namespace fnf::net
