#include "gateway/socket_watch.h"

#include <sys/epoll.h>

#include <array>
#include <cerrno>
#include <span>

#include "fnf/error.h"
#include "net/tcp.h"

namespace fnf::gateway {
namespace {

constexpr std::uint64_t kListenerId = 0;

net::Descriptor open_epoll() {
  net::Descriptor epoll(::epoll_create1(EPOLL_CLOEXEC));
  if (!epoll) throw Error("cannot watch the gateway's sockets: " + net::error_text(errno));
  return epoll;
}

}  // namespace

SocketWatch::SocketWatch(net::Reactor& reactor, net::Task wake)
    : epoll_(reactor, open_epoll()), wake_(std::move(wake)) {}

bool SocketWatch::add_listener(int socket) { return add(socket, EPOLLIN, kListenerId); }

bool SocketWatch::add_connection(int socket, std::uint64_t id) {
  return add(socket, EPOLLRDHUP, id);
}

bool SocketWatch::add(int socket, std::uint32_t events, std::uint64_t id) {
  epoll_event event{.events = events | EPOLLET, .data = {.u64 = id}};
  return ::epoll_ctl(epoll_.number(), EPOLL_CTL_ADD, socket, &event) == 0;
}

SocketWatch::News SocketWatch::take_news() {
  constexpr int kEventsPerCall = 64;
  News news;
  std::array<epoll_event, kEventsPerCall> events{};
  for (int count = kEventsPerCall; count == kEventsPerCall;) {
    count = std::max(::epoll_wait(epoll_.number(), events.data(), kEventsPerCall, 0), 0);
    for (const epoll_event& event : std::span(events).first(count)) {
      if (event.data.u64 == kListenerId) {
        news.callers_wait = true;
      } else {
        news.hangups.push_back({event.data.u64, (event.events & EPOLLERR) != 0});
      }
    }
  }
  epoll_.when_readable(wake_);
  return news;
}

}  // namespace fnf::gateway
