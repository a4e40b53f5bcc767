#include "storage/record_index.h"

#include <limits>

#include "base/invariant.h"
#include "storage/disk.h"
#include "storage/journal_format.h"

namespace fnf {

void RecordIndex::begin_segment(RecordId first) {
  const std::lock_guard lock(mutex_);
  std::uint64_t origin = 0;
  if (!segments_.empty()) {
    const Segment& newest = segments_.rbegin()->second;
    origin = newest.origin + newest.end;
  }
  segments_.try_emplace(first, Segment{.origin = origin});
}

void RecordIndex::add(std::uint64_t offset, std::size_t payload_bytes) {
  FNF_INVARIANT(offset <= std::numeric_limits<std::uint32_t>::max());
  const std::lock_guard lock(mutex_);
  Segment& newest = segments_.rbegin()->second;
  newest.offsets.push_back(static_cast<std::uint32_t>(offset));
  // The end includes the padding, so that the size of a group's last record does not change when
  // the next group is added.
  newest.end = round_up_to_block(offset + kRecordHeaderBytes + payload_bytes);
}

void RecordIndex::drop_before(RecordId floor) {
  const std::lock_guard lock(mutex_);
  const auto after = segments_.upper_bound(floor);
  if (after != segments_.begin()) segments_.erase(segments_.begin(), std::prev(after));
}

RecordId RecordIndex::first() const {
  const std::lock_guard lock(mutex_);
  return segments_.begin()->first;
}

RecordId RecordIndex::segment_of(RecordId id) const {
  const std::lock_guard lock(mutex_);
  const auto after = segments_.upper_bound(id);
  return (after == segments_.begin() ? after : std::prev(after))->first;
}

std::optional<RecordIndex::Place> RecordIndex::find(RecordId id) const {
  const std::lock_guard lock(mutex_);
  const auto after = segments_.upper_bound(id);
  if (after == segments_.begin()) return std::nullopt;
  const auto& [first, segment] = *std::prev(after);
  const std::uint64_t position = raw(id) - raw(first);
  if (position >= segment.offsets.size()) return std::nullopt;
  const std::uint64_t offset = segment.offsets[position];
  const bool last = position + 1 == segment.offsets.size();
  return Place{first, offset, (last ? segment.end : segment.offsets[position + 1]) - offset,
               segment.origin};
}

}  // namespace fnf
