// An append-only log of opaque records, with group commit. docs/storage.md gives the format.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "base/bytes.h"
#include "base/ids.h"
#include "storage/disk.h"

namespace fnf {

constexpr std::size_t kRecordBytesMax = 32 * kMiB;

struct JournalOwner {
  ByteArray<32> cluster{};
  ReplicaId replica{};
};

struct JournalOptions {
  // The next group starts a new segment once the current one is this long. At most 1 GiB.
  std::uint64_t segment_bytes = 64 * kMiB;
};

// One thread at a time may call sync(). Any threads may append and read, and never wait for it.
class Journal {
 public:
  // Durably writes an empty journal. Refuses a folder that holds a journal. The salt keeps
  // clients from forging record headers; it is random unless a simulation needs repeatable bytes.
  static void create(Disk& disk, const JournalOwner& owner,
                     std::optional<std::uint64_t> salt = std::nullopt);

  // Trims a torn tail. Throws, and changes nothing, if the journal is missing, damaged, someone
  // else's, or of a newer format. `disk` must outlive the journal.
  Journal(Disk& disk, const JournalOwner& owner, JournalOptions options = {});
  // Drops whatever was not synced.
  ~Journal();

  // Visits every record, in order. Call it before any append.
  void replay(const std::function<void(RecordId, ByteView)>& visit) const;

  // Only buffers, so the caller bounds how much waits. Ids are consecutive from 1. Throws for a
  // record above kRecordBytesMax, or if 2 GiB are waiting.
  RecordId append(SharedBytes record);

  // Makes everything appended before the call durable, and returns the last durable id. After one
  // failure every call throws: what the disk then holds is unknown.
  RecordId sync();

  // Throws if the record is not durable, or fails its checksum.
  [[nodiscard]] Bytes read(RecordId id) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace fnf
