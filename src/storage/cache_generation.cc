#include "storage/cache_generation.h"

#include <algorithm>

#include "storage/sorted_changes.h"

namespace fnf {

CacheGeneration::CacheGeneration(std::size_t bytes_max) : bytes_max_(bytes_max) {
  entries_.reserve(bytes_max);
}

bool CacheGeneration::has_room_for(std::span<const StateChange> changes) const {
  std::size_t bytes = entries_.bytes();
  for (const StateChange& change : changes) bytes += WriteBuffer::bytes_of(change);
  return bytes <= bytes_max_ || entries_.size() == 0;
}

void CacheGeneration::add_dirty(std::span<const StateChange> changes) {
  auto change = changes.begin();
  entries_.write_all(changes, [&](Number number) {
    const std::size_t bytes = WriteBuffer::bytes_of(*change++);
    if (number >= is_dirty_.size()) is_dirty_.resize(2 * std::size_t{number} + 1);
    if (is_dirty_[number]) return;
    is_dirty_[number] = true;
    dirty_.push_back(number);
    dirty_bytes_ += bytes;
  });
}

void CacheGeneration::note_erased(std::span<const KeyRange> ranges) {
  for (Number number = 0; number < entries_.size(); ++number) {
    const ByteView key = entries_.key(number);
    const auto range = std::ranges::upper_bound(ranges, key, {}, &KeyRange::end);
    if (range != ranges.end() && range->first <= key) entries_.write({key, std::nullopt});
  }
}

std::vector<StateChange> CacheGeneration::entries_of(std::span<const Number> numbers) const {
  std::vector<StateChange> changes;
  changes.reserve(numbers.size());
  for (const Number number : numbers) changes.push_back(entries_.change(number));
  return changes;
}

// The new entries are usually far fewer than the sorted ones, so each finds its place by bisection.
void CacheGeneration::sort_dirty() {
  const auto key_of = [&](Number number) { return entries_.key(number); };
  const std::span<const Number> added = std::span(dirty_).subspan(sorted_);
  const std::vector<StateChange> changes = entries_of(added);
  std::vector<Number> merged;
  merged.reserve(dirty_.size());
  auto next = dirty_.begin();
  const auto end = next + static_cast<std::ptrdiff_t>(sorted_);
  visit_sorted(changes, [&](const StateChange& change) {
    const auto place = std::ranges::lower_bound(next, end, change.key, {}, key_of);
    merged.insert(merged.end(), std::exchange(next, place), place);
    merged.push_back(added[&change - changes.data()]);
  });
  merged.insert(merged.end(), next, end);
  dirty_ = std::move(merged);
  sorted_ = dirty_.size();
}

void CacheGeneration::scan_dirty(ByteView first,
                                 const std::function<bool(const StateChange&)>& visit) {
  if (sorted_ < dirty_.size()) sort_dirty();
  const auto key_of = [&](Number number) { return entries_.key(number); };
  auto next = std::ranges::lower_bound(dirty_, first, {}, key_of);
  while (next != dirty_.end() && visit(entries_.change(*next))) ++next;
}

void CacheGeneration::mark_clean() {
  for (const Number number : dirty_) is_dirty_[number] = false;
  dirty_.clear();
  sorted_ = dirty_bytes_ = 0;
}

// The memory is kept for reuse, unless it has grown well past the limit, as it does when many small
// entries are followed by a few large ones.
void CacheGeneration::clear() {
  mark_clean();
  entries_.clear();
  if (entries_.touched_bytes() > bytes_max_ + bytes_max_ / 2) *this = CacheGeneration(bytes_max_);
}

}  // namespace fnf
