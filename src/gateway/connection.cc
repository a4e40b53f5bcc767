#include "gateway/connection.h"

#include <sys/socket.h>

#include <cerrno>

#include "net/tcp.h"

namespace fnf::gateway {
namespace {

// How much input is buffered for a client that is not reading its replies. Some clients send a
// whole pipeline before they read anything, and would deadlock without this.
constexpr std::size_t kReadAheadBytesMax = 64 * kMiB;
constexpr Duration kFarewell = std::chrono::seconds(2);

bool may_retry() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

Connection::Connection(net::Reactor& reactor, net::Descriptor descriptor, Site& site,
                       std::uint64_t id, const Address& caller, net::Task wake)
    : reactor_(reactor),
      socket_(reactor, std::move(descriptor)),
      wake_(std::move(wake)),
      conversation_(
          site, id,
          {caller.text(), net::local_address(socket_.number()).text(), socket_.number()}) {}

bool Connection::serve(Instant now, bool read_ahead) {
  if (farewell_over_ || failed_ || !write(now)) return false;
  if (conversation_.idle() && conversation_.input_complete()) return false;
  if (conversation_.idle() && conversation_.ended() && !farewell_) begin_farewell();
  if (!readable_ && wants_input(read_ahead)) {
    socket_.when_readable([this, wake = wake_] {
      readable_ = true;
      wake();
    });
  }
  return true;
}

bool Connection::wants_input(bool read_ahead) const {
  if (conversation_.input_complete()) return false;
  // After a hang-up we read ahead too, because other connections wait until we know which keys the
  // rest of the input writes.
  const bool ahead = read_ahead && conversation_.trusted() &&
                     (conversation_.held_back() || conversation_.hung_up());
  return conversation_.backlog() < (ahead ? kReadAheadBytesMax : ChunkQueue::kChunkBytes);
}

bool Connection::receive(Instant now) {
  if (!std::exchange(readable_, false)) return false;
  char* const buffer = reactor_.scratch().received.get();
  const ssize_t count = ::recv(socket_.number(), buffer, ChunkQueue::kChunkBytes, 0);
  if (count < 0 && !may_retry()) failed_ = true;
  if (count == 0) conversation_.note_end_of_input();
  if (count <= 0) return false;
  conversation_.receive({buffer, static_cast<std::size_t>(count)});
  last_traffic_ = now;
  return true;
}

void Connection::note_hangup() {
  conversation_.note_hangup();
  if (wants_input(false)) readable_ = true;
}

// Writes only one batch of replies in a call, so that a fast reader cannot starve other
// connections.
bool Connection::write(Instant now) {
  conversation_.advance(now);
  ChunkQueue& output = conversation_.output();
  const bool was_held_back = conversation_.held_back();
  while (!output.empty() && !socket_.awaits_writable()) {
    const std::string_view bytes = output.front();
    const ssize_t count = ::send(socket_.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0 && !may_retry()) return false;
    if (count < 0) break;
    output.pop(static_cast<std::size_t>(count));
    last_traffic_ = now;
  }
  if (!output.empty() || was_held_back) socket_.when_writable(wake_);
  return true;
}

// Shuts down our half of the connection, and closes the socket only after a delay. Closing a socket
// with unread input resets it, and the client would lose the last replies.
void Connection::begin_farewell() {
  ::shutdown(socket_.number(), SHUT_WR);
  farewell_.emplace(reactor_).set(kFarewell, [this, wake = wake_] {
    farewell_over_ = true;
    wake();
  });
}

}  // namespace fnf::gateway
