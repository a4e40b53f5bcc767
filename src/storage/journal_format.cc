#include "storage/journal_format.h"

#include "base/codec.h"
#include "fnf/error.h"
#include "storage/fast_hash.h"

namespace fnf {
namespace {

constexpr ByteView kMagic = "fnf-jrnl";
constexpr std::uint32_t kVersion = 1;
constexpr ByteView kNamePrefix = "journal-";
constexpr std::size_t kNameDigits = 20;

// Computes the last field of a record header from the fields before it.
std::uint32_t record_header_checksum(ByteView header, std::uint64_t salt) {
  return static_cast<std::uint32_t>(
      fast_hash(header.substr(0, kRecordHeaderBytes - sizeof(std::uint32_t)), salt));
}

}  // namespace

std::string segment_name(RecordId first) {
  const std::string digits = std::to_string(raw(first));
  return std::string(kNamePrefix) + std::string(kNameDigits - digits.size(), '0') + digits;
}

bool is_segment_name(const std::string& name) {
  return name.starts_with(kNamePrefix) && name.size() == kNamePrefix.size() + kNameDigits &&
         name.find_first_not_of("0123456789", kNamePrefix.size()) == std::string::npos;
}

Bytes encode_segment_header(const SegmentHeader& header) {
  Bytes bytes;
  ByteWriter writer(bytes);
  writer.bytes(kMagic).u32(kVersion);
  writer.bytes(view(header.owner.cluster)).u32(raw(header.owner.replica));
  writer.u64(header.salt).u64(raw(header.first));
  writer.u64(raw(header.floor)).u8(header.forgotten ? 1 : 0);
  writer.u64(fast_hash(bytes));
  return bytes;
}

SegmentHeader decode_segment_header(ByteView bytes, const std::string& path) {
  ByteReader reader(bytes);
  if (reader.bytes(kMagic.size()) != kMagic) {
    throw JournalLost(path + " is damaged, or not a journal");
  }
  // The version is checked before the checksum, because a later format may move the checksum.
  const std::uint32_t version = reader.u32();
  if (version > kVersion) {
    throw Error(path + " has format " + std::to_string(version) + ", newer than the format " +
                std::to_string(kVersion) + " that this program reads");
  }
  SegmentHeader header;
  header.owner.cluster = reader.array<ByteArray<32>>();
  header.owner.replica = ReplicaId{reader.u32()};
  header.salt = reader.u64();
  header.first = RecordId{reader.u64()};
  header.floor = RecordId{reader.u64()};
  header.forgotten = reader.u8() != 0;
  const ByteView covered = bytes.substr(0, kSegmentHeaderBytes - sizeof(std::uint64_t));
  if (reader.u64() != fast_hash(covered) || !reader.ok()) {
    throw JournalLost(path + " is damaged: its header fails its checksum");
  }
  return header;
}

void check_owner(const JournalOwner& found, const JournalOwner& expected, const std::string& path) {
  if (found.cluster != expected.cluster) throw Error(path + " belongs to another cluster");
  if (found.replica != expected.replica) {
    throw Error(path + " belongs to replica " + std::to_string(raw(found.replica)) +
                ", not to replica " + std::to_string(raw(expected.replica)));
  }
}

void append_record_header(Bytes& out, const Record& record, std::uint64_t salt) {
  const std::size_t start = out.size();
  ByteWriter writer(out);
  writer.u64(raw(record.id)).u64(raw(record.durable));
  writer.u32(static_cast<std::uint32_t>(record.payload.size())).u64(fast_hash(record.payload));
  writer.u32(record_header_checksum(ByteView(out).substr(start), salt));
}

std::optional<RecordHeader> decode_record_header(ByteView bytes, std::uint64_t salt) {
  ByteReader reader(bytes);
  const RecordHeader header{RecordId{reader.u64()}, RecordId{reader.u64()}, reader.u32(),
                            reader.u64()};
  const std::uint32_t header_checksum = reader.u32();
  if (!reader.ok() || header_checksum != record_header_checksum(bytes, salt)) return std::nullopt;
  return header;
}

std::optional<Record> decode_record(ByteView bytes, std::uint64_t salt) {
  const std::optional<RecordHeader> header = decode_record_header(bytes, salt);
  if (!header) return std::nullopt;
  const ByteView payload = bytes.substr(kRecordHeaderBytes, header->size);
  if (payload.size() != header->size || fast_hash(payload) != header->payload_checksum)
    return std::nullopt;
  return Record{header->id, header->durable, payload};
}

}  // namespace fnf
