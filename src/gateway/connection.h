#pragma once

#include "base/address.h"
#include "gateway/conversation.h"
#include "net/reactor.h"

namespace fnf::gateway {

// Moves bytes between a Redis client's socket and its Conversation. Only the event loop's thread
// may use it.
class Connection {
 public:
  // The connection calls `wake` when it needs calls to receive() and serve().
  Connection(net::Reactor& reactor, net::Descriptor descriptor, Site& site, std::uint64_t id,
             const Address& caller, net::Task wake);

  // Reads some input if the socket has been reported readable. Returns whether it read any.
  bool receive(Instant now);
  // Notes that the client has hung up, so all its input has arrived, even if the socket has not
  // been reported readable yet.
  void note_hangup();

  // Processes the input received so far and writes replies. Returns false when the connection
  // should be closed. `read_ahead` says whether the gateway has the memory to go on reading from a
  // client that is not reading its replies.
  [[nodiscard]] bool serve(Instant now, bool read_ahead);

  Conversation& conversation() { return conversation_; }
  // When bytes last moved in either direction.
  [[nodiscard]] Instant last_traffic() const { return last_traffic_; }

 private:
  [[nodiscard]] bool wants_input(bool read_ahead) const;
  // Returns false if the socket has failed.
  bool write(Instant now);
  void begin_farewell();

  net::Reactor& reactor_;
  net::Socket socket_;
  const net::Task wake_;
  Conversation conversation_;
  bool readable_ = false;
  bool failed_ = false;
  Instant last_traffic_;
  std::optional<net::Timer> farewell_;
  bool farewell_over_ = false;
};

}  // namespace fnf::gateway
