#include "net/tcp.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <strings.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <set>
#include <system_error>

#include "fnf/error.h"

namespace fnf::net {
namespace {

constexpr int kSocketFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;
constexpr int kKeepAliveSeconds = 5;
// A peer that has acknowledged nothing for this long, data or keep-alive, counts as dead. So does
// one that has read nothing for this long while data waits for it.
constexpr int kSilenceMillisecondsMax = 20'000;

sockaddr* raw_address(Endpoint& endpoint) { return reinterpret_cast<sockaddr*>(&endpoint.storage); }

const sockaddr* raw_address(const Endpoint& endpoint) {
  return reinterpret_cast<const sockaddr*>(&endpoint.storage);
}

void set_port(Endpoint& endpoint, std::uint16_t port) {
  if (endpoint.storage.ss_family == AF_INET) {
    reinterpret_cast<sockaddr_in&>(endpoint.storage).sin_port = htons(port);
  } else {
    reinterpret_cast<sockaddr_in6&>(endpoint.storage).sin6_port = htons(port);
  }
}

template <class Value>
void set_option(int socket, int level, int option, Value value) {
  ::setsockopt(socket, level, option, &value, sizeof(value));
}

// Accepted sockets inherit these options from their listener.
Descriptor open_socket(const Endpoint& endpoint) {
  Descriptor socket(::socket(endpoint.storage.ss_family, SOCK_STREAM | kSocketFlags, 0));
  if (!socket) return socket;
  // Outgoing sockets too: one that happens to get a replica's port, or lingers on it in TIME_WAIT,
  // would otherwise keep that replica from listening.
  set_option(socket.get(), SOL_SOCKET, SO_REUSEADDR, 1);
  set_option(socket.get(), IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(socket.get(), SOL_SOCKET, SO_KEEPALIVE, 1);
  set_option(socket.get(), IPPROTO_TCP, TCP_KEEPIDLE, kKeepAliveSeconds);
  set_option(socket.get(), IPPROTO_TCP, TCP_KEEPINTVL, kKeepAliveSeconds);
  set_option(socket.get(), IPPROTO_TCP, TCP_USER_TIMEOUT, kSilenceMillisecondsMax);
  return socket;
}

Resolution look_up(const Address& address, int flags) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = AI_NUMERICSERV | flags;
  addrinfo* found = nullptr;
  const int error =
      ::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  if (error != 0) return {.failure = std::string("cannot resolve: ") + ::gai_strerror(error)};

  Resolution resolution;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    Endpoint& endpoint = resolution.endpoints.emplace_back();
    std::memcpy(&endpoint.storage, entry->ai_addr, entry->ai_addrlen);
    endpoint.size = entry->ai_addrlen;
  }
  ::freeaddrinfo(found);
  return resolution;
}

Opened open_listener(const Endpoint& endpoint) {
  Descriptor socket = open_socket(endpoint);
  if (!socket || ::bind(socket.get(), raw_address(endpoint), endpoint.size) != 0 ||
      ::listen(socket.get(), SOMAXCONN) != 0) {
    return {.error = errno};
  }
  return {std::move(socket)};
}

}  // namespace

Address Endpoint::address() const {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  if (::getnameinfo(raw_address(*this), size, host.data(), host.size(), port.data(), port.size(),
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    return {};
  }
  return {host.data(), static_cast<std::uint16_t>(std::stoul(port.data()))};
}

bool Endpoint::is_loopback() const {
  if (storage.ss_family == AF_INET) {
    const in_addr host = reinterpret_cast<const sockaddr_in&>(storage).sin_addr;
    return ntohl(host.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  const in6_addr& host = reinterpret_cast<const sockaddr_in6&>(storage).sin6_addr;
  return storage.ss_family == AF_INET6 && IN6_IS_ADDR_LOOPBACK(&host);
}

Resolution parse_numeric(const Address& address) { return look_up(address, AI_NUMERICHOST); }

Resolution resolve(const Address& address) { return look_up(address, 0); }

Resolution resolve_for_listening(const Address& address) {
  if (::strcasecmp(address.host.c_str(), "localhost") != 0) return resolve(address);
  Resolution both = parse_numeric({"127.0.0.1", address.port});
  for (const Endpoint& endpoint : parse_numeric({"::1", address.port}).endpoints)
    both.endpoints.push_back(endpoint);
  return both;
}

std::vector<Descriptor> listen_on_all(const Address& address) {
  Resolution resolution = resolve_for_listening(address);
  std::string failure = resolution.failure;
  std::vector<Descriptor> sockets;
  std::set<std::string> hosts;  // A hosts file may list an address twice.
  for (Endpoint& endpoint : resolution.endpoints) {
    if (!hosts.insert(endpoint.address().host).second) continue;
    if (!sockets.empty()) set_port(endpoint, local_address(sockets.front().get()).port);
    Opened opened = open_listener(endpoint);
    if (opened.descriptor) {
      sockets.push_back(std::move(opened.descriptor));
      continue;
    }
    failure = error_text(opened.error);
    // Otherwise two servers could share one name and port unnoticed.
    if (opened.error == EADDRINUSE)
      throw Error("cannot listen on " + address.text() + ": " + failure);
  }
  if (sockets.empty()) throw Error("cannot listen on " + address.text() + ": " + failure);
  return sockets;
}

Descriptor listen_on(const Address& address) { return std::move(listen_on_all(address).front()); }

Opened accept_from(int listener, Endpoint& caller) {
  Descriptor socket(::accept4(listener, raw_address(caller), &caller.size, kSocketFlags));
  if (!socket) return {.error = errno};
  return {std::move(socket)};
}

void tolerate_slow_reader(int socket) { set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, 0); }

Opened begin_connect(const Endpoint& endpoint) {
  Descriptor socket = open_socket(endpoint);
  if (!socket || (::connect(socket.get(), raw_address(endpoint), endpoint.size) != 0 &&
                  errno != EINPROGRESS)) {
    return {.error = errno};
  }
  return {std::move(socket)};
}

int finish_connect(int socket) {
  int error = 0;
  socklen_t size = sizeof(error);
  if (::getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size) != 0) return errno;
  if (error != 0) return error;

  Endpoint peer;
  if (::getpeername(socket, raw_address(peer), &peer.size) != 0) return errno;
  if (peer.address() != local_address(socket)) return 0;
  // Nobody listens there, the kernel gave us that very port, and TCP joined the socket to itself.
  // Closing with a reset leaves no TIME_WAIT behind.
  set_option(socket, SOL_SOCKET, SO_LINGER, linger{.l_onoff = 1, .l_linger = 0});
  return ECONNREFUSED;
}

Address local_address(int socket) {
  Endpoint local;
  if (::getsockname(socket, raw_address(local), &local.size) != 0) return {};
  return local.address();
}

std::string error_text(int error) { return std::generic_category().message(error); }

}  // namespace fnf::net
