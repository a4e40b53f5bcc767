#include "storage/journal_watch.h"

#include <algorithm>
#include <utility>

#include "fnf/error.h"
#include "storage/journal_format.h"
#include "storage/open_path.h"

namespace fnf {
namespace {

// Reading a record back costs device I/O, so only one in this many regular checks does it.
constexpr unsigned kChecksPerProbe = 10;

}  // namespace

void JournalWatch::check_after_sync(RecordId durable) {
  durable_ = durable;
  const std::uint64_t modified = disk_.check_in_place();
  if (std::exchange(folder_modified_, modified) != modified) require_segments();
}

void JournalWatch::check_regularly() {
  if (recent_changes_.note(disk_.check_in_place())) require_segments();
  // Copying an old version over a segment keeps the inode, and perhaps the size. But the copy lacks
  // the record that was the newest at the previous probe, whatever has been appended since.
  if (regular_checks_++ % kChecksPerProbe == 0) require_record(std::exchange(probe_, durable_));
}

// Throws if a segment that a restart needs is missing. Other threads create and remove segments
// meanwhile, so this looks only for those that existed before the listing and are still needed
// after it.
void JournalWatch::require_segments() const {
  RecordId id = durable_;
  const std::vector<std::string> names = disk_.list();
  while (id >= floor_.load()) {
    const RecordId segment = index_.segment_of(id);
    if (segment > id) return;  // The segment has just been retired.
    const std::string name = segment_name(segment);
    if (!std::ranges::binary_search(names, name)) fail_as_missing(disk_.path() + "/" + name);
    id = RecordId{raw(segment) - 1};
  }
}

void JournalWatch::require_record(RecordId id) const {
  const std::optional<RecordIndex::Place> place = index_.find(id);
  if (!place) return;
  const std::string name = segment_name(place->segment);
  Bytes bytes;
  try {
    bytes = disk_.open(name)->read(place->offset, kRecordHeaderBytes);
  } catch (const Unreadable&) {
    throw;
  } catch (const Error&) {
    // The segment was retired, or descriptors ran out. The other checks detect a missing file.
    return;
  }
  const auto header = decode_record_header(bytes, salt_);
  if (header && header->id == id) return;
  throw Error(disk_.path() + "/" + name +
              " was overwritten or damaged while it was in use: record " + std::to_string(raw(id)) +
              " is gone");
}

}  // namespace fnf
