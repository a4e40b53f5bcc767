#include "net/tcp.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include "net/support.h"

namespace fnf::net {
namespace {

bool becomes(const Descriptor& socket, short event) {
  pollfd watched{socket.get(), event, 0};
  return ::poll(&watched, 1, std::chrono::milliseconds(kPatience).count()) == 1;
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

}  // namespace
}  // namespace fnf::net
