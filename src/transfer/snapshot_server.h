#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/fair_queue.h"
#include "base/token_bucket.h"
#include "transfer/outbox.h"
#include "transfer/snapshot_image.h"

namespace fnf {

// Serves snapshots to peers that have fallen behind (rule G2). It keeps the latest snapshot, and
// for each peer the snapshot that the peer last asked for.
class SnapshotServer {
 public:
  SnapshotServer(Outbox& outbox, Epoch executed)
      : outbox_(outbox),
        current_epoch_(executed),
        latest_epoch_(executed),
        leases_(outbox.members.size()) {}

  // Adds the snapshot of the state at the start of `epoch`.
  void add(Epoch epoch, std::shared_ptr<const StateSnapshot> snapshot);

  void on_fetch(ReplicaId from, Epoch epoch, const FetchOffer& fetch);
  void on_fetch(ReplicaId from, Epoch epoch, const FetchChunk& fetch);
  // `current` is the protocol's epoch. Execution may still be in an earlier one.
  void on_tick(Epoch current);

  // Takes one short step for the next peer that has work waiting and is within its rate limits.
  // Returns whether there was such a peer.
  bool work();

 private:
  // The snapshot that we keep for one peer while that peer goes on asking for it.
  struct Lease {
    Epoch epoch{};                         // 0 if the peer wants nothing.
    std::shared_ptr<SnapshotImage> image;  // Null until we reach that epoch.
    bool hashing = false;                  // Once begun, hashing goes on whatever it costs.
    unsigned idle_ticks = 0;

    // The peer's rate limits. They carry over from one snapshot to the next.
    TokenBucket hashed;
    TokenBucket served;
  };

  // Hashes the peer's snapshot if nobody has yet, and then sends the chunk, if it names one.
  struct Job {
    ReplicaId peer{};
    std::optional<std::uint64_t> chunk;
  };

  [[nodiscard]] std::shared_ptr<SnapshotImage> find(Epoch epoch) const;
  void begin_lease(ReplicaId peer, Epoch epoch, std::shared_ptr<SnapshotImage> image);
  [[nodiscard]] bool within_limits(const Lease& lease) const;
  void hash(Lease& lease);
  void serve(ReplicaId to, Lease& lease, std::uint64_t index);

  Outbox& outbox_;
  Epoch current_epoch_;
  Epoch latest_epoch_;
  std::shared_ptr<SnapshotImage> latest_;  // Null until an epoch ends in this process.
  std::vector<Lease> leases_;              // By peer.
  FairQueue<ReplicaId, Job> jobs_;         // Only for peers whose lease has an image.
  Instant now_;                            // The rate limits' clock, which only ticks advance.
};

}  // namespace fnf
