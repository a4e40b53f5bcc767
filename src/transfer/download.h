#pragma once

#include <map>
#include <memory>
#include <set>

#include "storage/state_store.h"
#include "transfer/outbox.h"

namespace fnf {

// Downloads a snapshot that f+1 peers have vouched for, and builds the state from its chunks (rule
// G4). It fetches from all sources at once. A source is a peer that offers that snapshot.
class Download {
 public:
  Download(Outbox& outbox, Epoch epoch, const Offer& vouched,
           std::unique_ptr<StateReplacement> replacement);

  // A peer stays a source while its offer matches the vouched one, unless it has sent a false
  // chunk.
  void on_offer(ReplicaId from, const Offer& offer);
  void on_chunk(ReplicaId from, Chunk chunk);
  void on_tick();

  [[nodiscard]] bool stuck() const;
  [[nodiscard]] bool finished() const { return next_ == chunks_; }
  std::unique_ptr<StateReplacement> take_replacement() { return std::move(replacement_); }

  [[nodiscard]] std::uint64_t received_bytes() const { return received_bytes_; }
  [[nodiscard]] std::uint64_t total_bytes() const { return vouched_.bytes; }

 private:
  struct Source {
    std::set<std::uint64_t> asked;
    unsigned silent_ticks = 0;
  };

  [[nodiscard]] bool wanted(std::uint64_t index) const;
  [[nodiscard]] std::optional<std::uint64_t> next_to_ask(const Source& source) const;
  void ask();
  void store(ByteView chunk);

  Outbox& outbox_;
  const Epoch epoch_;
  const Offer vouched_;
  const std::uint64_t chunks_;
  std::unique_ptr<StateReplacement> replacement_;

  std::map<ReplicaId, Source> sources_;
  std::set<ReplicaId> faulty_;
  unsigned idle_ticks_ = 0;

  std::uint64_t next_ = 0;                      // The first chunk that is not stored.
  std::map<std::uint64_t, SharedBytes> ahead_;  // Verified chunks that came out of order.
  Bytes unfinished_entry_;
  std::uint64_t received_bytes_ = 0;
};

}  // namespace fnf
