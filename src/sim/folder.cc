#include "sim/folder.h"

#include <array>

#include "storage/journal_folder.h"
#include "storage/segment_reader.h"

namespace fnf::sim {
namespace {

void remove(Disk& disk, const std::vector<std::string>& names) {
  for (const std::string& name : names) disk.remove(name);
  disk.sync();
}

// Opens the journal, which seals it, and returns the records that it holds.
std::vector<RecordId> seal(Disk& disk, const JournalOwner& owner) try {
  std::vector<RecordId> kept;
  Journal(disk, owner).replay([&](RecordId id, ByteView /*record*/) { kept.push_back(id); });
  disk.open(list_segments(disk).back())->sync();
  return kept;
} catch (const JournalLost&) {
  return {};
}

void flip_byte(File& file, std::uint64_t offset, Random& random) {
  const std::uint64_t start = offset - offset % kBlockBytes;
  Bytes block = file.read(start, kBlockBytes);
  char& byte = block.at(offset - start);
  byte = static_cast<char>(static_cast<std::uint8_t>(byte) ^ random.between(1, 255));
  file.write(start, std::array{ByteView(block)});
  file.sync();
}

void damage_record(Disk& disk, const JournalOwner& owner, Random& random) {
  const std::vector<RecordId> kept = seal(disk, owner);
  const std::vector<std::string> names = list_segments(disk);
  if (kept.empty()) return remove(disk, names);
  // Favour the last record, because damage there could be mistaken for a torn write.
  const RecordId victim = random.percent(30) ? kept.back() : random.pick(kept);
  const std::string& name = *--std::upper_bound(names.begin(), names.end(), segment_name(victim));
  SegmentReader reader(disk, name, owner);
  while (const std::optional<Record> record = reader.next()) {
    if (record->id != victim) continue;
    const std::uint64_t back = random.below(kRecordHeaderBytes + record->payload.size());
    return flip_byte(*disk.open(name), reader.end() - 1 - back, random);
  }
}

}  // namespace

void Folder::set_faults(MemoryDisk::Faults faults) {
  disk.memory().set_faults(faults);
  store.set_full(faults.writes);
}

void Folder::suffer(Loss loss, Random& random) {
  Disk& files = disk.memory();
  if (takes_state(loss)) store.wipe();
  if (loss == Loss::everything) remove(files, files.list());
  if (loss == Loss::journal) remove(files, list_segments(files));
  if (loss == Loss::record) damage_record(files, owner, random);
}

}  // namespace fnf::sim
