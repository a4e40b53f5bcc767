#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "storage/disk.h"
#include "storage/journal_format.h"

namespace fnf {

// Appends groups of records to one journal segment. It allocates disk space ahead of them, to make
// syncs faster.
class SegmentWriter {
 public:
  // Durably creates a segment that holds its header alone.
  static SegmentWriter create(Disk& disk, const SegmentHeader& header, std::uint64_t bytes_max);

  // Continues an existing segment. `file` must start with `header`, and be all zeros from `end`,
  // which is the start of a block.
  SegmentWriter(std::unique_ptr<File> file, const SegmentHeader& header, std::uint64_t bytes_max,
                std::uint64_t end);

  // Writes and syncs `group`, whose ids follow `durable`. Returns the offset of its first record.
  std::uint64_t commit(RecordId durable, std::span<const SharedBytes> group);

  // Writes a seal after the last group, to show that the records up to `durable` were synced. The
  // next group overwrites the seal.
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

  // Buffers for the group being written. They are members so that their memory is reused.
  Bytes record_headers_;
  std::vector<ByteView> parts_;
};

}  // namespace fnf
