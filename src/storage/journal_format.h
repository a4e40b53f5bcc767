// Encodes and decodes a journal's segment headers and records, as docs/storage.md lays them out.
// These functions do no I/O.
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

// A segment is named after its first record, in such a way that the names sort in record order.
std::string segment_name(RecordId first);
bool is_segment_name(const std::string& name);

struct SegmentHeader {
  JournalOwner owner;
  std::uint64_t salt = 0;
  RecordId first{};
  // The oldest record that the journal must still contain. It is at most `first`.
  RecordId floor{};
  bool forgotten = false;
};

Bytes encode_segment_header(const SegmentHeader& header);
// Throws JournalLost if the header is damaged, and a plain Error if its format is newer. Both
// messages name `path`.
SegmentHeader decode_segment_header(ByteView bytes, const std::string& path);

// Throws an Error that names `path` if the two owners differ.
void check_owner(const JournalOwner& found, const JournalOwner& expected, const std::string& path);

// A seal marks the group before it as synced. It is an empty record with this id.
constexpr RecordId kSealId{0};

struct Record {
  RecordId id{};
  // The last id that was durable when this record was written. Recovery uses it to tell a torn tail
  // from damage: if a later record says that a bad record was durable, the bad record was damaged
  // after its sync.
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

// Decodes the header at the start of `bytes`. Returns nothing if it is truncated or fails its
// checksum.
std::optional<RecordHeader> decode_record_header(ByteView bytes, std::uint64_t salt);

// Decodes the record at the start of `bytes`. Returns nothing if it is truncated or fails a
// checksum.
std::optional<Record> decode_record(ByteView bytes, std::uint64_t salt);

}  // namespace fnf
