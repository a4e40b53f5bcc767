#pragma once

#include <map>
#include <memory>
#include <optional>

#include "fnf/status.h"
#include "transfer/download.h"

namespace fnf {

// A peer's state, verified and complete, for execution to install.
struct FetchedState {
  Epoch epoch{};
  std::shared_ptr<StateReplacement> replacement;
};

// Looks for a snapshot that f+1 peers vouch for, and downloads it (rule G3). Meanwhile our own
// state stays as it is, and the ordinary catch-up from peers' journals goes on, since it may finish
// first.
class SnapshotFetcher {
 public:
  SnapshotFetcher(Outbox& outbox, StateStore& store) : outbox_(outbox), store_(store) {}

  void on_tick(const Upkeep& upkeep);
  void on_offer(ReplicaId from, Epoch epoch, const Offer& offer);
  void on_chunk(ReplicaId from, Epoch epoch, Chunk chunk);

  std::optional<FetchedState> take_fetched();
  [[nodiscard]] std::optional<TransferStatus> status() const;

 private:
  static constexpr std::uint64_t kFirstTimeoutTicks = in_ticks(&Timeouts::snapshot_search);

  void seek(Epoch epoch);
  void stop();
  [[nodiscard]] bool enough_peers_offer() const;
  void tick_search(Epoch current);
  void tick_download(Epoch current);

  Outbox& outbox_;
  StateStore& store_;

  std::optional<Epoch> sought_;
  std::uint64_t ticks_ = 0;  // Since the search for that snapshot began.
  std::uint64_t timeout_ticks_ = kFirstTimeoutTicks;
  std::map<ReplicaId, Offer> offers_;
  std::optional<Download> download_;
};

}  // namespace fnf
