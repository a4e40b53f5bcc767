#pragma once

#include <atomic>
#include <cstdint>

#include "storage/disk.h"
#include "storage/recent_changes.h"
#include "storage/record_index.h"

namespace fnf {

// Detects that someone has deleted, moved or overwritten the files of an open journal. Writes and
// syncs still succeed after that, but a restart would not find the records, and the replica would
// forget its votes. Both checks throw Error.
class JournalWatch {
 public:
  // `floor` is the first record that a restart needs. `disk`, `index` and `floor` must outlive this
  // object.
  JournalWatch(Disk& disk, const RecordIndex& index, const std::atomic<RecordId>& floor,
               std::uint64_t salt, RecordId durable)
      : disk_(disk),
        index_(index),
        floor_(floor),
        salt_(salt),
        durable_(durable),
        probe_(durable) {}

  // The syncing thread calls this once the records up to `durable` are in the index. It costs two
  // system calls, unless the folder has gained or lost a file.
  void check_after_sync(RecordId durable);
  // One thread calls this periodically. It need not be the syncing thread.
  void check_regularly();

 private:
  void require_segments() const;
  void require_record(RecordId id) const;

  Disk& disk_;
  const RecordIndex& index_;
  const std::atomic<RecordId>& floor_;
  const std::uint64_t salt_;
  std::atomic<RecordId> durable_;

  // The folder's modification time at the last check_after_sync().
  std::uint64_t folder_modified_ = 0;

  RecentChanges recent_changes_;
  unsigned regular_checks_ = 0;
  RecordId probe_;  // The record that check_regularly() will read next.
};

}  // namespace fnf
