// An append-only log of opaque records, with group commit. docs/storage.md gives the format.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "base/bytes.h"
#include "base/ids.h"
#include "fnf/error.h"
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
  // For a new journal. It keeps clients from forging record headers, and is random unless a
  // simulation needs repeatable bytes.
  std::optional<std::uint64_t> salt;
};

// The journal is missing, or a record that was synced cannot be read. The message says where.
class JournalLost : public Error {
 public:
  using Error::Error;
};

// One thread at a time may call sync(), seal(), trust() and distrust(). Any threads may call the
// rest, and never wait for those.
class Journal {
 public:
  // Durably writes the empty journal of a replica that has never voted. Refuses a folder that holds
  // a journal.
  static void create(Disk& disk, const JournalOwner& owner, const JournalOptions& options = {});

  // After JournalLost: sets aside whatever is left, and writes an empty journal that is
  // forgotten(). A crash meanwhile leaves either that, or a journal that is still lost.
  static void start_over(Disk& disk, const JournalOwner& owner, const JournalOptions& options = {});

  // Trims a torn tail. Throws, and changes nothing, if the journal is someone else's or of a newer
  // format (Error), or else if it is missing or damaged (JournalLost). `disk` must outlive it.
  Journal(Disk& disk, const JournalOwner& owner, const JournalOptions& options = {});

  // Drops whatever was not synced.
  ~Journal();

  // Visits every record that is kept, in order. Call it before any append.
  void replay(const std::function<void(RecordId, ByteView)>& visit) const;

  // Only buffers, so the caller bounds how much waits. Ids are consecutive from 1. Throws for a
  // record above kRecordBytesMax, or if 2 GiB are waiting.
  RecordId append(SharedBytes record);

  // Makes everything appended before the call durable, and returns the last durable id. After one
  // failure every call throws: what the disk then holds is unknown. It is also a failure if a
  // restart would not find the records, because the folder or a segment is no longer in its place.
  RecordId sync();

  // Throws if the folder or a segment has been deleted, moved away, replaced or overwritten. One
  // thread should call it regularly, so that an idle replica notices too.
  void check_files();

  // Notes, after the last group, that it was synced, so that damage to it cannot pass for a torn
  // tail. Does nothing if that is noted already.
  void seal();

  // Empty if the record has been removed. Throws if it is not durable, or fails its checksum.
  [[nodiscard]] std::optional<Bytes> read(RecordId id) const;

  // The bytes on disk up to the end of a durable record that is kept, from an origin that is fixed
  // while the journal is open. 0 for record 0, and for one that has been removed.
  [[nodiscard]] std::uint64_t position(RecordId id) const;

  // Whether it follows a journal that was lost.
  [[nodiscard]] bool forgotten() const;
  // Durably ends that.
  void trust();
  // Durably makes it forgotten(), and keeps its records. Like trust(), it must follow a record.
  void distrust();
  // It tells this journal from any that the replica had before.
  [[nodiscard]] std::uint64_t salt() const;

  // Whether retire() would let a further segment go, now or once the newest is full.
  [[nodiscard]] bool can_retire(RecordId floor) const;
  // Gives up the records before `floor`. The next segment's header records that, and from then on
  // the segments that lie wholly before it are no part of the journal.
  void retire(RecordId floor);
  // Deletes those segments.
  void remove_retired();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace fnf
