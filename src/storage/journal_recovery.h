#pragma once

#include "storage/record_index.h"
#include "storage/segment_writer.h"

namespace fnf {

// Where the next group goes, and the last durable record.
struct JournalTip {
  SegmentWriter writer;
  RecordId last{};
};

// Checks every record that is kept and fills `index`. Only then does it trim a torn tail, and make
// what is left durable. Throws as Journal's constructor does, with the folder untouched.
JournalTip recover_journal(Disk& disk, const JournalOwner& owner, std::uint64_t segment_bytes,
                           RecordIndex& index);

}  // namespace fnf
