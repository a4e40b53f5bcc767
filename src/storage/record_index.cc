#include "storage/record_index.h"

#include <limits>

#include "base/invariant.h"
#include "storage/journal_format.h"

namespace fnf {

void RecordIndex::add(RecordId segment, std::uint64_t offset, std::size_t payload_bytes) {
  FNF_INVARIANT(offset <= std::numeric_limits<std::uint32_t>::max());
  const std::lock_guard lock(mutex_);
  Segment& entry = segments_[segment];
  entry.offsets.push_back(static_cast<std::uint32_t>(offset));
  entry.end = offset + kRecordHeaderBytes + payload_bytes;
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
  return Place{first, offset, (last ? segment.end : segment.offsets[position + 1]) - offset};
}

}  // namespace fnf
