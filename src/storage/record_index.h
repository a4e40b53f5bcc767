#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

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
  void begin_segment(RecordId first);
  // Adds the next record of the newest segment, whose header is at `offset`.
  void add(std::uint64_t offset, std::size_t payload_bytes);
  // Drops the segments that lie wholly before `floor`.
  void drop_before(RecordId floor);

  [[nodiscard]] std::optional<Place> find(RecordId id) const;
  // The first record of the oldest segment.
  [[nodiscard]] RecordId first() const;
  // The first record of the segment that holds, or would hold, `id`. Returns first() if that
  // segment was dropped.
  [[nodiscard]] RecordId segment_of(RecordId id) const;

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
