#pragma once

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "protocol/messages/membership.h"
#include "storage/transaction.h"

namespace fnf {

// Throws Error, and writes nothing, if the state there is another cluster's or of a newer format.
void check_state_folder(const std::filesystem::path& folder, const Membership& members);

// How far execution has got. A lane's progress is stored with the writes that it accounts for, so
// that after a crash the journal can redo exactly the rest (rule D3). Calls that name different
// lanes, or different buckets, may run at once.
class Position {
 public:
  // Reads it from the store. Throws Error if that is another cluster's, or of a newer format.
  Position(const Membership& members, StateStore& store);

  // Reads it again, from a store whose contents have been replaced.
  void load();
  // `writes` holds all that those lanes have written since their last commit.
  void commit(Transaction& writes, std::span<const ReplicaId> lanes);

  [[nodiscard]] Epoch epoch() const { return stored_.epoch; }
  [[nodiscard]] const Versions& versions() const { return stored_.versions; }
  // Every lane must have been committed.
  void begin_epoch(Epoch epoch, const Versions& versions);

  [[nodiscard]] bool has_executed(const Slot& slot) const;
  // Of the lane's next slot.
  [[nodiscard]] std::uint64_t bundles_executed(ReplicaId leader) const {
    return lanes_[raw(leader)].bundles;
  }
  void finish_bundle(ReplicaId leader) { ++lanes_[raw(leader)].bundles; }
  void finish_slot(const Slot& slot) { lanes_[raw(slot.leader)] = {slot.index, 0}; }

  [[nodiscard]] std::uint64_t requests() const;
  void count_requests(ReplicaId leader, std::uint64_t count) { unstored_[raw(leader)] += count; }

  // Each covers a bucket's requests, results and writes, in that bucket's order.
  [[nodiscard]] const std::vector<Digest>& digests() const { return digests_; }
  void extend_digest(Transaction& writes, BucketId bucket, ByteView requests, ByteView results);

 private:
  struct LanePosition {
    SlotIndex slots{};
    std::uint64_t bundles = 0;

    bool operator==(const LanePosition&) const = default;
  };

  struct Stored {
    Epoch epoch = kFirstEpoch;
    std::uint64_t requests = 0;
    std::vector<LanePosition> lanes;
    Versions versions;
  };

  void write(Transaction& writes, const Stored& next) const;

  const Membership& members_;
  StateStore& store_;
  std::mutex commit_mutex_;
  Stored stored_;
  std::vector<LanePosition> lanes_;
  std::vector<std::uint64_t> unstored_;  // Each lane's requests since its last commit.
  std::vector<Digest> digests_;
};

}  // namespace fnf
