#pragma once

#include "transfer/digest_watch.h"
#include "transfer/snapshot_fetcher.h"
#include "transfer/snapshot_server.h"

namespace fnf {

// Execution has reached the beginning of an epoch, the only point at which all lanes agree.
struct Boundary {
  Epoch epoch{};
  std::shared_ptr<const StateSnapshot> snapshot;
  std::vector<Digest> bucket_digests;
};

// All that a replica says and hears about state: it donates, fetches and compares. It has no clock
// but its ticks, so time that it spends on the disk counts against no peer. One thread uses it at a
// time. It throws Error if the state store fails, or if our results have diverged.
class StateKeeper {
 public:
  StateKeeper(const Membership& members, ReplicaId self, StateStore& store, Epoch executed,
              std::size_t chunk_bytes = kChunkBytesMax)
      : outbox_{members, self, chunk_bytes, {}},
        donor_(outbox_, executed),
        fetcher_(outbox_, store) {}

  void on_boundary(Boundary boundary);
  void on_message(ReplicaId from, StateMessage message);
  void on_tick(const Upkeep& upkeep);
  // Takes a short step of the donor's work. Returns whether there may be more.
  bool work() { return donor_.work(); }

  // Only messages, events and rejects.
  Effects take_effects() { return std::exchange(outbox_.out, {}); }
  std::optional<FetchedState> take_fetched() { return fetcher_.take_fetched(); }
  [[nodiscard]] std::optional<TransferStatus> status() const { return fetcher_.status(); }

 private:
  Outbox outbox_;
  SnapshotServer donor_;
  SnapshotFetcher fetcher_;
  DigestWatch digests_{outbox_};
};

}  // namespace fnf
