#include "storage/journal.h"

#include <mutex>
#include <string>
#include <vector>

#include "base/invariant.h"
#include "fnf/error.h"
#include "storage/journal_format.h"
#include "storage/random_seed.h"
#include "storage/record_index.h"
#include "storage/segment_writer.h"

namespace fnf {
namespace {

constexpr RecordId kFirstRecord{1};

// A group never spans segments. Together, these two keep every offset within the index's 32 bits.
constexpr std::uint64_t kSegmentBytesMax = 1024 * kMiB;
constexpr std::uint64_t kWaitingBytesMax = 2048 * kMiB;

std::vector<std::string> list_segments(const Disk& disk) {
  std::vector<std::string> names = disk.list();
  std::erase_if(names, [](const std::string& name) { return !is_segment_name(name); });
  return names;
}

void check_owner(const JournalOwner& found, const JournalOwner& expected, const std::string& path) {
  if (found.cluster != expected.cluster) throw Error(path + " belongs to another cluster");
  if (found.replica != expected.replica) {
    throw Error(path + " belongs to replica " + std::to_string(raw(found.replica)) +
                ", not to replica " + std::to_string(raw(expected.replica)));
  }
}

SegmentWriter open_unused(Disk& disk, const JournalOwner& owner, std::uint64_t segment_bytes) {
  FNF_INVARIANT(segment_bytes <= kSegmentBytesMax);
  const std::vector<std::string> names = list_segments(disk);
  if (names.empty()) {
    throw Error(disk.path() + " holds no journal: the replica's record of its votes is lost");
  }
  const std::string path = disk.path() + "/" + names.front();
  std::unique_ptr<File> file = disk.open(names.front());
  // Space is first reserved for the first group, so one byte past the header's block shows use.
  const Bytes start = file->read(0, kBlockBytes + 1);
  const SegmentHeader header = decode_segment_header(start, path);
  check_owner(header.owner, owner, path);
  if (names.front() != segment_name(header.first)) {
    throw Error(path + " is damaged: its name and its header disagree");
  }
  if (names.size() > 1 || header.first != kFirstRecord || start.size() > kBlockBytes) {
    throw Error(disk.path() + " holds a used journal, and this version cannot restart from one");
  }
  return {std::move(file), header, segment_bytes};
}

}  // namespace

struct Journal::Parts {
  Parts(Disk& folder, const JournalOwner& owner, JournalOptions chosen)
      : disk(folder),
        options(chosen),
        writer(open_unused(folder, owner, chosen.segment_bytes)),
        salt(writer.header().salt) {}

  void commit_group() {
    if (writer.full()) {
      writer = SegmentWriter::create(disk, {writer.header().owner, salt, durable + 1},
                                     options.segment_bytes);
    }
    const std::uint64_t offset = writer.commit(durable, group);
    index.add(writer.header().first, offset, group);
    durable = durable + group.size();
    group.clear();
  }

  Disk& disk;
  const JournalOptions options;

  // The syncing thread's own.
  SegmentWriter writer;
  std::vector<SharedBytes> group;
  RecordId durable{};
  std::optional<std::string> failure;

  const std::uint64_t salt;
  RecordIndex index;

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
  return parts_->durable;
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
