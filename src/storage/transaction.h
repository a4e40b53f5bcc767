#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "base/bytes.h"
#include "storage/state_store.h"

namespace fnf {

// Buffers writes to a StateStore until they are committed together. Reads see the buffered writes.
// One thread at a time may use a transaction. Reuse it after a commit: it keeps its memory, so that
// later puts need not allocate.
class Transaction {
 public:
  // The transaction frees its memory after a commit of more than `kept_bytes_max` bytes.
  explicit Transaction(StateStore& store, std::size_t kept_bytes_max = 16 * kMiB);
  // Drops whatever was not committed.
  ~Transaction();

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const;
  void put(ByteView key, ByteView value);
  void erase(ByteView key);
  // Its cost does not depend on how many of the store's keys are in the range.
  void erase_range(KeyRange range);

  // Works like StateStore::scan. The visitor may call get and scan, but any call that changes the
  // transaction throws Error.
  void scan(ByteView first, ByteView end, const ScanVisitor& visit);

  // Sets the point that rollback() returns to, in constant time. A commit also sets the mark.
  void mark();
  // Undoes every write since the last mark.
  void rollback();

  // The bytes held for keys, values (including overwritten ones) and bookkeeping. It is zero if
  // nothing is buffered.
  [[nodiscard]] std::size_t bytes() const;

  // Applies every write atomically, and empties the buffer. If the store throws, the buffer stays.
  void commit();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  std::size_t kept_bytes_max_;
};

}  // namespace fnf
