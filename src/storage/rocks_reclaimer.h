#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

#include "base/token_bucket.h"
#include "storage/rocks_survey.h"
#include "storage/state_store.h"

namespace fnf {

// Gives back the disk space of erased and replaced values. RocksDB compacts only when writes fill
// its levels, so a store that falls quiet would keep that space for ever.
//
// While few writes come, a thread of its own surveys the store region by region, and compacts the
// regions that hold enough dead data to be worth rewriting. It keeps nothing on disk: the first
// survey after opening finds whatever an earlier process left. Thread-safe.
class RocksReclaimer {
 public:
  using Snapshot = std::shared_ptr<const rocksdb::Snapshot>;

  RocksReclaimer(RocksDatabase& database, std::chrono::milliseconds interval);
  RocksReclaimer(const RocksReclaimer&) = delete;
  RocksReclaimer& operator=(const RocksReclaimer&) = delete;
  ~RocksReclaimer();

  // To be called after each write.
  void note_write(std::span<const KeyRange> erased, std::span<const StateChange> changes);
  // Snapshots keep old values on the disk, so all of them must be taken here.
  Snapshot take_snapshot();

 private:
  // What has been written since the last survey began.
  struct Writes {
    std::uint64_t entries = 0;
    std::uint64_t largest_entry = 0;  // Of these, and of those that the survey met.
    bool unbounded = false;           // Any amount of data may have died.
  };

  // A region that is worth compacting, once no snapshot is older than `sequence`.
  struct Candidate {
    Region region;
    // As they were when it was measured.
    std::uint64_t live_bytes = 0;
    std::uint64_t disk_bytes = 0;
    rocksdb::SequenceNumber sequence = 0;
  };

  void run();
  // Waits for an interval with few writes. Returns false if it is to stop.
  bool await_quiet();
  [[nodiscard]] bool survey_due();
  void survey();
  void examine(const Region& region);
  std::uint64_t measure(const Region& region, const rocksdb::Snapshot* snapshot);
  void compact_candidates();
  bool compact_if_worthwhile(const Region& region, std::uint64_t kept_bytes);
  [[nodiscard]] std::vector<Snapshot> snapshots_before(rocksdb::SequenceNumber sequence);
  [[nodiscard]] RocksSurvey state() { return {database_.db(), database_.hold_current()}; }

  RocksDatabase& database_;
  const std::chrono::milliseconds interval_;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::uint64_t> interval_bytes_ = 0;  // Written since the latest interval began.

  std::mutex mutex_;
  std::condition_variable stop_asked_;
  Writes writes_{.unbounded = true};
  std::vector<std::weak_ptr<const rocksdb::Snapshot>> snapshots_;

  // The thread's own.
  std::vector<Candidate> candidates_;
  std::uint64_t least_disk_bytes_ = 0;  // Since the last survey began.
  TokenBucket reading_;

  std::thread thread_;
};

}  // namespace fnf
