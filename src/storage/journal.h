// The journal is a replica's write-ahead log: an append-only sequence of opaque records. The
// records that one sync writes form a "group" (group commit), and groups are stored in files called
// "segments". docs/storage.md gives the format.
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

// The replica that a journal belongs to. Every segment names it, so that no replica can start from
// another's journal.
struct JournalOwner {
  ByteArray<32> cluster{};
  ReplicaId replica{};
};

struct JournalOptions {
  // The next group starts a new segment once the current one is this long. At most 1 GiB.
  std::uint64_t segment_bytes = 64 * kMiB;
  // The salt of a new journal. It seeds the checksums of record headers, so that a client cannot
  // forge a header inside a payload. It is random unless a simulation sets it to get repeatable
  // bytes.
  std::optional<std::uint64_t> salt;
};

// The journal is missing, or a record that was synced cannot be read. The message says where.
class JournalLost : public Error {
 public:
  using Error::Error;
};

// An open journal. One thread at a time may call sync(), seal(), trust() and distrust(). Any thread
// may call the other methods, which never wait for those four.
class Journal {
 public:
  // Durably writes the empty journal of a replica that has never voted. Refuses a folder that holds
  // a journal.
  static void create(Disk& disk, const JournalOwner& owner, const JournalOptions& options = {});

  // Recovers from JournalLost: sets aside whatever is left, and writes an empty journal that is
  // marked as forgotten(). After a crash in the middle, the journal is either that new one or still
  // lost.
  static void start_over(Disk& disk, const JournalOwner& owner, const JournalOptions& options = {});

  // Opens the journal, and trims a last write that a crash left incomplete (a "torn tail"). Throws
  // a plain Error if the journal is another replica's or has a newer format, and otherwise
  // JournalLost if it is missing or damaged. In both cases it changes nothing. `disk` must outlive
  // the journal.
  Journal(Disk& disk, const JournalOwner& owner, const JournalOptions& options = {});

  // Drops whatever was not synced.
  ~Journal();

  // Visits every record that is kept, in order. Call it before any append.
  void replay(const std::function<void(RecordId, ByteView)>& visit) const;

  // Buffers a record for the next sync(), and returns its id. Ids are consecutive from 1. The
  // caller must bound how much is buffered. Throws if the record exceeds kRecordBytesMax, or if 2
  // GiB are already waiting.
  RecordId append(SharedBytes record);

  // Makes everything appended before the call durable, and returns the last durable id. After one
  // failure every later call throws, because the disk's contents are then unknown. It also fails if
  // the folder or a segment has been moved or deleted, since a restart would not find the records.
  RecordId sync();

  // Throws if the folder or a segment has been deleted, moved away, replaced or overwritten. One
  // thread should call it regularly, so that an idle replica notices too.
  void check_files();

  // Writes a marker (a "seal") after the last group to show that the group was synced, so that
  // recovery does not mistake damage to it for a torn tail. Does nothing if the marker is already
  // there.
  void seal();

  // Returns nothing if the record has been removed. Throws if the record is not durable yet, or
  // fails its checksum.
  [[nodiscard]] std::optional<Bytes> read(RecordId id) const;

  // The number of bytes on disk up to the end of a durable record, counted from an origin that
  // stays fixed while the journal is open. Returns 0 for record 0 and for a removed record.
  [[nodiscard]] std::uint64_t position(RecordId id) const;

  // Whether the journal may lack votes that the replica has sent, as when it replaces a lost
  // journal. The replica must then rejoin before it votes again.
  [[nodiscard]] bool forgotten() const;
  // Durably clears forgotten(). The newest segment must hold at least one record.
  void trust();
  // Durably sets forgotten(), and keeps the records. It has the same precondition as trust().
  void distrust();
  // The salt distinguishes this journal from any that the replica had before.
  [[nodiscard]] std::uint64_t salt() const;

  // Whether retire(floor) would free another segment, now or once the newest segment is full.
  [[nodiscard]] bool can_retire(RecordId floor) const;
  // Declares that the records before `floor` are no longer needed. The next segment's header stores
  // the new floor, and from then on the segments that lie wholly before it are retired.
  void retire(RecordId floor);
  // Deletes the files of retired segments.
  void remove_retired();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace fnf
