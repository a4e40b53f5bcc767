#pragma once

#include <algorithm>
#include <map>

#include "base/fair_queue.h"
#include "crypto/signature.h"
#include "net/allowance.h"
#include "net/reactor.h"
#include "net/server.h"

namespace fnf::net {

// Limits the memory that all the connections of one client key hold together. Loop thread only.
struct BufferQuota {
  // `on_room` runs on the loop thread once the key's unprocessed frames are within their limit
  // again.
  BufferQuota(Reactor& reactor, std::size_t unprocessed_bytes_max, Task on_room,
              std::size_t& of_all_keys)
      : wakeup(reactor, std::move(on_room)),
        unprocessed(unprocessed_bytes_max, wakeup.signaller()),
        total(of_all_keys) {}

  void note(ConnectionId id, std::size_t now_buffered) {
    const std::size_t before = std::exchange(buffered[id], now_buffered);
    bytes = bytes - before + now_buffered;
    total = total - before + now_buffered;
  }

  void forget(ConnectionId id) {
    note(id, 0);
    buffered.erase(id);
  }

  [[nodiscard]] ConnectionId largest() const {
    return std::ranges::max_element(buffered, {}, [](const auto& entry) { return entry.second; })
        ->first;
  }

  // A read uses up the connection's turn, which puts it last in read_order().
  void note_read(ConnectionId id) {
    turns.push(id, id);
    turns.pop();
  }

  // The order in which the connections are read again once the key has room. It is round robin, or
  // the first connection would take all the room each time.
  [[nodiscard]] FairQueue<ConnectionId, ConnectionId> read_order() const {
    FairQueue<ConnectionId, ConnectionId> order = turns;
    for (const auto& entry : buffered) order.push(entry.first, entry.first);
    return order;
  }

  Wakeup wakeup;
  Allowance unprocessed;  // Outlives the connections, because their frames may.
  std::map<ConnectionId, std::size_t> buffered;  // Half-read frames, and frames to be sent.
  std::size_t bytes = 0;
  std::size_t& total;
  FairQueue<ConnectionId, ConnectionId> turns;  // Empty, but remembers whose turn is next.
};

}  // namespace fnf::net
