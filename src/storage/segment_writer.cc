#include "storage/segment_writer.h"

#include <algorithm>
#include <array>

namespace fnf {
namespace {

// Reservations double between these sizes, so an idle replica's folder stays small.
constexpr std::uint64_t kReserveBytesMin = kMiB;
constexpr std::uint64_t kReserveBytesMax = 16 * kMiB;

// Syncing into zeroed blocks takes a third less time than into reserved ones, but zeroing writes
// every byte twice. That pays only while groups stay small.
constexpr std::uint64_t kSmallGroupBytesMax = 16 * kKiB;
constexpr std::uint64_t kSmallGroupsBeforeZeroing = 16;
constexpr std::uint64_t kZeroAheadBytes = 256 * kKiB;

}  // namespace

SegmentWriter SegmentWriter::create(Disk& disk, const SegmentHeader& header,
                                    std::uint64_t bytes_max) {
  std::unique_ptr<File> file = disk.create(segment_name(header.first));
  const Bytes bytes = encode_segment_header(header);
  file->write(0, std::array{ByteView(bytes)});
  // The header is synced before any record is written. Recovery can therefore treat a bad header in
  // a longer file as damage, and never as a torn write.
  file->sync();
  disk.sync();
  return {std::move(file), header, bytes_max, kBlockBytes};
}

SegmentWriter::SegmentWriter(std::unique_ptr<File> file, const SegmentHeader& header,
                             std::uint64_t bytes_max, std::uint64_t end)
    : file_(std::move(file)),
      header_(header),
      bytes_max_(round_up_to_block(bytes_max)),
      end_(end),
      reserved_end_(end),
      zeroed_end_(end) {}

std::uint64_t SegmentWriter::commit(RecordId durable, std::span<const SharedBytes> group) {
  const std::uint64_t start = end_;
  const std::uint64_t size = round_up_to_block(frame(durable, group));
  end_ += size;
  sealed_ = false;
  reserve_up_to(end_);
  file_->write(start, parts_);
  zero_ahead_after(size);
  file_->sync();
  return start;
}

void SegmentWriter::seal(RecordId durable) {
  // An empty segment needs no seal, because its header shows that all earlier records were synced.
  if (sealed_ || empty()) return;
  Bytes bytes;
  append_record_header(bytes, {kSealId, durable, {}}, header_.salt);
  file_->write(end_, std::array{ByteView(bytes)});
  sealed_ = true;
}

std::uint64_t SegmentWriter::frame(RecordId durable, std::span<const SharedBytes> group) {
  record_headers_.clear();
  RecordId id = durable;
  for (const SharedBytes& payload : group) {
    append_record_header(record_headers_, {++id, durable, payload.view()}, header_.salt);
  }
  parts_.clear();
  std::uint64_t size = record_headers_.size();
  for (std::size_t i = 0; i < group.size(); ++i) {
    parts_.push_back(ByteView(record_headers_).substr(i * kRecordHeaderBytes, kRecordHeaderBytes));
    parts_.push_back(group[i].view());
    size += group[i].size();
  }
  return size;
}

void SegmentWriter::reserve_up_to(std::uint64_t end) {
  if (end <= reserved_end_) return;
  const std::uint64_t ahead = std::clamp(end, kReserveBytesMin, kReserveBytesMax);
  reserved_end_ = std::max(end, std::min(end + ahead, bytes_max_));
  file_->reserve(reserved_end_);
}

void SegmentWriter::zero_ahead_after(std::uint64_t group_bytes) {
  small_groups_in_a_row_ = group_bytes <= kSmallGroupBytesMax ? small_groups_in_a_row_ + 1 : 0;
  if (small_groups_in_a_row_ < kSmallGroupsBeforeZeroing || end_ < zeroed_end_) return;
  zeroed_end_ = std::min(end_ + kZeroAheadBytes, reserved_end_);
  file_->write_zeros(end_, zeroed_end_ - end_);
}

}  // namespace fnf
