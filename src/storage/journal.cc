#include "storage/journal.h"

#include <mutex>
#include <string>
#include <vector>

#include "base/invariant.h"
#include "fnf/error.h"
#include "storage/journal_format.h"
#include "storage/journal_recovery.h"
#include "storage/random_seed.h"
#include "storage/segment_reader.h"

namespace fnf {
namespace {

constexpr RecordId kFirstRecord{1};

// A group never spans segments. Together, these two keep every offset within the index's 32 bits.
constexpr std::uint64_t kSegmentBytesMax = 1024 * kMiB;
constexpr std::uint64_t kWaitingBytesMax = 2048 * kMiB;

}  // namespace

struct Journal::Parts {
  Parts(Disk& folder, const JournalOwner& owner, JournalOptions chosen)
      : disk(folder),
        options(chosen),
        tip(recover_journal(folder, owner, chosen.segment_bytes, index)),
        salt(tip.writer.header().salt),
        appended(tip.last) {
    FNF_INVARIANT(chosen.segment_bytes <= kSegmentBytesMax);
  }

  void commit_group() {
    auto& [writer, durable] = tip;
    if (writer.full()) {
      writer = SegmentWriter::create(disk, {writer.header().owner, salt, durable + 1},
                                     options.segment_bytes);
    }
    std::uint64_t offset = writer.commit(durable, group);
    for (const SharedBytes& payload : group) {
      index.add(writer.header().first, offset, payload.size());
      offset += kRecordHeaderBytes + payload.size();
    }
    durable = durable + group.size();
    group.clear();
  }

  Disk& disk;
  const JournalOptions options;
  RecordIndex index;

  // The syncing thread's own.
  JournalTip tip;
  std::vector<SharedBytes> group;
  std::optional<std::string> failure;

  const std::uint64_t salt;

  std::mutex waiting_mutex;
  std::vector<SharedBytes> waiting;
  std::uint64_t waiting_bytes = 0;
  RecordId appended{};
};

void Journal::create(Disk& disk, const JournalOwner& owner, std::optional<std::uint64_t> salt) {
  if (!list_segments(disk).empty()) throw Error(disk.path() + " holds a journal already");
  SegmentWriter::create(disk, {owner, salt ? *salt : random_seed(), kFirstRecord}, kBlockBytes);
}

Journal::Journal(Disk& disk, const JournalOwner& owner, JournalOptions options)
    : parts_(std::make_unique<Parts>(disk, owner, options)) {}

Journal::~Journal() = default;

void Journal::replay(const std::function<void(RecordId, ByteView)>& visit) const {
  for (const std::string& name : list_segments(parts_->disk)) {
    SegmentReader reader(parts_->disk, name, parts_->tip.writer.header().owner);
    while (const std::optional<Record> record = reader.next()) visit(record->id, record->payload);
    // It could be read a moment ago, when the journal was opened.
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
  if (parts_->failure) throw Error(*parts_->failure);
  {
    const std::lock_guard lock(parts_->waiting_mutex);
    parts_->group.swap(parts_->waiting);
    parts_->waiting_bytes = 0;
  }
  try {
    if (!parts_->group.empty()) parts_->commit_group();
  } catch (const std::exception& error) {
    // The kernel may have dropped the data, in which case a second sync would succeed and lie.
    parts_->failure = error.what();
    throw;
  }
  return parts_->tip.last;
}

Bytes Journal::read(RecordId id) const {
  const std::optional<RecordIndex::Place> place = parts_->index.find(id);
  if (!place) {
    throw Error(parts_->disk.path() + " holds no durable record " + std::to_string(raw(id)));
  }
  // Opening costs little beside the read, and leaves no cache of open files to bound or to lock.
  const std::string name = segment_name(place->segment);
  Bytes bytes = parts_->disk.open(name)->read(place->offset, place->size);
  const std::optional<Record> record = decode_record(bytes, parts_->salt);
  if (!record || record->id != id) {
    throw Error(parts_->disk.path() + "/" + name + " is damaged: record " +
                std::to_string(raw(id)) + " at byte " + std::to_string(place->offset) +
                " fails its checksum");
  }
  bytes.resize(kRecordHeaderBytes + record->payload.size());
  bytes.erase(0, kRecordHeaderBytes);
  return bytes;
}

}  // namespace fnf
