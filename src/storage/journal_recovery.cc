#include "storage/journal_recovery.h"

#include "fnf/error.h"
#include "storage/segment_reader.h"

namespace fnf {
namespace {

// A crash while a segment was being created leaves no more than a blank block.
bool is_stillborn(Disk& disk, const std::string& name) {
  const Bytes start = disk.open(name)->read(0, kBlockBytes + 1);
  return start.size() <= kBlockBytes && start.find_first_not_of('\0') == Bytes::npos;
}

void index_segment(SegmentReader& reader, RecordIndex& index) {
  while (const std::optional<Record> record = reader.next()) {
    const std::size_t size = record->payload.size();
    index.add(reader.header().first, reader.end() - size - kRecordHeaderBytes, size);
  }
}

}  // namespace

std::vector<std::string> list_segments(const Disk& disk) {
  std::vector<std::string> names = disk.list();
  std::erase_if(names, [](const std::string& name) { return !is_segment_name(name); });
  return names;
}

JournalTip recover_journal(Disk& disk, const JournalOwner& owner, std::uint64_t segment_bytes,
                           RecordIndex& index) {
  std::vector<std::string> names = list_segments(disk);
  if (names.empty()) {
    throw Error(disk.path() + " holds no journal: the replica's record of its votes is lost");
  }
  std::optional<std::string> stillborn;
  if (names.size() > 1 && is_stillborn(disk, names.back())) {
    stillborn = names.back();
    names.pop_back();
  }
  SegmentReader reader(disk, names.front(), owner);
  if (reader.next_id() != RecordId{1}) {
    throw Error(disk.path() + " is damaged: the journal before " + names.front() + " is missing");
  }
  index_segment(reader, index);
  for (std::size_t i = 1; i < names.size(); ++i) {
    if (names[i] != segment_name(reader.next_id())) reader.report_damage();
    reader = SegmentReader(disk, names[i], owner);
    index_segment(reader, index);
  }
  if (stillborn && stillborn != segment_name(reader.next_id())) reader.report_damage();
  const std::uint64_t remains_end = reader.inspect_tail();

  const std::uint64_t end = round_up_to_block(reader.end());
  std::unique_ptr<File> file = disk.open(names.back());
  if (remains_end > end) file->write_zeros(end, remains_end - end);
  // A killed process may have written records that it never synced, and we are about to rely on
  // them.
  file->sync();
  if (stillborn) disk.remove(*stillborn);
  disk.sync();
  return {SegmentWriter(std::move(file), reader.header(), segment_bytes, end),
          RecordId{raw(reader.next_id()) - 1}};
}

}  // namespace fnf
