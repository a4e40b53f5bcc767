#include "net/raw_client.h"

#include <gtest/gtest.h>
#include <sys/socket.h>

#include "base/codec.h"
#include "net/support.h"
#include "net/tcp.h"
#include "net/tls_context.h"

namespace fnf::net {

RawClient::RawClient() : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const timeval timeout{.tv_sec = kTestTimeout.count()};
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
  // A fixed size keeps the kernel from absorbing tens of megabytes for a client that does not read.
  const int buffer_bytes = 128 * kKiB;
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof(buffer_bytes));
}

void RawClient::connect(std::uint16_t port) {
  const Endpoint to = parse_numeric(loopback(port)).endpoints.at(0);
  EXPECT_EQ(::connect(socket_.get(), reinterpret_cast<const sockaddr*>(&to.storage), to.size), 0);
}

bool RawClient::shake_hands(const Identity& identity, const std::function<void(SSL*)>& adjust) {
  ssl_.reset(SSL_new(identity.context().get()));
  SSL_set_fd(ssl_.get(), socket_.get());
  if (adjust) adjust(ssl_.get());
  return SSL_connect(ssl_.get()) == 1;
}

void RawClient::send_outside_tls(ByteView bytes) {
  EXPECT_EQ(::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL), std::ssize(bytes));
}

void RawClient::send(ByteView bytes) {
  std::size_t written = 0;
  EXPECT_EQ(SSL_write_ex(ssl_.get(), bytes.data(), bytes.size(), &written), 1);
}

void RawClient::send_frame(ByteView frame) {
  Bytes bytes;
  ByteWriter(bytes).u32(static_cast<std::uint32_t>(frame.size())).bytes(frame);
  send(bytes);
}

std::optional<Bytes> RawClient::receive_frame() {
  const std::optional<Bytes> length = receive(4);
  if (!length) return std::nullopt;
  return receive(ByteReader(*length).u32());
}

bool RawClient::hung_up() {
  Bytes buffer(64 * kKiB, '\0');
  for (;;) {
    const ssize_t size = ::recv(socket_.get(), buffer.data(), buffer.size(), 0);
    if (size <= 0) return size == 0 || errno == ECONNRESET;
  }
}

std::optional<Bytes> RawClient::receive(std::size_t size) {
  Bytes bytes(size, '\0');
  for (std::size_t filled = 0, more = 0; filled < size; filled += more) {
    if (SSL_read_ex(ssl_.get(), &bytes[filled], size - filled, &more) != 1) return std::nullopt;
  }
  return bytes;
}

}  // namespace fnf::net
