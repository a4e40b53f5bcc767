#pragma once

#include <cstdint>
#include <vector>

#include "protocol/membership.h"
#include "storage/transaction.h"

namespace fnf {

// Throws Error, and writes nothing, if the state there is another cluster's or of a newer format.
void check_state_folder(const std::filesystem::path& folder, const Membership& members);

// How far execution has got. It is stored with the writes that it accounts for, so that after a
// crash the journal can redo exactly the rest (rule D3).
class Position {
 public:
  // Reads it from the store. Throws Error if that is another cluster's, or of a newer format.
  Position(const Membership& members, Transaction& transaction);

  // Reads it again, from a store whose contents have been replaced.
  void load();
  // Writes what has changed to the transaction.
  void save();

  [[nodiscard]] Epoch epoch() const { return epoch_; }
  void begin_epoch(Epoch epoch);

  [[nodiscard]] bool has_executed(const Slot& slot) const;
  // Of the lane's next slot.
  [[nodiscard]] std::uint64_t bundles_executed(ReplicaId leader) const {
    return lanes_[raw(leader)].bundles;
  }
  void finish_bundle(ReplicaId leader);
  void finish_slot(const Slot& slot);

  [[nodiscard]] std::uint64_t requests() const { return requests_; }
  void count_request() { ++requests_; }

  // Each covers a bucket's requests and results, in that bucket's order.
  [[nodiscard]] const std::vector<Digest>& digests() const { return digests_; }
  void extend_digest(BucketId bucket, ByteView requests, ByteView results);

 private:
  struct LanePosition {
    SlotIndex slots{};
    std::uint64_t bundles = 0;
  };

  const Membership& members_;
  Transaction& transaction_;
  Epoch epoch_ = kFirstEpoch;
  std::vector<LanePosition> lanes_;
  std::uint64_t requests_ = 0;
  std::vector<Digest> digests_;
  bool changed_ = false;
};

}  // namespace fnf
