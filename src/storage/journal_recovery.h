#pragma once

#include <string>
#include <vector>

#include "storage/record_index.h"
#include "storage/segment_writer.h"

namespace fnf {

std::vector<std::string> list_segments(const Disk& disk);

// Where the next group goes, and the last durable record.
struct JournalTip {
  SegmentWriter writer;
  RecordId last{};
};

// Checks every record and fills `index`. Only then does it trim a torn tail, and make what is left
// durable. Throws Error, with the folder untouched, if the journal cannot be trusted.
JournalTip recover_journal(Disk& disk, const JournalOwner& owner, std::uint64_t segment_bytes,
                           RecordIndex& index);

}  // namespace fnf
