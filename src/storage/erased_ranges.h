#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "base/invariant.h"
#include "storage/state_store.h"

namespace fnf {

// The ranges of keys that a transaction has erased but not yet committed. They can be rolled back
// to a mark.
class ErasedRanges {
 public:
  void add(KeyRange range) {
    constexpr std::size_t kBookkeepingBytes = 160;
    FNF_INVARIANT(range.first < range.end);
    auto [first, end] = added_.emplace_back(range.first, range.end);
    bytes_ += 2 * (first.size() + end.size()) + kBookkeepingBytes;
    for (auto old = reaching(first); old != merged_.end() && old->first <= end;
         old = merged_.erase(old)) {
      first = std::min(first, old->first);
      end = std::max(end, old->second);
    }
    merged_.emplace(std::move(first), std::move(end));
  }

  [[nodiscard]] bool empty() const { return merged_.empty(); }
  [[nodiscard]] bool contains(ByteView key) const {
    const auto range = reaching(key);
    return range != merged_.end() && range->first <= key;
  }

  // Returns the ranges in ascending order, without overlaps. The views are valid until the next
  // change.
  [[nodiscard]] std::vector<KeyRange> list() const {
    std::vector<KeyRange> ranges;
    ranges.reserve(merged_.size());
    for (const auto& [first, end] : merged_) ranges.push_back({first, end});
    return ranges;
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  // Works like StateStore::scan, but skips the erased ranges without reading them.
  void scan_around(const StateStore& store, ByteView first, ByteView end,
                   const ScanVisitor& visit) const {
    bool wanted = true;
    const auto visit_and_note = [&](ByteView key, ByteView value) {
      wanted = visit(key, value);
      return wanted;
    };
    for (auto range = reaching(first); range != merged_.end() && precedes_end(range->first, end);
         ++range) {
      if (first < range->first) store.scan(first, range->first, visit_and_note);
      if (!wanted) return;
      first = range->second;
    }
    store.scan(first, end, visit);
  }

  void mark() { marked_count_ = added_.size(); }
  // Undoes every add() since the last mark.
  void rollback() {
    if (added_.size() == marked_count_) return;
    ErasedRanges kept;
    for (std::size_t at = 0; at < marked_count_; ++at)
      kept.add({added_[at].first, added_[at].second});
    kept.mark();
    *this = std::move(kept);
  }

 private:
  using Ends = std::map<Bytes, Bytes, std::less<>>;

  // The first range that ends after `key`.
  [[nodiscard]] Ends::const_iterator reaching(ByteView key) const {
    const auto next = merged_.upper_bound(key);
    return next != merged_.begin() && key < std::prev(next)->second ? std::prev(next) : next;
  }

  Ends merged_;                                 // Maps each merged range's first key to its end.
  std::vector<std::pair<Bytes, Bytes>> added_;  // The ranges before merging, for rollback().
  std::size_t marked_count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace fnf
