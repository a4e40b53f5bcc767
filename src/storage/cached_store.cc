#include "storage/cached_store.h"

#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <shared_mutex>

#include "fnf/error.h"
#include "storage/cache_generation.h"
#include "storage/transaction.h"
#include "storage/writer_thread.h"

namespace fnf {
namespace {

// A larger value that is read is left to the store's own cache.
constexpr std::size_t kCachedReadBytesMax = 4 * kKiB;
// A snapshot waits until the dirty entries are written, so a large cache must not hold more of
// them.
constexpr std::size_t kDirtyBytesMax = 64 * kMiB;
// Many scans end early, so a scan copies few dirty entries at first, and more as it goes on.
constexpr std::size_t kScanPieceBytesMin = 2 * kKiB;
constexpr std::size_t kScanPieceBytesMax = 256 * kKiB;

// New entries go to the young generation. When that is full, the old one is emptied and the two
// change places. The writer thread then applies the dirty entries of the new old generation to the
// store. Each write-back covers whole calls of apply(), and they never overlap, so the store always
// holds the effect of some prefix of those calls.
class CachedStore final : public StateStore {
 public:
  CachedStore(std::unique_ptr<StateStore> store, std::size_t cache_bytes)
      : store_(std::move(store)), young_(cache_bytes / 2), old_(cache_bytes / 2) {}
  CachedStore(const CachedStore&) = delete;
  CachedStore& operator=(const CachedStore&) = delete;

  ~CachedStore() override {
    try {
      write_back();
    } catch (const std::exception&) {
      // Nothing is lost, because the journal can redo whatever was not written.
    }
  }

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override {
    {
      const std::shared_lock reading(entries_mutex_);
      for (const CacheGeneration* generation : {&young_, &old_}) {
        if (const auto entry = generation->find(key)) return std::optional<Bytes>(entry->value);
      }
    }
    std::optional<Bytes> value = store_->get(key);
    if (!value || value->size() <= kCachedReadBytesMax) remember({key, value});
    return value;
  }

  // Scans piece by piece, each time through a copy of the dirty entries in that piece. So it holds
  // no lock while it visits, and the writer may move those entries to the store meanwhile.
  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    bool wanted = true;
    const ScanVisitor visit_piece = [&](ByteView key, ByteView value) {
      return wanted = visit(key, value);
    };
    Bytes from(first);
    for (std::size_t bytes = kScanPieceBytesMin;; bytes = std::min(4 * bytes, kScanPieceBytesMax)) {
      Transaction piece(*store_, 0);
      Bytes until = copy_dirty(from, end, bytes, piece);
      piece.scan(from, until, visit_piece);
      if (!wanted || until == end) return;
      from = std::move(until);
    }
  }

  void apply(std::span<const StateChange> changes) override {
    store_->note_cached_write(changes);
    const std::lock_guard writing(write_mutex_);
    if (!young_.has_room_for(changes)) rotate();
    if (young_.dirty_bytes() > kDirtyBytesMax) write_back_both();
    if (writer_is_done()) await_writer();
    const std::lock_guard changing(entries_mutex_);
    young_.add_dirty(changes);
  }

  void erase_and_apply(std::span<const KeyRange> ranges,
                       std::span<const StateChange> changes) override {
    const std::lock_guard writing(write_mutex_);
    if (!young_.has_room_for(changes)) rotate();
    write_back_both();
    store_->erase_and_apply(ranges, changes);
    const std::lock_guard changing(entries_mutex_);
    old_.note_erased(ranges);
    young_.note_erased(ranges);
    for (const StateChange& change : changes) young_.add_clean(change);
  }

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    write_back();
    return store_->snapshot();
  }

  void make_durable() override {
    write_back();
    store_->make_durable();
  }

  void make_last_snapshot_durable() override { store_->make_last_snapshot_durable(); }

  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return std::make_unique<Replacement>(*this);
  }

  void check_files() override {
    store_->check_files();
    const std::unique_lock writing(write_mutex_, std::try_to_lock);
    if (writing && writer_is_done()) await_writer();
  }

 private:
  class Replacement final : public StateReplacement {
   public:
    explicit Replacement(CachedStore& cache)
        : cache_(cache), contents_(cache.store_->begin_replacement()) {}

    void add(std::span<const StateChange> entries) override { contents_->add(entries); }
    void install() override { cache_.install(*contents_); }

   private:
    CachedStore& cache_;
    const std::unique_ptr<StateReplacement> contents_;
  };

  // Caches what a read has found. A read does not wait for the disk to take a write, so this may do
  // nothing.
  void remember(const StateChange& entry) const {
    const std::unique_lock writing(write_mutex_, std::try_to_lock);
    if (!writing || young_.find(entry.key) || old_.find(entry.key)) return;
    if (!young_.has_room_for({&entry, 1})) {
      if (!writer_is_done()) return;
      rotate();
    }
    const std::lock_guard changing(entries_mutex_);
    young_.add_clean(entry);
  }

  void write_back() const {
    const std::lock_guard writing(write_mutex_);
    write_back_both();
  }

  // Copies about `bytes_max` of each generation's dirty entries, from `first` on. Returns the key
  // before which none was left out, which is `end` at most.
  Bytes copy_dirty(ByteView first, ByteView end, std::size_t bytes_max, Transaction& copy) const {
    const std::lock_guard writing(write_mutex_);
    if (writer_is_done()) await_writer();
    Bytes until(end);
    for (CacheGeneration* generation : {&old_, &young_}) {
      std::size_t bytes = 0;
      generation->scan_dirty(first, [&](const StateChange& entry) {
        if (!precedes_end(entry.key, until)) return false;
        if (bytes >= bytes_max) {
          until = entry.key;
          return false;
        }
        bytes += WriteBuffer::bytes_of(entry);
        entry.value ? copy.put(entry.key, *entry.value) : copy.erase(entry.key);
        return true;
      });
    }
    return until;
  }

  void install(StateReplacement& contents) {
    const std::lock_guard writing(write_mutex_);
    write_back_both();
    contents.install();
    const std::lock_guard changing(entries_mutex_);
    young_.clear();
    old_.clear();
  }

  // The remaining four need `write_mutex_` to be held.
  void write_back_both() const {
    await_writer();
    if (young_.dirty_bytes() == 0) return;
    store_->apply(young_.dirty_entries());
    young_.mark_clean();
  }

  void rotate() const {
    await_writer();
    // All that may throw comes before the swap, or else fails the writer. Otherwise a later
    // write-back could pass these entries.
    WriterThread::Task write([this, changes = young_.dirty_entries()] {
      if (!changes.empty()) store_->apply(changes);
    });
    {
      const std::lock_guard changing(entries_mutex_);
      old_.clear();
      std::swap(young_, old_);
    }
    writer_ = write.get_future();
    thread_.start(std::move(write));
  }

  [[nodiscard]] bool writer_is_done() const {
    return !writer_.valid() ||
           writer_.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  }

  // Once the writer has failed this always throws, so nothing later ever reaches the store.
  void await_writer() const {
    if (!writer_.valid()) return;
    writer_.get();
    writer_ = {};  // This also frees the writer's list of changes.
    old_.mark_clean();
  }

  const std::unique_ptr<StateStore> store_;
  // Whoever changes a generation or the store holds the first mutex, except for the writer thread.
  // A change of entries also holds the second, which is all that a look-up needs.
  mutable std::mutex write_mutex_;
  mutable std::shared_mutex entries_mutex_;
  mutable CacheGeneration young_;
  mutable CacheGeneration old_;
  mutable std::shared_future<void> writer_;
  mutable WriterThread thread_;
};

}  // namespace

std::unique_ptr<StateStore> make_cached_store(std::unique_ptr<StateStore> store,
                                              std::size_t cache_bytes) {
  try {
    return std::make_unique<CachedStore>(std::move(store), cache_bytes);
  } catch (const std::bad_alloc&) {
    throw Error("there is not enough memory for cache_bytes = " + std::to_string(cache_bytes));
  }
}

}  // namespace fnf
