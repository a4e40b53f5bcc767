// The bytes of a journal, as docs/storage.md lays them out. No I/O.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/ids.h"
#include "storage/journal.h"

namespace fnf {

constexpr RecordId kFirstRecord{1};
constexpr std::size_t kSegmentHeaderBytes = 81;
constexpr std::size_t kRecordHeaderBytes = 32;

// Names sort as their first records do.
std::string segment_name(RecordId first);
bool is_segment_name(const std::string& name);

struct SegmentHeader {
  JournalOwner owner;
  std::uint64_t salt = 0;
  RecordId first{};
  // The first record that must be present. At most `first`.
  RecordId floor{};
  bool forgotten = false;
};

Bytes encode_segment_header(const SegmentHeader& header);
// Throws JournalLost if it is damaged, and a plain Error if it is newer. Both name `path`.
SegmentHeader decode_segment_header(ByteView bytes, const std::string& path);

// Throws an Error that names `path` if they differ.
void check_owner(const JournalOwner& found, const JournalOwner& expected, const std::string& path);

// A seal is an empty record that has this in place of an id.
constexpr RecordId kSealId{0};

struct Record {
  RecordId id{};
  // The last id that was durable when this record was written. It lets recovery tell a torn tail
  // from damage: a bad record that a later one calls durable was not torn.
  RecordId durable{};
  ByteView payload;
};

void append_record_header(Bytes& out, const Record& record, std::uint64_t salt);
struct RecordHeader {
  RecordId id{};
  RecordId durable{};
  std::uint32_t size = 0;
  std::uint64_t payload_checksum = 0;
};

// The header that `bytes` starts with, unless it is cut short or fails its checksum.
std::optional<RecordHeader> decode_record_header(ByteView bytes, std::uint64_t salt);

// The record that `bytes` starts with, unless it is cut short or fails a checksum.
std::optional<Record> decode_record(ByteView bytes, std::uint64_t salt);

}  // namespace fnf
