#include "net/tcp.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include "fnf/error.h"
#include "net/support.h"

namespace fnf::net {
namespace {

bool becomes(const Descriptor& socket, short event) {
  pollfd watched{socket.get(), event, 0};
  return ::poll(&watched, 1, std::chrono::milliseconds(kTestTimeout).count()) == 1;
}

int option(const Descriptor& socket, int level, int name) {
  int value = 0;
  socklen_t size = sizeof(value);
  ::getsockopt(socket.get(), level, name, &value, &size);
  return value;
}

class Tcp : public testing::Test {
 protected:
  Descriptor listener = listen_on(loopback());
  Descriptor outgoing =
      begin_connect(parse_numeric(local_address(listener.get())).endpoints.at(0)).descriptor;
};

TEST_F(Tcp, BothEndsAreTunedAndClosedOnExec) {
  ASSERT_TRUE(becomes(listener, POLLIN));
  Endpoint caller;
  Descriptor incoming = accept_from(listener.get(), caller).descriptor;
  for (const Descriptor* socket : {&outgoing, &incoming}) {
    EXPECT_NE(option(*socket, IPPROTO_TCP, TCP_NODELAY), 0);
    EXPECT_NE(option(*socket, SOL_SOCKET, SO_KEEPALIVE), 0);
    EXPECT_NE(option(*socket, IPPROTO_TCP, TCP_USER_TIMEOUT), 0);
    EXPECT_EQ(::fcntl(socket->get(), F_GETFD), FD_CLOEXEC);
  }
}

TEST_F(Tcp, AnOutgoingSocketDoesNotKeepAListenerOffItsPort) {
  ASSERT_TRUE(becomes(outgoing, POLLOUT));
  ASSERT_EQ(finish_connect(outgoing.get()), 0);
  EXPECT_TRUE(listen_on(local_address(outgoing.get())));
}

TEST_F(Tcp, ASocketJoinedToItselfCountsAsRefused) {
  const Descriptor socket(::socket(AF_INET, SOCK_STREAM, 0));
  Endpoint own = parse_numeric(loopback()).endpoints.at(0);
  auto* address = reinterpret_cast<sockaddr*>(&own.storage);
  ASSERT_EQ(::bind(socket.get(), address, own.size), 0);
  ASSERT_EQ(::getsockname(socket.get(), address, &own.size), 0);
  if (::connect(socket.get(), address, own.size) != 0) GTEST_SKIP() << "the kernel prevents it";
  EXPECT_EQ(finish_connect(socket.get()), ECONNREFUSED);
}

TEST(Listening, LocalhostMeansBothLoopbacksOnOnePort) {
  const Descriptor probe(::socket(AF_INET6, SOCK_STREAM, 0));
  const sockaddr_in6 any_port{.sin6_family = AF_INET6, .sin6_addr = in6addr_loopback};
  const bool has_ipv6 =
      ::bind(probe.get(), reinterpret_cast<const sockaddr*>(&any_port), sizeof(any_port)) == 0;

  const std::vector<Descriptor> sockets = listen_on_all({"localhost", 0});
  ASSERT_EQ(sockets.size(), has_ipv6 ? 2U : 1U);
  const Address first = local_address(sockets.front().get());
  EXPECT_EQ(first.host, "127.0.0.1");
  if (!has_ipv6) return;
  EXPECT_EQ(local_address(sockets.back().get()), (Address{"::1", first.port}));

  const Descriptor rival = listen_on({"::1", 0});
  EXPECT_THROW(listen_on_all({"localhost", local_address(rival.get()).port}), Error);
}

}  // namespace
}  // namespace fnf::net
