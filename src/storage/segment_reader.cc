#include "storage/segment_reader.h"

#include <algorithm>

namespace fnf {
namespace {

constexpr std::size_t kWindowBytesMin = 64 * kKiB;
constexpr std::size_t kWindowBytesMax = 4 * kMiB;

bool is_blank(ByteView bytes) {
  return bytes.front() == '\0' && bytes.substr(1) == bytes.substr(0, bytes.size() - 1);
}

}  // namespace

SegmentReader::SegmentReader(Disk& disk, const std::string& name, const JournalOwner& owner)
    : path_(disk.path() + "/" + name),
      file_(disk.open(name)),
      header_(decode_segment_header(bytes_at(0, kSegmentHeaderBytes), path_)),
      next_id_(header_.first) {
  check_owner(header_.owner, owner, path_);
  if (name != segment_name(header_.first)) {
    throw JournalLost(path_ + " is damaged: its name and its header disagree");
  }
}

ByteView SegmentReader::bytes_at(std::uint64_t offset, std::size_t size) {
  if (offset < window_start_ || offset + size > window_start_ + window_.size()) {
    window_start_ = offset;
    window_ =
        file_->read(offset, std::max(size, std::clamp(offset, kWindowBytesMin, kWindowBytesMax)));
  }
  return ByteView(window_).substr(offset - window_start_, size);
}

std::optional<Record> SegmentReader::record_at(std::uint64_t offset) {
  const auto start = decode_record_header(bytes_at(offset, kRecordHeaderBytes), header_.salt);
  if (!start || start->id != next_id_ || start->size > kRecordBytesMax) return std::nullopt;
  const auto record =
      decode_record(bytes_at(offset, kRecordHeaderBytes + start->size), header_.salt);
  if (!record) return std::nullopt;
  end_ = offset + kRecordHeaderBytes + start->size;
  ++next_id_;
  return record;
}

// The next record either follows the previous one directly, or starts a new group at the next
// block.
std::optional<Record> SegmentReader::next() {
  if (std::optional<Record> record = record_at(end_)) return record;
  return record_at(round_up_to_block(end_));
}

std::uint64_t SegmentReader::inspect_tail() {
  std::uint64_t remains_end = end_;
  for (std::uint64_t offset = end_;; offset = round_up_to_block(offset + 1)) {
    const std::size_t size = round_up_to_block(offset + 1) - offset;
    // The read includes enough of the next block for a header that straddles the boundary.
    const ByteView bytes = bytes_at(offset, size + kRecordHeaderBytes);
    if (bytes.empty()) return remains_end;
    if (is_blank(bytes)) continue;
    if (!is_blank(bytes.substr(0, size))) remains_end = offset + size;
    for (std::size_t at = 0; at < std::min(size, bytes.size()); ++at) {
      const auto later = decode_record_header(bytes.substr(at), header_.salt);
      if (later && later->durable >= next_id_) report_damage();
    }
  }
}

void SegmentReader::report_damage() const {
  throw JournalLost(path_ + " is damaged: record " + std::to_string(raw(next_id_)) +
                    ", at or after byte " + std::to_string(end_) +
                    ", was synced but cannot be read");
}

}  // namespace fnf
