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

// Ids start at 1, and a Server never reuses one.
enum class ConnectionId : std::uint64_t {};

// The port for clients. It accepts any key that the client proves to hold, and its owner decides
// what that key may do. See Loop for threading and lifetime.
class Server {
 public:
  struct Options {
    Address listen;
    // At this limit, a new connection displaces the oldest connection that has a lifetime (see
    // Admission). If there is none, it displaces the newest connection of the key that has the
    // most, provided that key has more than the new connection's key would. Otherwise it is
    // refused.
    std::size_t connections_max = 4096;
    // These two limits cover all the connections of one key that have no lifetime. Past the first,
    // the connections are not read. The second counts half-read frames and frames to be sent, and
    // past it the largest connection is dropped. All keys together may buffer twice the second
    // limit.
    std::size_t key_unprocessed_bytes_max = 12 * kMiB;
    std::size_t key_buffered_bytes_max = 96 * kMiB;
    // The limit on unfinished handshakes. At the limit, a new one displaces the oldest handshake of
    // the host that has the most.
    std::size_t handshakes_max = 512;
    Duration handshake_timeout = std::chrono::seconds(5);
    // How long close() waits for the client to take the last frames and hang up.
    Duration close_timeout = std::chrono::seconds(2);
    // These lower `connections_max` and `handshakes_max` where file descriptors are scarce.
    DescriptorShare connections_share;
    DescriptorShare handshakes_share;
  };

  // The limits that the owner sets for one connection.
  struct Admission {
    Limits limits;
    // Meant for unauthorized keys. After this time the connection is closed, as by close().
    std::optional<Duration> lifetime;
  };

  struct Handlers {
    // The id is good for send() and close() from the moment of this call.
    std::function<Admission(ConnectionId, const PublicKey&)> opened;
    // Delivers all the frames of one read.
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
