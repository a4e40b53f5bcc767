#include "storage/segment_reader.h"

#include <algorithm>

#include "fnf/error.h"

namespace fnf {
namespace {

constexpr std::size_t kWindowBytesMin = 64 * kKiB;
constexpr std::size_t kWindowBytesMax = 4 * kMiB;

void check_owner(const JournalOwner& found, const JournalOwner& expected, const std::string& path) {
  if (found.cluster != expected.cluster) throw Error(path + " belongs to another cluster");
  if (found.replica != expected.replica) {
    throw Error(path + " belongs to replica " + std::to_string(raw(found.replica)) +
                ", not to replica " + std::to_string(raw(expected.replica)));
  }
}

}  // namespace

SegmentReader::SegmentReader(Disk& disk, const std::string& name, const JournalOwner& owner)
    : path_(disk.path() + "/" + name),
      file_(disk.open(name)),
      header_(decode_segment_header(bytes_at(0, kSegmentHeaderBytes), path_)),
      next_id_(header_.first) {
  check_owner(header_.owner, owner, path_);
  if (name != segment_name(header_.first)) {
    throw Error(path_ + " is damaged: its name and its header disagree");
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

// A record follows the last one at once, or opens a group on the next block.
std::optional<Record> SegmentReader::next() {
  if (std::optional<Record> record = record_at(end_)) return record;
  return record_at(round_up_to_block(end_));
}

std::uint64_t SegmentReader::inspect_tail() {
  std::uint64_t remains_end = round_up_to_block(end_);
  for (std::uint64_t offset = remains_end;; offset += kBlockBytes) {
    const ByteView block = bytes_at(offset, kBlockBytes);
    if (block.empty()) return remains_end;
    const auto later = decode_record_header(block, header_.salt);
    if (later && later->durable >= next_id_) report_damage();
    const bool blank =
        block.front() == '\0' && block.substr(1) == block.substr(0, block.size() - 1);
    if (!blank) remains_end = offset + kBlockBytes;
  }
}

void SegmentReader::report_damage() const {
  throw Error(path_ + " is damaged: record " + std::to_string(raw(next_id_)) +
              ", at or after byte " + std::to_string(end_) + ", was synced but cannot be read");
}

}  // namespace fnf
