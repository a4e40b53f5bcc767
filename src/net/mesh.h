#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/address.h"
#include "base/descriptor_budget.h"
#include "base/ids.h"
#include "net/fault.h"
#include "net/frame.h"
#include "net/identity.h"
#include "net/loop.h"

namespace fnf::net {

// Each pair of replicas has one connection per channel, so that small messages never queue behind
// large ones.
enum class Channel : std::uint8_t { control, bulk };

constexpr std::size_t kGreetingBytesMax = 16 * kKiB;

// One replica's connections to all the others. The replica with the higher id dials, and dials
// again whenever a connection ends. See Loop for threading and lifetime.
class Mesh {
 public:
  struct Member {
    Address address;
    PublicKey key{};
  };

  struct Options {
    ReplicaId self{};
    Address listen;
    // Indexed by ReplicaId, this replica included.
    std::vector<Member> members;
    // These limits apply to each peer, and must be the same on every replica. Reconnecting does not
    // renew a peer's allowance.
    Limits control;
    Limits bulk;
    // Sent first on each connection, for the peer's check_greeting.
    Bytes greeting;
    // For connecting, and again for the handshake together with the greetings.
    Duration handshake_timeout = std::chrono::seconds(5);
    // The limit on unfinished incoming handshakes. At the limit, a new one displaces the oldest
    // handshake of the host that has the most.
    std::size_t handshakes_max = 512;
    DescriptorShare handshakes_share;
  };

  struct Handlers {
    // Gives a reason to refuse an authenticated peer, or nothing to accept it.
    std::function<std::optional<std::string>(ReplicaId, ByteView greeting)> check_greeting;
    // Delivers all the frames of one read. It may run before up(), while the other channel
    // connects.
    std::function<void(ReplicaId, Channel, std::vector<Frame>)> frames;
    // Both channels are connected. Alternates with down().
    std::function<void(ReplicaId)> up;
    // A connection ended or was replaced. Frames that were on their way may be lost.
    std::function<void(ReplicaId, const std::string& reason)> down;
    // `peer` is the replica that was dialled or has proved its key, if any.
    std::function<void(Fault, std::optional<ReplicaId> peer, const std::string& detail)> fault;
  };

  // Throws Error, naming the address and the cause, if it cannot listen.
  Mesh(Loop& loop, const Identity& identity, Options options, Handlers handlers);
  ~Mesh();

  // Thread-safe, and never blocks. `peer` is another member. Frames of one channel arrive in order
  // and at most once. They wait while the peer is unconnected or slow; past `unsent_bytes_max` the
  // oldest are dropped. A frame over `frame_bytes_max` is dropped too. Both are reported as faults.
  // Frames that are dropped after `stall_timeout` are not reported.
  void send(ReplicaId peer, Channel channel, SharedBytes frame);
  // Thread-safe. Ends the connections whose greetings check_greeting would now refuse.
  void check_greetings_again();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace fnf::net
