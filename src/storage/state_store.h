#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "base/bytes.h"

namespace fnf {

// Receives each entry of a scan, and returns false to end the scan. The views are valid only during
// the call.
using ScanVisitor = std::function<bool(ByteView key, ByteView value)>;

// Whether `key` lies before the `end` of a scan. An empty `end` sets no bound.
inline bool precedes_end(ByteView key, ByteView end) { return end.empty() || key < end; }

struct StateChange {
  ByteView key;
  std::optional<ByteView> value;  // A missing value erases the key.
};

// The keys from `first` up to, but not including, `end`, which must be greater than `first`.
struct KeyRange {
  ByteView first;
  ByteView end;
};

// A store's contents at one moment, which later writes and replacements do not affect. One thread
// at a time may use it, and it must not outlive its store. Failures throw Error.
class StateSnapshot {
 public:
  virtual ~StateSnapshot() = default;

  // Visits the keys from `first` on.
  virtual void scan(ByteView first, const ScanVisitor& visit) const = 0;
};

// New contents for a store, which state transfer builds beside the old ones. One thread at a time
// may use it, and it must not outlive its store. It leaves nothing behind if it is destroyed, or
// the process dies, before install().
class StateReplacement {
 public:
  virtual ~StateReplacement() = default;

  // Adds entries. Keys must ascend strictly, also across calls, and every entry must have a value.
  virtual void add(std::span<const StateChange> entries) = 0;

  // Atomically and durably makes these entries the store's contents. No other thread may use the
  // store meanwhile. Replacements that were begun before this one must not be used afterwards.
  virtual void install() = 0;
};

// The key-value store that holds a replica's replicated state: the application's data, the client
// sessions and the execution position. Keys are ordered as unsigned bytes. One thread at a time may
// use it, unless a method says otherwise. Failures throw Error.
class StateStore {
 public:
  virtual ~StateStore() = default;

  [[nodiscard]] virtual std::optional<Bytes> get(ByteView key) const = 0;

  // Visits the keys from `first` up to, but not including, `end`. An empty `end` sets no bound. The
  // visitor may call get and scan.
  virtual void scan(ByteView first, ByteView end, const ScanVisitor& visit) const = 0;

  // Applies `changes` atomically. Their keys must differ. The changes are not yet durable:
  // a crash leaves the effect of some prefix of the calls.
  virtual void apply(std::span<const StateChange> changes) = 0;

  // Erases `ranges` and then applies `changes`, in one atomic step like apply(). The ranges must
  // ascend and not overlap. In the RocksDB store, the cost does not depend on how many keys they
  // hold.
  virtual void erase_and_apply(std::span<const KeyRange> ranges,
                               std::span<const StateChange> changes);

  // Thread-safe. Tells the store that a cache in front of it has taken these changes, so that it
  // does not think itself idle.
  virtual void note_cached_write(std::span<const StateChange> /*changes*/) {}

  // In the RocksDB store, the cost of a snapshot does not depend on the store's size.
  [[nodiscard]] virtual std::unique_ptr<StateSnapshot> snapshot() const = 0;

  // Thread-safe. Makes durable all that was applied before the call.
  virtual void make_durable() = 0;
  // Thread-safe. Makes durable at least what was applied before the latest snapshot was taken.
  virtual void make_last_snapshot_durable() { make_durable(); }

  // Thread-safe.
  [[nodiscard]] virtual std::unique_ptr<StateReplacement> begin_replacement() = 0;

  // Throws if the store's folder, or a file in it, has been deleted, moved away or replaced. Any
  // one thread may call it, also while others use the store.
  virtual void check_files() {}
};

// Opens the RocksDB store, which keeps about 64 MiB in memory. Creates `folder` if it is missing,
// but not its parents. A damaged store is moved to `folder`.damaged, with a warning, and an empty
// one takes its place.
//
// Several threads may get and scan at once, even while one applies changes to other keys. Once in
// each `reclaim_interval` the store considers freeing the space of erased and overwritten values.
std::unique_ptr<StateStore> open_rocks_store(
    const std::filesystem::path& folder,
    std::chrono::milliseconds reclaim_interval = std::chrono::seconds(5));

// Reads one key without writing to the folder. Returns nothing if the key is missing or the store
// cannot be read.
std::optional<Bytes> peek_rocks_store(const std::filesystem::path& folder, ByteView key);

// Returns a store that keeps everything in memory, for the simulator and for tests.
std::unique_ptr<StateStore> make_memory_store();

}  // namespace fnf
