#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "storage/disk.h"
#include "storage/journal_format.h"

namespace fnf {

// Writes groups of records to the end of one segment, and keeps space ready ahead of them.
class SegmentWriter {
 public:
  // Durably creates a segment that holds its header alone.
  static SegmentWriter create(Disk& disk, const SegmentHeader& header, std::uint64_t bytes_max);

  // `file` starts with `header`, and is blank from `end`, which starts a block.
  SegmentWriter(std::unique_ptr<File> file, const SegmentHeader& header, std::uint64_t bytes_max,
                std::uint64_t end);

  // Writes and syncs `group`, whose ids follow `durable`. Returns the offset of its first record.
  std::uint64_t commit(RecordId durable, std::span<const SharedBytes> group);

  // Notes after the last group that `durable` was synced. The next group overwrites the note.
  void seal(RecordId durable);

  [[nodiscard]] const SegmentHeader& header() const { return header_; }
  [[nodiscard]] bool empty() const { return end_ == kBlockBytes; }
  [[nodiscard]] bool full() const { return !empty() && end_ >= bytes_max_; }

 private:
  std::uint64_t frame(RecordId durable, std::span<const SharedBytes> group);
  void reserve_up_to(std::uint64_t end);
  void zero_ahead_after(std::uint64_t group_bytes);

  std::unique_ptr<File> file_;
  SegmentHeader header_;
  std::uint64_t bytes_max_;

  std::uint64_t end_;
  std::uint64_t reserved_end_;
  std::uint64_t zeroed_end_;
  std::uint64_t small_groups_in_a_row_ = 0;
  bool sealed_ = false;

  // The group being written. Members, so that their memory is reused.
  Bytes record_headers_;
  std::vector<ByteView> parts_;
};

}  // namespace fnf
