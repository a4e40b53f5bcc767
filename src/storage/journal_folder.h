// Operations on the set of segment files in a journal's folder.
#pragma once

#include <string>
#include <vector>

#include "storage/disk.h"

namespace fnf {

// The names of the segments, oldest first.
std::vector<std::string> list_segments(const Disk& disk);

// Whether the file is what a crash during a segment's creation leaves: at most one block, all
// zeros.
bool is_stillborn(Disk& disk, const std::string& name);

// Durably renames every segment of a lost journal by prefixing `damaged-`. The files of an earlier
// loss are deleted first.
void set_segments_aside(Disk& disk);

// Whether a crash interrupted set_segments_aside(). The remaining segments may then look like a
// complete journal, and must not be used.
bool is_partly_set_aside(const Disk& disk);

}  // namespace fnf
