#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "base/bytes.h"
#include "storage/state_store.h"

namespace fnf {

// Buffers writes to a store, and reads through them. Used by one thread. Keep one and reuse it:
// it keeps its memory between commits, so that a put allocates nothing.
class Transaction {
 public:
  // After a commit of more than `kept_bytes_max` it gives its memory back.
  explicit Transaction(StateStore& store, std::size_t kept_bytes_max = 16 * kMiB);
  // Drops whatever was not committed.
  ~Transaction();

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const;
  void put(ByteView key, ByteView value);
  void erase(ByteView key);
  // Its cost does not depend on how many of the store's keys are in the range.
  void erase_range(KeyRange range);

  // As StateStore::scan. The visitor may call get and scan; any call that changes the transaction
  // throws Error.
  void scan(ByteView first, ByteView end, const ScanVisitor& visit);

  // O(1). A commit also sets the mark.
  void mark();
  // Undoes every write since the last mark.
  void rollback();

  // Keys, values and bookkeeping held, overwritten values included. Zero if nothing is buffered.
  [[nodiscard]] std::size_t bytes() const;

  // Applies every write atomically, and empties the buffer. If the store throws, the buffer stays.
  void commit();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  std::size_t kept_bytes_max_;
};

}  // namespace fnf
