#include "storage/journal.h"

#include <atomic>
#include <thread>

#include "storage/journal_support.h"

namespace fnf {
namespace {

constexpr std::uint64_t kSalt = 7;
constexpr JournalOptions kTinySegments{.segment_bytes = 4 * kBlockBytes};

SharedBytes record(std::size_t size, std::size_t start = 0) {
  return SharedBytes(pattern(size, start));
}

class MemoryJournal : public testing::Test {
 protected:
  MemoryJournal() { Journal::create(disk_, kOwner, {.salt = kSalt}); }

  void flip(std::uint64_t offset, char bits = 1) { flip_bits(disk_, first_segment_, offset, bits); }

  void expect_refused_untouched(const JournalOwner& owner, const std::string& reason) {
    const auto before = contents(disk_);
    EXPECT_THAT([&] { const Journal journal(disk_, owner); }, fails_with(reason));
    EXPECT_TRUE(contents(disk_) == before);
  }

  MemoryDisk disk_;
  const std::string first_segment_ = segment_name(RecordId{1});
};

TEST_F(MemoryJournal, AppendOnlyBuffersAndSyncCommitsTheGroup) {
  Journal journal(disk_, kOwner);
  EXPECT_EQ(journal.sync(), RecordId{0});
  EXPECT_EQ(journal.append(record(300)), RecordId{1});
  EXPECT_EQ(journal.append({}), RecordId{2});
  EXPECT_THAT([&] { std::ignore = journal.read(RecordId{1}); }, fails_with("no durable record 1"));
  EXPECT_EQ(journal.sync(), RecordId{2});
  EXPECT_EQ(journal.sync(), RecordId{2});
  EXPECT_EQ(disk_.unsynced_bytes(), 0);
  EXPECT_EQ(journal.read(RecordId{1}), pattern(300));
  EXPECT_EQ(journal.read(RecordId{2}), "");
  EXPECT_THROW(std::ignore = journal.read(RecordId{0}), Error);
  EXPECT_THROW(std::ignore = journal.read(RecordId{3}), Error);
}

TEST_F(MemoryJournal, GoesOnFromWhatEachPowerCutLeft) {
  std::vector<Bytes> written;
  std::size_t synced = 0;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    disk_.set_faults({});
    disk_.crash(seed);
    Journal journal(disk_, kOwner, kTinySegments);
    std::size_t found = 0;
    journal.replay([&](RecordId id, ByteView bytes) {
      ASSERT_EQ(raw(id), ++found);
      ASSERT_TRUE(bytes == written.at(found - 1));
    });
    ASSERT_GE(found, synced);
    written.resize(synced = found);
    if (found > 0) {
      ASSERT_TRUE(journal.read(RecordId{found}) == written.back());
    }
    for (std::size_t i = 0; i < 3; ++i) {
      written.push_back(pattern(seed * 37 % 3000, seed + i));
      ASSERT_EQ(raw(journal.append(SharedBytes(written.back()))), written.size());
    }
    disk_.set_faults({.syncs = seed % 3 != 0});
    try {
      synced = raw(journal.sync());
    } catch (const Error&) {
      EXPECT_NE(seed % 3, 0U);
    }
  }
}

TEST_F(MemoryJournal, RefusesDamageToARecordThatALaterOneCallsSynced) {
  {
    Journal journal(disk_, kOwner);
    for (int group = 0; group < 2; ++group) {
      journal.append(record(10));
      journal.append(record(10));
      journal.sync();
    }
  }
  for (std::uint64_t byte = 0; byte < 2 * (kRecordHeaderBytes + 10); ++byte) {
    flip(kBlockBytes + byte);
    expect_refused_untouched(
        kOwner, byte < kRecordHeaderBytes + 10 ? "damaged: record 1," : "damaged: record 2,");
    flip(kBlockBytes + byte);
  }
}

TEST_F(MemoryJournal, FindsThatLaterRecordInTheMiddleOfAGroup) {
  {
    Journal journal(disk_, kOwner);
    journal.append(record(10));
    journal.sync();
    journal.append(record(kBlockBytes - kRecordHeaderBytes - 5));
    journal.append(record(10));
    journal.sync();
  }
  flip(kBlockBytes);
  flip(2 * kBlockBytes);
  expect_refused_untouched(kOwner, "damaged: record 1,");
}

TEST_F(MemoryJournal, RefusesAMissingSegment) {
  {
    Journal journal(disk_, kOwner, kTinySegments);
    for (int group = 0; group < 3; ++group) {
      journal.append(record(4 * kBlockBytes));
      journal.sync();
    }
  }
  disk_.remove(segment_name(RecordId{2}));
  expect_refused_untouched(kOwner, "damaged: record 2,");
  disk_.remove(first_segment_);
  expect_refused_untouched(kOwner, "is missing");
}

TEST_F(MemoryJournal, RefusesAnotherOwner) {
  expect_refused_untouched({{9}, kOwner.replica}, "belongs to another cluster");
  expect_refused_untouched({kOwner.cluster, ReplicaId{3}}, "replica 2, not to replica 3");
}

TEST_F(MemoryJournal, RefusesANewerFormat) {
  flip(11, 3);
  expect_refused_untouched(kOwner, "has format 2, newer");
}

TEST_F(MemoryJournal, RefusesDamageToAnyByteOfTheHeader) {
  for (std::uint64_t offset = 0; offset < kSegmentHeaderBytes; ++offset) {
    flip(offset);
    expect_refused_untouched(kOwner, "memory/" + first_segment_);
    flip(offset);
  }
}

TEST_F(MemoryJournal, RefusesAnEmptyFileAndAnEmptyFolder) {
  disk_.remove(first_segment_);
  expect_refused_untouched(kOwner, "memory holds no journal");
  std::ignore = disk_.create(first_segment_);
  expect_refused_untouched(kOwner, "is damaged");
}

TEST_F(MemoryJournal, IsNeverCreatedTwice) {
  EXPECT_THAT([&] { Journal::create(disk_, kOwner); }, fails_with("holds a journal already"));
}

TEST_F(MemoryJournal, AnOversizedRecordTakesNoId) {
  Journal journal(disk_, kOwner);
  EXPECT_THAT([&] { journal.append(SharedBytes(Bytes(kRecordBytesMax + 1, 'x'))); },
              fails_with("too large"));
  EXPECT_EQ(journal.append({}), RecordId{1});
}

TEST_F(MemoryJournal, AFailedSyncIsSticky) {
  Journal journal(disk_, kOwner);
  journal.append(record(1));
  journal.sync();
  disk_.set_faults({.syncs = true});
  journal.append(record(2));
  EXPECT_THAT([&] { journal.sync(); }, fails_with(first_segment_ + ": Input/output error"));
  disk_.set_faults({});
  EXPECT_THAT([&] { journal.sync(); }, fails_with("Input/output error"));
  EXPECT_EQ(journal.read(RecordId{1}), pattern(1));
  EXPECT_THROW(std::ignore = journal.read(RecordId{2}), Error);
}

TEST_F(MemoryJournal, AFullDiskIsSticky) {
  Journal journal(disk_, kOwner);
  disk_.set_faults({.writes = true});
  journal.append(record(1));
  EXPECT_THAT([&] { journal.sync(); }, fails_with("No space left"));
  disk_.set_faults({});
  EXPECT_THAT([&] { journal.sync(); }, fails_with("No space left"));
}

TEST_F(MemoryJournal, ReadNoticesDamageToAnyByteOfARecord) {
  Journal journal(disk_, kOwner);
  journal.append(record(10));
  journal.sync();
  for (std::uint64_t byte = 0; byte < kRecordHeaderBytes + 10; ++byte) {
    flip(kBlockBytes + byte);
    EXPECT_THAT([&] { std::ignore = journal.read(RecordId{1}); },
                fails_with("record 1 at byte 4096"));
    flip(kBlockBytes + byte);
  }
}

TEST(Journal, SyncedRecordsSurviveACrashInTheNextGroup) {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    MemoryDisk disk;
    Journal::create(disk, kOwner);
    Journal journal(disk, kOwner, seed % 2 == 0 ? kTinySegments : JournalOptions{});
    for (std::uint64_t id = 1; id <= seed; ++id) {
      journal.append(record(100, id));
      journal.sync();
    }
    disk.set_faults({.syncs = true});
    journal.append(record(5000));
    EXPECT_THROW(journal.sync(), Error);
    disk.crash(seed);
    for (std::uint64_t id = 1; id <= seed; ++id)
      EXPECT_EQ(journal.read(RecordId{id}), pattern(100, id));
  }
}

TEST_F(MemoryJournal, KeepsTheDocumentedLayout) {
  Journal journal(disk_, kOwner);
  journal.append(SharedBytes("a"));
  journal.sync();
  journal.append(SharedBytes("bc"));
  journal.append(SharedBytes("d"));
  journal.sync();
  const auto file = disk_.open("journal-00000000000000000001");
  EXPECT_EQ(to_hex(file->read(0, kSegmentHeaderBytes)),
            to_hex("fnf-jrnl") + "00000001" + "010203" + std::string(58, '0') + "00000002" +
                "0000000000000007" + "0000000000000001" + "0000000000000001" + "00" +
                "291dccaf60b48698");
  const std::uint64_t third = 2 * kBlockBytes + kRecordHeaderBytes + 2;
  const Bytes bytes = file->read(third, kRecordHeaderBytes + 1);
  EXPECT_EQ(to_hex(bytes), std::string("0000000000000003") + "0000000000000001" + "00000001" +
                               "45f80274c9c7a7ca" + "54f67d39" + to_hex("d"));
  EXPECT_TRUE(decode_record(bytes, kSalt));
  EXPECT_FALSE(decode_record(bytes, kSalt + 1));
}

class PosixJournal : public testing::Test {
 protected:
  PosixJournal() { Journal::create(*disk_, kOwner); }

  ScratchFolder folder_;
  std::unique_ptr<Disk> disk_ = open_disk(folder_.path());
};

TEST_F(PosixJournal, StaysSmallWhileIdle) {
  const auto segment = folder_.path() / segment_name(RecordId{1});
  Journal journal(*disk_, kOwner);
  EXPECT_EQ(file_size(segment), kBlockBytes);
  journal.append(record(300));
  journal.sync();
  EXPECT_LT(file_size(segment), 2 * kMiB);
}

TEST_F(PosixJournal, HoldsTheLargestRecord) {
  Journal journal(*disk_, kOwner, kTinySegments);
  const SharedBytes largest = record(kRecordBytesMax);
  journal.append(record(3));
  journal.append(largest);
  journal.sync();
  EXPECT_TRUE(journal.read(RecordId{2}) == largest.view());
}

TEST_F(PosixJournal, OpenFilesDoNotGrowWithSegments) {
  const auto open_files = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
  };
  Journal journal(*disk_, kOwner, {.segment_bytes = 1});
  const auto before = open_files();
  for (std::size_t size = 1; size <= 30; ++size) {
    journal.append(record(size));
    EXPECT_EQ(journal.read(journal.sync()), pattern(size));
  }
  EXPECT_EQ(disk_->list().size(), 30);
  EXPECT_EQ(open_files(), before);
}

TEST_F(PosixJournal, AppendsSyncsAndReadsOnThreeThreads) {
  constexpr std::uint64_t kRecords = 300;
  Journal journal(*disk_, kOwner, {.segment_bytes = 512 * kKiB});
  std::atomic<std::uint64_t> durable = 0;
  const std::jthread appender([&] {
    for (std::uint64_t id = 1; id <= kRecords; ++id) {
      while (id > durable + 3) std::this_thread::yield();
      journal.append(record(id * 17, id));
    }
  });
  const std::jthread syncer([&] {
    while (durable < kRecords) durable = raw(journal.sync());
  });
  for (std::uint64_t id = 1; id <= kRecords; ++id) {
    while (id > durable) std::this_thread::yield();
    EXPECT_EQ(journal.read(RecordId{id}), pattern(id * 17, id));
  }
}

}  // namespace
}  // namespace fnf
