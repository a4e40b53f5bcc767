#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "storage/disk.h"
#include "storage/journal_format.h"

namespace fnf {

// Reads one segment's records in order, through a window of a few megabytes.
class SegmentReader {
 public:
  // Throws JournalLost if the header is damaged, and a plain Error if it is newer or someone
  // else's.
  SegmentReader(Disk& disk, const std::string& name, const JournalOwner& owner);

  [[nodiscard]] const SegmentHeader& header() const { return header_; }

  // Empty at the first record that is missing or bad. The payload is valid until the next call.
  std::optional<Record> next();
  [[nodiscard]] RecordId next_id() const { return next_id_; }
  // Where the last record that next() gave ends.
  [[nodiscard]] std::uint64_t end() const { return end_; }

  // Once next() is empty: where the remains of an unfinished write end. Throws JournalLost if they
  // show that the missing record had been synced.
  std::uint64_t inspect_tail();
  [[noreturn]] void report_damage() const;

 private:
  // Shorter only at the end of the file.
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
