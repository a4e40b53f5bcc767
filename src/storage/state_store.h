#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "base/bytes.h"

namespace fnf {

// Returns false to end a scan. The views are valid during the call only.
using ScanVisitor = std::function<bool(ByteView key, ByteView value)>;

// Whether `key` lies before the `end` of a scan.
inline bool precedes_end(ByteView key, ByteView end) { return end.empty() || key < end; }

struct StateChange {
  ByteView key;
  std::optional<ByteView> value;  // None erases the key.
};

// The keys from `first` up to, and without, `end`, which is greater.
struct KeyRange {
  ByteView first;
  ByteView end;
};

// A store's contents at one moment. Any one thread at a time may use it, and it stays as it is
// through later writes and replacements. It must not outlive its store. Failures throw Error.
class StateSnapshot {
 public:
  virtual ~StateSnapshot() = default;

  // Visits the keys from `first` on.
  virtual void scan(ByteView first, const ScanVisitor& visit) const = 0;
};

// New contents for a store, built beside the old ones. Any one thread at a time may use it. It must
// not outlive its store, and leaves nothing behind if it is dropped or the process dies.
class StateReplacement {
 public:
  virtual ~StateReplacement() = default;

  // Keys ascend strictly, also from one call to the next, and none is erased.
  virtual void add(std::span<const StateChange> entries) = 0;

  // Makes these the store's contents, durably and all at once. It counts as a use of the store.
  // Replacements that were begun before this one must not be used afterwards.
  virtual void install() = 0;
};

// A map of byte strings, ordered as unsigned bytes. Used by one thread at a time, unless a method
// says otherwise. Failures throw Error.
class StateStore {
 public:
  virtual ~StateStore() = default;

  [[nodiscard]] virtual std::optional<Bytes> get(ByteView key) const = 0;

  // Visits the keys from `first` up to, and without, `end`. An empty `end` sets no bound. The
  // visitor may call get and scan.
  virtual void scan(ByteView first, ByteView end, const ScanVisitor& visit) const = 0;

  // Applies all of `changes` or none. Their keys ascend strictly. They are not yet durable: a crash
  // leaves the effect of some prefix of the calls.
  virtual void apply(std::span<const StateChange> changes) = 0;

  // Erases `ranges` and then applies `changes`, as one call of apply() would. The ranges ascend and
  // do not overlap. On disk, the cost does not depend on how many keys they hold.
  virtual void erase_and_apply(std::span<const KeyRange> ranges,
                               std::span<const StateChange> changes);

  // On disk, its cost does not depend on the store's size.
  [[nodiscard]] virtual std::unique_ptr<StateSnapshot> snapshot() const = 0;

  // Thread-safe. Makes durable all that was applied before the call.
  virtual void make_durable() = 0;

  // Thread-safe.
  [[nodiscard]] virtual std::unique_ptr<StateReplacement> begin_replacement() = 0;

  // Throws if the store's folder, or a file in it, has been deleted, moved away or replaced. Any
  // one thread may call it, also while others use the store.
  virtual void check_files() {}
};

// Creates `folder` if it is missing, but not its parents. Keeps about 64 MiB in memory.
// A damaged store is moved to `folder`.damaged, with a warning, and an empty one takes its place.
// Several threads may get and scan at once, also while one applies changes to other keys.
// Once in each `reclaim_interval` it considers giving back the space of erased and replaced values.
std::unique_ptr<StateStore> open_rocks_store(
    const std::filesystem::path& folder,
    std::chrono::milliseconds reclaim_interval = std::chrono::seconds(5));

// Reads one key without writing to the folder. Empty also if the store cannot be read.
std::optional<Bytes> peek_rocks_store(const std::filesystem::path& folder, ByteView key);

std::unique_ptr<StateStore> make_memory_store();

}  // namespace fnf
