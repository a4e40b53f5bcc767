#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "transfer/outbox.h"
#include "transfer/snapshot_image.h"

namespace fnf {

// Keeps the latest snapshot, and one more for each peer that asks, and serves them (rule G2).
class SnapshotServer {
 public:
  SnapshotServer(Outbox& outbox, Epoch executed)
      : outbox_(outbox),
        current_epoch_(executed),
        latest_epoch_(executed),
        leases_(outbox.members.size()) {}

  // The state with which `epoch` begins.
  void add(Epoch epoch, std::shared_ptr<const StateSnapshot> snapshot);

  void on_fetch(ReplicaId from, Epoch epoch, const FetchOffer& fetch);
  void on_fetch(ReplicaId from, Epoch epoch, const FetchChunk& fetch);
  // Execution may be behind the `current` epoch.
  void on_tick(Epoch current);

  // Takes a short step for each peer that waits. Returns whether there was any.
  bool work();

 private:
  struct Lease {
    Epoch epoch{};                         // 0 if the peer wants nothing.
    std::shared_ptr<SnapshotImage> image;  // Null until we reach that epoch.
    bool may_prepare = false;
    unsigned idle_ticks = 0;
    std::deque<std::uint64_t> asked;

    // What we have read for this peer, less its allowance since. These outlast the lease.
    std::size_t hashed_bytes = 0;
    std::size_t served_bytes = 0;

    void begin(Epoch sought, std::shared_ptr<SnapshotImage> kept);
  };

  [[nodiscard]] std::shared_ptr<SnapshotImage> find(Epoch epoch) const;
  bool prepare(Lease& lease);
  bool serve(ReplicaId to, Lease& lease);

  Outbox& outbox_;
  Epoch current_epoch_;
  Epoch latest_epoch_;
  std::shared_ptr<SnapshotImage> latest_;  // Null until an epoch ends in this process.
  std::vector<Lease> leases_;              // By peer.
};

}  // namespace fnf
