#pragma once

#include "gateway/conversation.h"
#include "net/reactor.h"

namespace fnf::gateway {

// Moves bytes between a socket and its conversation. Loop thread only.
class Connection {
 public:
  // `wake` asks for a call to serve(), and may destroy this.
  Connection(net::Reactor& reactor, net::Descriptor descriptor, const Site& site, std::uint64_t id,
             net::Task wake);

  // Does what can be done at once. Returns false when the connection is over. `read_ahead` says
  // whether there is memory for the commands of a client that reads no replies just now.
  [[nodiscard]] bool serve(Instant now, bool read_ahead);

  Conversation& conversation() { return conversation_; }

 private:
  [[nodiscard]] bool wants_input(bool read_ahead) const;
  // These two return false if the socket has failed.
  bool read();
  bool write(Instant now);
  void begin_farewell();

  net::Reactor& reactor_;
  net::Socket socket_;
  const net::Task wake_;
  Conversation conversation_;
  bool readable_ = false;
  bool input_closed_ = false;
  std::optional<net::Timer> farewell_;
  bool farewell_over_ = false;
};

}  // namespace fnf::gateway
