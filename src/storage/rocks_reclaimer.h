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

// Frees the disk space of erased and overwritten ("dead") values. RocksDB compacts only when writes
// fill its levels, so an idle store would keep that space for ever.
//
// While there are few writes, a background thread surveys the store: it measures the live data in
// each region of keys, and compacts the regions that hold enough dead data. The reclaimer keeps
// nothing on disk, because the first survey after opening finds whatever an earlier process left.
// Thread-safe.
class RocksReclaimer {
 public:
  using Snapshot = std::shared_ptr<const rocksdb::Snapshot>;

  RocksReclaimer(RocksDatabase& database, std::chrono::milliseconds interval);
  RocksReclaimer(const RocksReclaimer&) = delete;
  RocksReclaimer& operator=(const RocksReclaimer&) = delete;
  ~RocksReclaimer();

  // The store calls this after each write.
  void note_write(std::span<const KeyRange> erased, std::span<const StateChange> changes);
  // Thread-safe. Counts changes that have not reached the store as load, which the work must yield
  // to.
  void note_load(std::span<const StateChange> changes);
  // Every snapshot must be taken here, because the reclaimer has to know which old values a
  // snapshot keeps on the disk.
  Snapshot take_snapshot();

 private:
  // What has been written since the last survey began.
  struct Writes {
    std::uint64_t entries = 0;
    // The largest entry that was written, or that the survey read.
    std::uint64_t largest_entry = 0;
    bool unbounded = false;  // Set if any amount of data may have died, as after erasing a range.
  };

  // A region that is worth compacting, once no snapshot is older than `sequence`.
  struct Candidate {
    Region region;
    // These three describe the region at the time when it was measured.
    std::uint64_t live_bytes = 0;
    std::uint64_t disk_bytes = 0;
    rocksdb::SequenceNumber sequence = 0;
  };

  void run();
  // Waits for an interval with few writes. Returns false if the reclaimer is stopping.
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

  // Only the background thread uses these three.
  std::vector<Candidate> candidates_;
  std::uint64_t least_disk_bytes_ = 0;  // The store's smallest size since the last survey began.
  TokenBucket reading_;

  std::thread thread_;
};

}  // namespace fnf
