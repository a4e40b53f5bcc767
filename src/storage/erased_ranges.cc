#include "storage/erased_ranges.h"

#include <algorithm>

#include "base/invariant.h"

namespace fnf {

ErasedRanges::Ends::const_iterator ErasedRanges::reaching(ByteView key) const {
  const auto next = merged_.upper_bound(key);
  return next != merged_.begin() && key < std::prev(next)->second ? std::prev(next) : next;
}

void ErasedRanges::add(KeyRange range) {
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

bool ErasedRanges::contains(ByteView key) const {
  const auto range = reaching(key);
  return range != merged_.end() && range->first <= key;
}

std::vector<KeyRange> ErasedRanges::list() const {
  std::vector<KeyRange> ranges;
  ranges.reserve(merged_.size());
  for (const auto& [first, end] : merged_) ranges.push_back({first, end});
  return ranges;
}

void ErasedRanges::scan_around(const StateStore& store, ByteView first, ByteView end,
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

void ErasedRanges::rollback() {
  if (added_.size() == marked_count_) return;
  ErasedRanges kept;
  for (std::size_t at = 0; at < marked_count_; ++at)
    kept.add({added_[at].first, added_[at].second});
  kept.mark();
  *this = std::move(kept);
}

}  // namespace fnf
