#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "storage/disk.h"
#include "storage/journal_format.h"

namespace fnf {

// Reads the records of one journal segment in order, buffering a few megabytes at a time.
class SegmentReader {
 public:
  // Throws JournalLost if the header is damaged, and a plain Error if the segment has a newer
  // format or another owner.
  SegmentReader(Disk& disk, const std::string& name, const JournalOwner& owner);

  [[nodiscard]] const SegmentHeader& header() const { return header_; }

  // Returns the next record, or nothing if it is missing or bad. The payload is valid until the
  // next call.
  std::optional<Record> next();
  [[nodiscard]] RecordId next_id() const { return next_id_; }
  // The offset just after the last record that next() returned.
  [[nodiscard]] std::uint64_t end() const { return end_; }

  // Call this once next() has returned nothing. It returns the offset at which the remains of a
  // torn write end. Throws JournalLost if those remains show that the missing record had been
  // synced.
  std::uint64_t inspect_tail();
  [[noreturn]] void report_damage() const;

 private:
  // Returns fewer than `size` bytes only at the end of the file.
  ByteView bytes_at(std::uint64_t offset, std::size_t size);
  std::optional<Record> record_at(std::uint64_t offset);

  std::string path_;
  std::unique_ptr<File> file_;
  Bytes window_;
  std::uint64_t window_start_ = 0;
  SegmentHeader header_;
  RecordId next_id_{};
  std::uint64_t end_ = kBlockBytes;
};

}  // namespace fnf
