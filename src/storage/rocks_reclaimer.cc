#include "storage/rocks_reclaimer.h"

#include <pthread.h>

#include <algorithm>
#include <filesystem>

#include "base/log.h"
#include "fnf/error.h"

namespace fnf {
namespace {

// A region is compacted once that would shrink it by an eighth, so at most seven live bytes are
// rewritten for each byte freed. Under load, RocksDB's own compaction leaves about as much dead
// data.
constexpr std::uint64_t kDeadShareDivisor = 8;
constexpr std::uint64_t kDeadBytesMin = 2 * kMiB;

// If more than this is written in an interval, the reclaimer leaves compaction to RocksDB.
constexpr std::uint64_t kQuietBytesMax = 4 * kMiB;
constexpr std::uint64_t kCostPerWrite = 64;

// Surveys may read for a burst of six seconds, and for a tenth of the time in the long run.
constexpr int kReadingShareDivisor = 10;
constexpr Duration kReadingCredit = std::chrono::seconds(60);

// A compaction writes its new tables before it deletes the old ones, and a full disk stops the
// replica. So the reclaimer first checks for free space, using these two figures.
constexpr std::uint64_t kCompactionOutputBytesMax = 1024 * kMiB;
constexpr std::uint64_t kSpareDiskBytes = 32 * kMiB;

std::uint64_t cost_of(const StateChange& change) {
  return kCostPerWrite + change.key.size() + change.value.value_or(ByteView()).size();
}

bool is_worth_compacting(std::uint64_t disk_bytes, std::uint64_t kept_bytes) {
  return disk_bytes >= kept_bytes + std::max(kDeadBytesMin, disk_bytes / kDeadShareDivisor);
}

}  // namespace

RocksReclaimer::RocksReclaimer(RocksDatabase& database, std::chrono::milliseconds interval)
    : database_(database), interval_(interval), thread_([this] { run(); }) {}

RocksReclaimer::~RocksReclaimer() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  stop_asked_.notify_all();
  database_.db().DisableManualCompaction();
  thread_.join();
}

void RocksReclaimer::note_load(std::span<const StateChange> changes) {
  std::uint64_t total = 0;
  for (const StateChange& change : changes) total += cost_of(change);
  interval_bytes_ += total;
}

void RocksReclaimer::note_write(std::span<const KeyRange> erased,
                                std::span<const StateChange> changes) {
  note_load(changes);
  std::uint64_t largest = 0;
  for (const StateChange& change : changes) largest = std::max(largest, cost_of(change));
  const std::lock_guard lock(mutex_);
  writes_.entries += changes.size();
  writes_.largest_entry = std::max(writes_.largest_entry, largest);
  writes_.unbounded = writes_.unbounded || !erased.empty();
}

RocksReclaimer::Snapshot RocksReclaimer::take_snapshot() {
  rocksdb::DB& db = database_.db();
  const std::lock_guard lock(mutex_);
  Snapshot snapshot(db.GetSnapshot(),
                    [&db](const rocksdb::Snapshot* taken) { db.ReleaseSnapshot(taken); });
  std::erase_if(snapshots_, [](const auto& old) { return old.expired(); });
  snapshots_.push_back(snapshot);
  return snapshot;
}

std::vector<RocksReclaimer::Snapshot> RocksReclaimer::snapshots_before(
    rocksdb::SequenceNumber sequence) {
  std::vector<Snapshot> older;
  const std::lock_guard lock(mutex_);
  for (const auto& taken : snapshots_) {
    Snapshot snapshot = taken.lock();
    if (snapshot && snapshot->GetSequenceNumber() < sequence) older.push_back(std::move(snapshot));
  }
  return older;
}

void RocksReclaimer::run() {
  ::pthread_setname_np(::pthread_self(), "fnf-reclaim");
  while (await_quiet()) {
    try {
      compact_candidates();
      if (survey_due()) survey();
    } catch (const std::exception& error) {
      // A warning is enough, because a serious failure also fails the store's own reads or writes.
      candidates_.clear();
      log::warn("cannot give back unused space in " + database_.folder().string() + ": " +
                error.what());
    }
  }
}

bool RocksReclaimer::await_quiet() {
  std::unique_lock lock(mutex_);
  while (!stop_asked_.wait_for(lock, interval_, [this] { return stopping_.load(); })) {
    const bool rested = reading_.allows(std::chrono::steady_clock::now(), kReadingCredit);
    if (interval_bytes_.exchange(0) <= kQuietBytesMax && rested) return true;
  }
  return false;
}

// A survey reads the whole state, so it is due only when enough data may have died to justify that.
// Each write may have made one entry dead, and any growth of the tables may be dead data.
bool RocksReclaimer::survey_due() {
  const std::uint64_t disk_bytes = state().disk_bytes();
  least_disk_bytes_ = std::min(least_disk_bytes_, disk_bytes);
  const std::uint64_t enough = std::max(kDeadBytesMin, disk_bytes / (2 * kDeadShareDivisor));
  const std::lock_guard lock(mutex_);
  const bool due = writes_.unbounded || disk_bytes - least_disk_bytes_ >= enough ||
                   writes_.entries > enough / std::max<std::uint64_t>(writes_.largest_entry, 1);
  if (!due) return false;
  writes_ = {};
  least_disk_bytes_ = disk_bytes;
  return true;
}

void RocksReclaimer::survey() {
  candidates_.clear();
  for (const Region& region : state().regions()) {
    const bool may_go_on = !stopping_ && interval_bytes_ <= kQuietBytesMax &&
                           reading_.allows(std::chrono::steady_clock::now(), kReadingCredit);
    if (!may_go_on && !await_quiet()) return;
    examine(region);
    compact_candidates();
  }
}

void RocksReclaimer::examine(const Region& region) {
  const std::uint64_t live_bytes = measure(region, nullptr);
  const std::uint64_t disk_bytes = state().disk_bytes(region);
  if (!is_worth_compacting(disk_bytes, live_bytes)) return;
  const rocksdb::SequenceNumber sequence = database_.db().GetLatestSequenceNumber();
  candidates_.push_back({region, live_bytes, disk_bytes, sequence});

  // A snapshot can last a whole epoch and keeps the data that it sees on the disk. The region is
  // compacted now if enough other data is dead, and stays a candidate for the rest.
  std::uint64_t pinned_bytes = 0;
  for (const Snapshot& snapshot : snapshots_before(sequence))
    pinned_bytes += measure(region, snapshot.get());
  if (compact_if_worthwhile(region, live_bytes + pinned_bytes) && pinned_bytes == 0)
    candidates_.pop_back();
}

std::uint64_t RocksReclaimer::measure(const Region& region, const rocksdb::Snapshot* snapshot) {
  const Instant start = std::chrono::steady_clock::now();
  const LiveData live = state().live_data(region, snapshot, stopping_);
  reading_.charge(start, kReadingShareDivisor * (std::chrono::steady_clock::now() - start));
  const std::lock_guard lock(mutex_);
  writes_.largest_entry = std::max(writes_.largest_entry, live.largest_entry);
  return live.bytes;
}

void RocksReclaimer::compact_candidates() {
  for (auto next = candidates_.begin();
       next != candidates_.end() && interval_bytes_ <= kQuietBytesMax;) {
    // Whatever the region has gained since it was measured may be live.
    const std::uint64_t gained_bytes =
        std::max(state().disk_bytes(next->region), next->disk_bytes) - next->disk_bytes;
    const bool done = snapshots_before(next->sequence).empty() &&
                      compact_if_worthwhile(next->region, next->live_bytes + gained_bytes);
    next = done ? candidates_.erase(next) : std::next(next);
  }
}

// Returns false if it would be worthwhile, but the disk has no room for it.
bool RocksReclaimer::compact_if_worthwhile(const Region& region, std::uint64_t kept_bytes) {
  const RocksFamily family = database_.hold_current();
  const RocksSurvey tables(database_.db(), family);
  const std::uint64_t region_bytes = tables.disk_bytes(region);
  if (stopping_ || !is_worth_compacting(region_bytes, kept_bytes)) return true;

  // Tables that extend beyond the region are rewritten whole, so their other data needs room too.
  const std::uint64_t other_bytes = std::max(tables.disk_bytes(), region_bytes) - region_bytes;
  const std::uint64_t output_bytes = std::min(other_bytes + kept_bytes, kCompactionOutputBytesMax);
  if (std::filesystem::space(database_.folder()).available < output_bytes + kSpareDiskBytes)
    return false;

  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.allow_write_stall = true;  // Without this, it would first wait for other compactions.
  // The last level can hold dead data too, if a snapshot still needed that data when the level was
  // written.
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  const rocksdb::Slice first(region.first);
  const rocksdb::Slice end(region.end);
  const rocksdb::Status status = database_.db().CompactRange(options, family.get(), &first, &end);
  if (!status.ok() && !stopping_ && family == database_.hold_current())
    throw Error(status.ToString());
  return true;
}

}  // namespace fnf
