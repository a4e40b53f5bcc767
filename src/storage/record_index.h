#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace fnf {

// Where each durable record lies, in four bytes a record. Thread-safe.
class RecordIndex {
 public:
  struct Place {
    RecordId segment;  // The segment's first record.
    std::uint64_t offset;
    std::size_t size;  // With the record's header, and perhaps padding.
  };

  // Adds the next record of `segment`, whose header is at `offset`.
  void add(RecordId segment, std::uint64_t offset, std::size_t payload_bytes);

  [[nodiscard]] std::optional<Place> find(RecordId id) const;

 private:
  struct Segment {
    std::vector<std::uint32_t> offsets;
    std::uint64_t end = 0;
  };

  mutable std::mutex mutex_;
  std::map<RecordId, Segment> segments_;
};

}  // namespace fnf
