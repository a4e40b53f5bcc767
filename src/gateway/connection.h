#pragma once

#include "base/address.h"
#include "gateway/conversation.h"
#include "net/reactor.h"

namespace fnf::gateway {

// Moves bytes between a socket and its conversation. Loop thread only.
class Connection {
 public:
  // `wake` asks for calls to receive() and serve().
  Connection(net::Reactor& reactor, net::Descriptor descriptor, Site& site, std::uint64_t id,
             const Address& caller, net::Task wake);

  // Reads some input, if the socket has been reported readable, and returns whether there was any.
  bool receive(Instant now);
  // The socket's last input has come, though it may not have been reported yet.
  void note_hangup();

  // Does what can be done with the input received. Returns false when the connection is over.
  // `read_ahead` says whether there is memory for the commands of a client that reads no replies
  // just now.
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
