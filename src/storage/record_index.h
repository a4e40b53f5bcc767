#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"
#include "base/invariant.h"
#include "storage/disk.h"
#include "storage/journal_format.h"

namespace fnf {

// An in-memory index from each durable record of the journal to its place on disk. It takes four
// bytes for each record. Thread-safe.
class RecordIndex {
 public:
  struct Place {
    RecordId segment;  // The segment's first record.
    std::uint64_t offset;
    std::size_t size;      // Includes the record's header, and any padding after it.
    std::uint64_t origin;  // The total size of all earlier segments, including dropped ones.
  };

  // Starts a new segment for the records from `first` on. Repeating the call is harmless.
  void begin_segment(RecordId first) {
    const std::lock_guard lock(mutex_);
    std::uint64_t origin = 0;
    if (!segments_.empty()) {
      const Segment& newest = segments_.rbegin()->second;
      origin = newest.origin + newest.end;
    }
    segments_.try_emplace(first, Segment{.origin = origin});
  }

  // Adds the next record of the newest segment, whose header is at `offset`.
  void add(std::uint64_t offset, std::size_t payload_bytes) {
    FNF_INVARIANT(offset <= std::numeric_limits<std::uint32_t>::max());
    const std::lock_guard lock(mutex_);
    Segment& newest = segments_.rbegin()->second;
    newest.offsets.push_back(static_cast<std::uint32_t>(offset));
    // The end includes the padding, so that the size of a group's last record does not change when
    // the next group is added.
    newest.end = round_up_to_block(offset + kRecordHeaderBytes + payload_bytes);
  }

  // Drops the segments that lie wholly before `floor`.
  void drop_before(RecordId floor) {
    const std::lock_guard lock(mutex_);
    const auto after = segments_.upper_bound(floor);
    if (after != segments_.begin()) segments_.erase(segments_.begin(), std::prev(after));
  }

  [[nodiscard]] std::optional<Place> find(RecordId id) const {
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

  // The first record of the oldest segment.
  [[nodiscard]] RecordId first() const {
    const std::lock_guard lock(mutex_);
    return segments_.begin()->first;
  }

  // The first record of the segment that holds, or would hold, `id`. Returns first() if that
  // segment was dropped.
  [[nodiscard]] RecordId segment_of(RecordId id) const {
    const std::lock_guard lock(mutex_);
    const auto after = segments_.upper_bound(id);
    return (after == segments_.begin() ? after : std::prev(after))->first;
  }

 private:
  struct Segment {
    std::uint64_t origin = 0;
    std::vector<std::uint32_t> offsets;
    std::uint64_t end = 0;
  };

  mutable std::mutex mutex_;
  std::map<RecordId, Segment> segments_;
};

}  // namespace fnf
