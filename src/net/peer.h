#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <string>

#include "net/acceptor.h"
#include "net/connector.h"
#include "net/mesh.h"

namespace fnf::net {

// A Mesh's two connections to one other replica.
//
// The first frame each way is a hello: one byte, then the owner's greeting. The caller's byte names
// the channel. The listener's repeats it, or is 0xff for a refusal; its greeting comes either way,
// so that both operators learn what differs.
class Peer {
 public:
  // The options and handlers must outlive the Peer.
  Peer(Reactor& reactor, const Identity& identity, ReplicaId id, const Mesh::Options& options,
       const Mesh::Handlers& handlers);

  // These two are thread-safe. The other methods are for the loop thread only.
  void send(Channel channel, SharedBytes frame);
  void check_greeting_again();

  // Begins dialling, if that is this side's part.
  void start();
  // Takes or refuses a connection that the peer has made.
  void answer(Acceptor& acceptor, Connection& connection, ByteView hello);

 private:
  struct Link {
    Link(Reactor& reactor, const Limits& limits, Task on_wake)
        : flow(reactor, limits, SendQueue::Overflow::drop_oldest, std::move(on_wake)) {}

    Flow flow;
    // The size of the latest frame that was too large to send, until that is reported.
    std::atomic<std::size_t> oversized_bytes = 0;
    std::atomic<bool> check_again = false;
    Bytes hello;  // The peer's, on the current connection.
    std::optional<Connector> connector;
    std::unique_ptr<Connection> connection;
  };

  Link& link(Channel channel) { return links_[raw(channel)]; }
  [[nodiscard]] bool connected() const { return links_[0].connection && links_[1].connection; }

  Connector::Handlers dialling_handlers(Channel channel);
  void answered(Channel channel, Connection& connection, ByteView hello);
  [[nodiscard]] Bytes make_hello(std::uint8_t first_byte) const;
  [[nodiscard]] std::optional<std::string> objection_to(ByteView hello) const;

  void attach(Channel channel, Bytes hello, std::unique_ptr<Connection> connection);
  void detach(Channel channel, const Ending& ending);
  void woken(Channel channel);
  void report(const Ending& ending) const;

  const ReplicaId id_;
  const Mesh::Options& options_;
  const Mesh::Handlers& handlers_;
  std::array<Link, 2> links_;
};

}  // namespace fnf::net
