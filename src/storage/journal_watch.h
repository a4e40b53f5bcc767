#pragma once

#include <atomic>
#include <cstdint>

#include "storage/disk.h"
#include "storage/recent_changes.h"
#include "storage/record_index.h"

namespace fnf {

// Notices when a journal's files are taken from under it. An open file can still be written and
// synced after that, but a restart would not find the records. Both checks throw Error.
class JournalWatch {
 public:
  // `floor` is the first record that a restart needs. All three must outlive this.
  JournalWatch(Disk& disk, const RecordIndex& index, const std::atomic<RecordId>& floor,
               std::uint64_t salt, RecordId durable)
      : disk_(disk),
        index_(index),
        floor_(floor),
        salt_(salt),
        durable_(durable),
        probe_(durable) {}

  // For the syncing thread, once the records up to `durable` are in the index. It takes two system
  // calls, unless the folder has gained or lost a file.
  void check_after_sync(RecordId durable);
  // For any one thread.
  void check_regularly();

 private:
  void require_segments() const;
  void require_record(RecordId id) const;

  Disk& disk_;
  const RecordIndex& index_;
  const std::atomic<RecordId>& floor_;
  const std::uint64_t salt_;
  std::atomic<RecordId> durable_;

  std::uint64_t folder_modified_ = 0;  // As check_after_sync() last saw it.

  RecentChanges recent_changes_;
  unsigned regular_checks_ = 0;
  RecordId probe_;  // The record that check_regularly() will read next.
};

}  // namespace fnf
