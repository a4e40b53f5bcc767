// A journal's files, as a whole.
#pragma once

#include <string>
#include <vector>

#include "storage/disk.h"

namespace fnf {

// Oldest first.
std::vector<std::string> list_segments(const Disk& disk);

// A crash while a segment was being created leaves no more than a blank block.
bool is_stillborn(Disk& disk, const std::string& name);

// Durably renames every segment to `damaged-` and its name, in place of an earlier loss's files.
void set_segments_aside(Disk& disk);

// Whether that was cut short. The segments that are left may then look like a whole journal.
bool is_partly_set_aside(const Disk& disk);

}  // namespace fnf
