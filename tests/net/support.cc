#include "net/support.h"

#include <gtest/gtest.h>

#include <future>

#include "net/tcp.h"

namespace fnf::net {

void Inbox::add(std::vector<Frame> received) {
  for (Frame& frame : received) {
    if (holding) permits.add(std::move(frame.permit));
    frames.add(std::move(frame.bytes));
  }
}

void Inbox::release() {
  holding = false;
  permits.clear();
}

Address loopback(std::uint16_t port) { return {"127.0.0.1", port}; }

Descriptor reserve_port() {
  Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const int on = 1;
  ::setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
  const Endpoint any = parse_numeric(loopback()).endpoints.at(0);
  EXPECT_EQ(::bind(socket.get(), reinterpret_cast<const sockaddr*>(&any.storage), any.size), 0);
  return socket;
}

Bytes pattern(std::size_t number, std::size_t size) {
  Bytes bytes;
  for (std::size_t i = 0; bytes.size() < size; ++i) {
    bytes += std::to_string(number) + ":" + std::to_string(i) + Bytes(i % 97, '.');
  }
  bytes.resize(size);
  return bytes;
}

std::vector<Bytes> assorted_frames() {
  std::vector<Bytes> frames{"", pattern(0, 3 * kMiB), "", ""};
  for (std::size_t size = 16 * kKiB - 9; size < 16 * kKiB + 9; ++size) {
    frames.push_back(pattern(size, size));
  }
  for (std::size_t i = 0; i < 3000; ++i) frames.push_back(pattern(i, i % 50));
  return frames;
}

void run_on(Loop& loop, const std::function<void()>& task) {
  const auto done = std::make_shared<std::promise<void>>();
  std::future<void> finished = done->get_future();
  loop.post([&task, done] {
    task();
    done->set_value();
  });
  finished.wait();
}

}  // namespace fnf::net
