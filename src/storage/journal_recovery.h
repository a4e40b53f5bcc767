#pragma once

#include "storage/record_index.h"
#include "storage/segment_writer.h"

namespace fnf {

// The end of a journal: the writer for the next group, and the last durable record.
struct JournalTip {
  SegmentWriter writer;
  RecordId last{};
};

// Recovers a journal at start-up. It checks every record that is kept and fills `index`. Only then
// does it trim a torn tail and make the rest durable. It throws the same errors as Journal's
// constructor, and leaves the folder untouched when it does.
JournalTip recover_journal(Disk& disk, const JournalOwner& owner, std::uint64_t segment_bytes,
                           RecordIndex& index);

}  // namespace fnf
