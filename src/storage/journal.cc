#include "storage/journal.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "base/invariant.h"
#include "storage/journal_folder.h"
#include "storage/journal_format.h"
#include "storage/journal_recovery.h"
#include "storage/journal_watch.h"
#include "storage/random_seed.h"
#include "storage/segment_reader.h"

namespace fnf {
namespace {

// A group never spans segments, so these two limits together keep every offset within the 32 bits
// that the index has for it.
constexpr std::uint64_t kSegmentBytesMax = 1024 * kMiB;
constexpr std::uint64_t kWaitingBytesMax = 2048 * kMiB;

void write_empty_journal(Disk& disk, const JournalOwner& owner, const JournalOptions& options,
                         bool forgotten) {
  const std::uint64_t salt = options.salt ? *options.salt : random_seed();
  SegmentWriter::create(disk, {owner, salt, kFirstRecord, kFirstRecord, forgotten}, kBlockBytes);
}

}  // namespace

struct Journal::Parts {
  Parts(Disk& folder, const JournalOwner& chosen_owner, const JournalOptions& chosen)
      : disk(folder),
        owner(chosen_owner),
        options(chosen),
        tip(recover_journal(folder, owner, chosen.segment_bytes, index)),
        salt(tip.writer.header().salt),
        forgotten(tip.writer.header().forgotten),
        floor(tip.writer.header().floor),
        durable_floor(tip.writer.header().floor),
        watch(disk, index, durable_floor, salt, tip.last),
        appended(tip.last) {
    FNF_INVARIANT(chosen.segment_bytes <= kSegmentBytesMax);
    end_segment_if_full();
  }

  template <class Write>
  void unless_failed(const Write& write) {
    if (failure) throw Error(*failure);
    try {
      write();
    } catch (const std::exception& error) {
      // The failure is permanent. The kernel may have dropped the data, and a second sync would
      // then report success wrongly.
      failure = error.what();
      throw;
    }
  }

  void start_segment(bool still_forgotten) {
    const RecordId first = tip.last + 1;
    const SegmentHeader header{owner, salt, first, std::min(floor.load(), first), still_forgotten};
    tip.writer = SegmentWriter::create(disk, header, options.segment_bytes);
    index.begin_segment(first);
    durable_floor = header.floor;
    forgotten = still_forgotten;
  }

  void set_forgotten(bool wanted) {
    if (forgotten == wanted) return;
    // Segments are named by their first record, so an empty one can have no successor.
    FNF_INVARIANT(failure || !tip.writer.empty());
    unless_failed([&] { start_segment(wanted); });
  }

  // Tells the index about the next segment before its file exists, so that can_retire() need not
  // wait for the next group.
  void end_segment_if_full() {
    if (tip.writer.full()) index.begin_segment(tip.last + 1);
  }

  void commit_group() {
    auto& [writer, durable] = tip;
    if (writer.full()) start_segment(forgotten);
    std::uint64_t offset = writer.commit(durable, group);
    for (const SharedBytes& payload : group) {
      index.add(offset, payload.size());
      offset += kRecordHeaderBytes + payload.size();
    }
    durable = durable + group.size();
    group.clear();
    end_segment_if_full();
    watch.check_after_sync(durable);
  }

  [[nodiscard]] bool removed(RecordId id) const { return id >= kFirstRecord && id < index.first(); }

  // Returns nothing if the record has been removed, and throws if it is not durable.
  [[nodiscard]] std::optional<RecordIndex::Place> find(RecordId id) const {
    const std::optional<RecordIndex::Place> place = index.find(id);
    if (place || removed(id)) return place;
    throw Error(disk.path() + " holds no durable record " + std::to_string(raw(id)));
  }

  Disk& disk;
  const JournalOwner owner;
  const JournalOptions options;
  RecordIndex index;

  // Only the syncing thread uses these three.
  JournalTip tip;
  std::vector<SharedBytes> group;
  std::optional<std::string> failure;

  const std::uint64_t salt;
  std::atomic<bool> forgotten;
  std::atomic<RecordId> floor;
  std::atomic<RecordId> durable_floor;  // The floor in the newest segment's header.
  JournalWatch watch;

  std::mutex removal_mutex;
  RecordId removed_before{};

  std::mutex waiting_mutex;
  std::vector<SharedBytes> waiting;
  std::uint64_t waiting_bytes = 0;
  RecordId appended{};
};

void Journal::create(Disk& disk, const JournalOwner& owner, const JournalOptions& options) {
  if (!list_segments(disk).empty()) throw Error(disk.path() + " holds a journal already");
  write_empty_journal(disk, owner, options, /*forgotten=*/false);
}

void Journal::start_over(Disk& disk, const JournalOwner& owner, const JournalOptions& options) {
  set_segments_aside(disk);
  write_empty_journal(disk, owner, options, /*forgotten=*/true);
}

Journal::Journal(Disk& disk, const JournalOwner& owner, const JournalOptions& options)
    : parts_(std::make_unique<Parts>(disk, owner, options)) {
  // Recovery has synced the last group, and has erased any earlier seal along with the tail.
  seal();
}

Journal::~Journal() = default;

void Journal::replay(const std::function<void(RecordId, ByteView)>& visit) const {
  const std::string oldest = segment_name(parts_->index.segment_of(parts_->durable_floor));
  for (const std::string& name : list_segments(parts_->disk)) {
    if (name < oldest) continue;
    SegmentReader reader(parts_->disk, name, parts_->owner);
    while (const std::optional<Record> record = reader.next()) visit(record->id, record->payload);
    // The index shows that this record was readable when the journal was opened, so it has been
    // damaged since.
    if (const auto place = parts_->index.find(reader.next_id());
        place && place->segment == reader.header().first) {
      reader.report_damage();
    }
  }
}

RecordId Journal::append(SharedBytes record) {
  if (record.size() > kRecordBytesMax) {
    throw Error("a record of " + std::to_string(record.size()) +
                " bytes is too large for the journal in " + parts_->disk.path());
  }
  const std::lock_guard lock(parts_->waiting_mutex);
  if (parts_->waiting_bytes > kWaitingBytesMax) {
    throw Error("too much is waiting to be written to the journal in " + parts_->disk.path());
  }
  parts_->waiting_bytes += kRecordHeaderBytes + record.size();
  parts_->waiting.push_back(std::move(record));
  return ++parts_->appended;
}

RecordId Journal::sync() {
  parts_->unless_failed([this] {
    {
      const std::lock_guard lock(parts_->waiting_mutex);
      parts_->group.swap(parts_->waiting);
      parts_->waiting_bytes = 0;
    }
    if (!parts_->group.empty()) parts_->commit_group();
  });
  return parts_->tip.last;
}

void Journal::check_files() { parts_->watch.check_regularly(); }

void Journal::seal() {
  parts_->unless_failed([this] { parts_->tip.writer.seal(parts_->tip.last); });
}

std::optional<Bytes> Journal::read(RecordId id) const {
  const std::optional<RecordIndex::Place> place = parts_->find(id);
  if (!place) return std::nullopt;
  // Each read opens the file anew. That costs little next to the read, and avoids a cache of open
  // files that would need a limit and a lock.
  const std::string name = segment_name(place->segment);
  Bytes bytes;
  try {
    bytes = parts_->disk.open(name)->read(place->offset, place->size);
  } catch (const Error&) {
    // The segment may just have been retired. It leaves the index before its file is deleted.
    if (parts_->removed(id)) return std::nullopt;
    throw;
  }
  const std::optional<Record> record = decode_record(bytes, parts_->salt);
  if (!record || record->id != id) {
    throw JournalLost(parts_->disk.path() + "/" + name + " is damaged: record " +
                      std::to_string(raw(id)) + " at byte " + std::to_string(place->offset) +
                      " fails its checksum");
  }
  bytes.resize(kRecordHeaderBytes + record->payload.size());
  bytes.erase(0, kRecordHeaderBytes);
  return bytes;
}

std::uint64_t Journal::position(RecordId id) const {
  if (id == RecordId{0}) return 0;
  const std::optional<RecordIndex::Place> place = parts_->find(id);
  return place ? place->origin + place->offset + place->size : 0;
}

bool Journal::forgotten() const { return parts_->forgotten; }

std::uint64_t Journal::salt() const { return parts_->salt; }

void Journal::trust() { parts_->set_forgotten(false); }
void Journal::distrust() { parts_->set_forgotten(true); }

bool Journal::can_retire(RecordId floor) const {
  const RecordId oldest_kept = parts_->index.segment_of(floor);
  return oldest_kept > parts_->index.segment_of(parts_->floor);
}

void Journal::retire(RecordId floor) {
  RecordId before = parts_->floor;
  while (before < floor && !parts_->floor.compare_exchange_weak(before, floor)) {
  }
}

void Journal::remove_retired() {
  const std::lock_guard lock(parts_->removal_mutex);
  const RecordId oldest_kept = parts_->index.segment_of(parts_->durable_floor);
  if (oldest_kept == parts_->removed_before) return;
  parts_->index.drop_before(oldest_kept);
  // No sync is needed, because recovery ignores any retired segment that a crash brings back.
  for (const std::string& name : list_segments(parts_->disk)) {
    if (name < segment_name(oldest_kept)) parts_->disk.remove(name);
  }
  parts_->removed_before = oldest_kept;
}

}  // namespace fnf
