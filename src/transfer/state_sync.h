#pragma once

#include "base/overloaded.h"
#include "transfer/digest_watch.h"
#include "transfer/snapshot_fetcher.h"
#include "transfer/snapshot_server.h"

namespace fnf {

// Says that execution has reached the start of an epoch. Only there do correct replicas have
// identical states, because within an epoch the lanes advance independently.
struct Boundary {
  Epoch epoch{};
  std::shared_ptr<const StateSnapshot> snapshot;
  std::vector<Digest> bucket_digests;
};

// Handles all messages about the application's state: it serves snapshots, fetches them, and
// compares digests with peers. Its only clock is its ticks, so the time that it spends on our own
// disk never makes a peer look slow. One thread uses it at a time. It throws Error if the state
// store fails, or if our results have diverged from our peers'.
class StateSync {
 public:
  StateSync(const Membership& members, ReplicaId self, StateStore& store, Epoch executed,
            std::size_t chunk_bytes = kChunkBytesMax)
      : outbox_{members, self, chunk_bytes, {}},
        server_(outbox_, executed),
        fetcher_(outbox_, store) {}

  void on_boundary(Boundary boundary) {
    server_.add(boundary.epoch, std::move(boundary.snapshot));
    digests_.add_own(boundary.epoch, boundary.bucket_digests);
  }

  void on_message(ReplicaId from, StateMessage message) {
    const Epoch epoch = message.epoch;
    std::visit(Overloaded{
                   [&](FetchOffer& fetch) { server_.on_fetch(from, epoch, fetch); },
                   [&](FetchChunk& fetch) { server_.on_fetch(from, epoch, fetch); },
                   [&](Offer& offer) { fetcher_.on_offer(from, epoch, offer); },
                   [&](Chunk& chunk) { fetcher_.on_chunk(from, epoch, std::move(chunk)); },
                   [&](ResultDigests& digests) { digests_.add(from, epoch, std::move(digests)); },
               },
               message.body);
  }

  void on_tick(const Upkeep& upkeep) {
    server_.on_tick(upkeep.epoch);
    fetcher_.on_tick(upkeep);
    digests_.on_tick();
  }

  // Takes a short step of the snapshot server's work. Returns whether there may be more.
  bool work() { return server_.work(); }

  // The result holds only messages, events and rejects.
  Effects take_effects() { return std::exchange(outbox_.out, {}); }
  std::optional<FetchedState> take_fetched() { return fetcher_.take_fetched(); }
  [[nodiscard]] std::optional<TransferStatus> status() const { return fetcher_.status(); }

 private:
  Outbox outbox_;
  SnapshotServer server_;
  SnapshotFetcher fetcher_;
  DigestWatch digests_{outbox_};
};

}  // namespace fnf
