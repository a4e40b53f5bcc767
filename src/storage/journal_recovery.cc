#include "storage/journal_recovery.h"

#include <algorithm>

#include "storage/journal_folder.h"
#include "storage/segment_reader.h"

namespace fnf {
namespace {

// Throws if any segment is another replica's or has a newer format. This must come before any
// report of damage, because the caller responds to damage by setting every segment aside.
void refuse_foreign_segments(Disk& disk, const std::vector<std::string>& names,
                             const JournalOwner& owner) {
  for (const std::string& name : names) {
    try {
      const SegmentReader reader(disk, name, owner);
    } catch (const JournalLost&) {
      continue;
    } catch (const Unreadable&) {
      continue;
    }
  }
}

void index_segment(SegmentReader& reader, RecordIndex& index) {
  index.begin_segment(reader.header().first);
  while (const std::optional<Record> record = reader.next()) {
    const std::size_t size = record->payload.size();
    index.add(reader.end() - size - kRecordHeaderBytes, size);
  }
}

// Indexes every segment from the one that holds the floor. Returns the newest segment's reader,
// positioned after its last record.
SegmentReader index_segments(Disk& disk, const std::vector<std::string>& names,
                             const JournalOwner& owner, RecordIndex& index) {
  const SegmentHeader newest = SegmentReader(disk, names.back(), owner).header();
  const auto report_missing_floor = [&](const std::string& next) {
    throw JournalLost(disk.path() + " is damaged: the journal from record " +
                      std::to_string(raw(newest.floor)) + " up to " + next + " is missing");
  };
  auto name = std::upper_bound(names.begin(), names.end(), segment_name(newest.floor));
  if (name == names.begin()) report_missing_floor(*name);
  for (--name;;) {
    SegmentReader reader(disk, *name, owner);
    if (reader.header().salt != newest.salt) {
      throw JournalLost(disk.path() + "/" + *name + " is not of one journal with " + names.back());
    }
    index_segment(reader, index);
    if (++name == names.end()) return reader;
    if (*name == segment_name(reader.next_id())) continue;
    // The next segment does not continue this one. If this one is intact and ends before the floor,
    // it is retired, and the segment that holds the floor is missing.
    reader.inspect_tail();
    if (reader.next_id() <= newest.floor && newest.floor != kFirstRecord)
      report_missing_floor(*name);
    reader.report_damage();
  }
}

}  // namespace

JournalTip recover_journal(Disk& disk, const JournalOwner& owner, std::uint64_t segment_bytes,
                           RecordIndex& index) try {
  std::vector<std::string> names = list_segments(disk);
  // Recovery relies on whatever it reads, so it must read only durable data. A killed process may
  // have left records that it never synced, and a failed sync may have left some that exist only in
  // the page cache.
  for (const std::string& name : names) disk.open(name)->drop_cache();
  refuse_foreign_segments(disk, names, owner);
  if (is_partly_set_aside(disk)) {
    throw JournalLost(disk.path() + " holds a damaged journal that was being set aside");
  }
  if (names.empty()) throw JournalLost(disk.path() + " holds no journal");
  std::optional<std::string> stillborn;
  if (names.size() > 1 && is_stillborn(disk, names.back())) {
    stillborn = names.back();
    names.pop_back();
  }
  SegmentReader reader = index_segments(disk, names, owner, index);
  if (stillborn && stillborn != segment_name(reader.next_id())) reader.report_damage();
  const std::uint64_t remains_end = reader.inspect_tail();

  const std::uint64_t end = round_up_to_block(reader.end());
  std::unique_ptr<File> file = disk.open(names.back());
  if (remains_end > end) file->write_zeros(end, remains_end - end);
  file->sync();
  if (stillborn) disk.remove(*stillborn);
  disk.sync();
  return {SegmentWriter(std::move(file), reader.header(), segment_bytes, end),
          RecordId{raw(reader.next_id()) - 1}};
} catch (const Unreadable& error) {
  throw JournalLost(error.what());
}

}  // namespace fnf
