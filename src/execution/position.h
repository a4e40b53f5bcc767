#pragma once

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "protocol/messages/membership.h"
#include "storage/transaction.h"

namespace fnf {

// Throws Error if the state in `folder` belongs to another cluster or has a newer format. It never
// writes to the folder.
void check_state_folder(const std::filesystem::path& folder, const Membership& members);

// Records how far execution has got in each lane. A lane's position is stored atomically with the
// writes that led to it, so that after a crash the replica executes exactly the remaining bundles
// from its journal (rule D3). Calls for different lanes, or for different buckets, may run
// concurrently.
class Position {
 public:
  // Reads the position from the store. Throws Error if the store belongs to another cluster or has
  // a newer format.
  Position(const Membership& members, StateStore& store);

  // Reads the position again, after a snapshot has replaced the store's contents.
  void load();
  // Commits `writes` together with the positions of `lanes`. `writes` must hold everything that
  // those lanes have written since their last commit.
  void commit(Transaction& writes, std::span<const ReplicaId> lanes);

  [[nodiscard]] Epoch epoch() const { return stored_.epoch; }
  [[nodiscard]] const Versions& versions() const { return stored_.versions; }
  // Stores the start of a new epoch. The caller must first commit every lane.
  void begin_epoch(Epoch epoch, const Versions& versions);

  [[nodiscard]] bool has_executed(const Slot& slot) const;
  // How many bundles of the lane's next slot have been executed. A flush can fall inside a slot.
  [[nodiscard]] std::uint64_t bundles_executed(ReplicaId leader) const {
    return lanes_[raw(leader)].bundles;
  }
  void finish_bundle(ReplicaId leader) { ++lanes_[raw(leader)].bundles; }
  void finish_slot(const Slot& slot) { lanes_[raw(slot.leader)] = {slot.index, 0}; }

  [[nodiscard]] std::uint64_t requests() const;
  void count_requests(ReplicaId leader, std::uint64_t count) { unstored_[raw(leader)] += count; }

  // One running digest for each bucket, which covers its requests, results and writes in order.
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
