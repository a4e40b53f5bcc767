#pragma once

#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "storage/state_store.h"

namespace fnf {

// The ranges of keys that a transaction has erased but not yet committed. They can be rolled back
// to a mark.
class ErasedRanges {
 public:
  void add(KeyRange range);

  [[nodiscard]] bool empty() const { return merged_.empty(); }
  [[nodiscard]] bool contains(ByteView key) const;
  // Returns the ranges in ascending order, without overlaps. The views are valid until the next
  // change.
  [[nodiscard]] std::vector<KeyRange> list() const;
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  // Works like StateStore::scan, but skips the erased ranges without reading them.
  void scan_around(const StateStore& store, ByteView first, ByteView end,
                   const ScanVisitor& visit) const;

  void mark() { marked_count_ = added_.size(); }
  // Undoes every add() since the last mark.
  void rollback();

 private:
  using Ends = std::map<Bytes, Bytes, std::less<>>;

  // The first range that ends after `key`.
  [[nodiscard]] Ends::const_iterator reaching(ByteView key) const;

  Ends merged_;                                 // Maps each merged range's first key to its end.
  std::vector<std::pair<Bytes, Bytes>> added_;  // The ranges before merging, for rollback().
  std::size_t marked_count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace fnf
