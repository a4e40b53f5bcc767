#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/address.h"
#include "base/descriptor_budget.h"
#include "net/fault.h"
#include "net/frame.h"
#include "net/identity.h"
#include "net/loop.h"

namespace fnf::net {

// From 1, and never reused by one Server.
enum class ConnectionId : std::uint64_t {};

// The port for clients. It accepts any key that the caller proves to hold, and leaves it to the
// owner what that key is worth. See Loop for threading and lifetime.
class Server {
 public:
  struct Options {
    Address listen;
    // At the limit a new connection displaces the oldest that has a lifetime, or else the newest of
    // a key that has more than its own key would. Otherwise it is refused.
    std::size_t connections_max = 4096;
    // For all connections of one key that have no lifetime. Past the first they are not read. Past
    // the second, which counts half-read frames and those to be sent, the largest is dropped.
    // All keys together may have twice the second.
    std::size_t key_unprocessed_bytes_max = 12 * kMiB;
    std::size_t key_buffered_bytes_max = 96 * kMiB;
    // Unfinished handshakes. A new one displaces the oldest of the host that has most.
    std::size_t handshakes_max = 512;
    Duration handshake_timeout = std::chrono::seconds(5);
    // How long close() waits for the client to take the last frames and hang up.
    Duration close_timeout = std::chrono::seconds(2);
    // These lower `connections_max` and `handshakes_max` where file descriptors are scarce.
    DescriptorShare connections_share;
    DescriptorShare handshakes_share;
  };

  // The terms on which one connection is served.
  struct Admission {
    Limits limits;
    // For strangers: after this time the connection is closed, as by close().
    std::optional<Duration> lifetime;
  };

  struct Handlers {
    // The id is good for send() and close() from the moment of this call.
    std::function<Admission(ConnectionId, const PublicKey&)> opened;
    // Everything that one read brought.
    std::function<void(ConnectionId, std::vector<Frame>)> frames;
    // Once for each opened(), whichever side closed, unless the loop stops first.
    std::function<void(ConnectionId)> closed;
    std::function<void(Fault, const std::string& detail)> fault;
  };

  // Throws Error, naming the address and the cause, if it cannot listen.
  Server(Loop& loop, const Identity& identity, Options options, Handlers handlers);
  ~Server();

  // The port listened on, which the system chose if the options gave 0.
  [[nodiscard]] std::uint16_t port() const;

  // Thread-safe, and never blocks. Unknown ids are ignored. Past half of `unsent_bytes_max` the
  // client is not read from, and past all of it the connection is dropped.
  void send(ConnectionId id, SharedBytes frame);
  // Thread-safe. Unknown ids are ignored. Frames sent before still reach a client that reads them
  // within `close_timeout`; later ones, and whatever else the client sends, are discarded.
  void close(ConnectionId id);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf::net
