#include "storage/journal_folder.h"

#include "storage/journal_format.h"

namespace fnf {
namespace {

constexpr const char* kAsidePrefix = "damaged-";
// This file exists while segments are being renamed. It is needed because a crash can keep any
// subset of the renamings, and the older segments without the newest would look like a valid
// journal.
constexpr const char* kMarkName = "journal-lost";

void remove_earlier_loss(Disk& disk) {
  for (const std::string& name : disk.list()) {
    if (name.starts_with(kAsidePrefix)) disk.remove(name);
  }
  disk.sync();
}

}  // namespace

std::vector<std::string> list_segments(const Disk& disk) {
  std::vector<std::string> names = disk.list();
  std::erase_if(names, [](const std::string& name) { return !is_segment_name(name); });
  return names;
}

bool is_stillborn(Disk& disk, const std::string& name) try {
  const Bytes start = disk.open(name)->read(0, kBlockBytes + 1);
  return start.size() <= kBlockBytes && start.find_first_not_of('\0') == Bytes::npos;
} catch (const Unreadable&) {
  return false;
}

void set_segments_aside(Disk& disk) {
  const std::vector<std::string> names = list_segments(disk);
  if (!is_partly_set_aside(disk)) {
    // A crash in the last step of starting over leaves one blank segment. Setting it aside would
    // delete the damaged journal's files, so it is simply removed.
    if (names.size() == 1 && is_stillborn(disk, names.front())) {
      disk.remove(names.front());
      return disk.sync();
    }
    if (names.empty()) return disk.sync();
    remove_earlier_loss(disk);
    disk.create(kMarkName)->sync();
  }
  disk.sync();
  for (const std::string& name : names) disk.rename(name, kAsidePrefix + name);
  disk.sync();
  disk.remove(kMarkName);
  disk.sync();
}

bool is_partly_set_aside(const Disk& disk) { return holds_file(disk, kMarkName); }

}  // namespace fnf
