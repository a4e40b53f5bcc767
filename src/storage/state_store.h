#pragma once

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

// A map of byte strings, ordered as unsigned bytes. Used by one thread at a time. Failures throw
// Error.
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
};

// Creates `folder` if it is missing, but not its parents. Keeps about 64 MiB in memory.
std::unique_ptr<StateStore> open_rocks_store(const std::filesystem::path& folder);

std::unique_ptr<StateStore> make_memory_store();

}  // namespace fnf
