#include <atomic>
#include <thread>

#include "storage/dying_disk.h"
#include "storage/journal_support.h"

namespace fnf {
namespace {

using testing::ElementsAre;

class Retirement : public testing::Test {
 protected:
  Retirement() {
    Journal::create(disk_, kOwner, kTwoGroupSegments);
    reopen();
  }

  void reopen() { journal_.emplace(disk_, kOwner, kTwoGroupSegments); }

  // Leaves the segments 1, 3, 5 and 7, the last with a floor of 6.
  void retire_two_segments() {
    write_up_to(*journal_, 6);
    journal_->retire(RecordId{6});
    write_up_to(*journal_, 7);
  }

  MemoryDisk disk_;
  std::optional<Journal> journal_;
};

TEST_F(Retirement, SegmentsGoOnlyOnceAHeaderHoldsTheFloor) {
  write_up_to(*journal_, 5);
  journal_->retire(RecordId{4});
  write_up_to(*journal_, 6);
  journal_->remove_retired();
  EXPECT_EQ(disk_.list().size(), 3);
  write_up_to(*journal_, 7);
  EXPECT_EQ(journal_->read(RecordId{2}), payload_of(2));
  journal_->remove_retired();
  EXPECT_THAT(disk_.list(), ElementsAre(segment(3), segment(5), segment(7)));
  EXPECT_EQ(journal_->read(RecordId{2}), std::nullopt);
  EXPECT_EQ(journal_->read(RecordId{3}), payload_of(3));
}

TEST_F(Retirement, AnySubsetOfRetiredSegmentsMaySurviveInAnyCondition) {
  retire_two_segments();
  flip_bits(disk_, segment(1), 50);
  flip_bits(disk_, segment(3), kBlockBytes);
  const auto files = contents(disk_);
  for (const unsigned subset : {3U, 2U, 1U, 0U}) {
    if (subset != 3) {
      if ((subset & 1U) != 0) put_file(disk_, segment(1), files.at(segment(1)));
      if ((subset & 2U) != 0) put_file(disk_, segment(3), files.at(segment(3)));
    }
    reopen();
    EXPECT_THAT(replayed(*journal_), ElementsAre(5, 6, 7));
    EXPECT_EQ(journal_->read(RecordId{4}), std::nullopt);
    journal_->remove_retired();
    EXPECT_THAT(disk_.list(), ElementsAre(segment(5), segment(7)));
  }
}

TEST_F(Retirement, TheSegmentThatHoldsTheFloorMustBeThere) {
  retire_two_segments();
  for (const std::uint64_t first : {5, 3, 1}) {
    disk_.remove(segment(first));
    EXPECT_THAT([&] { reopen(); },
                is_lost_with("from record 6 up to " + segment(7) + " is missing"));
  }
}

TEST_F(Retirement, TheFloorNeverGoesDown) {
  retire_two_segments();
  reopen();
  journal_->retire(RecordId{2});
  write_up_to(*journal_, 9);
  reopen();
  EXPECT_THAT(replayed(*journal_), ElementsAre(5, 6, 7, 8, 9));
}

TEST_F(Retirement, AFloorBeyondTheEndKeepsTheNewestSegment) {
  journal_->retire(RecordId{100});
  write_up_to(*journal_, 3);
  journal_->remove_retired();
  reopen();
  EXPECT_THAT(replayed(*journal_), ElementsAre(3));
}

TEST_F(Retirement, SaysWhetherAFloorWouldFreeASegment) {
  write_up_to(*journal_, 1);
  EXPECT_FALSE(journal_->can_retire(RecordId{2}));
  write_up_to(*journal_, 2);
  EXPECT_FALSE(journal_->can_retire(RecordId{2}));
  EXPECT_TRUE(journal_->can_retire(RecordId{3}));
  write_up_to(*journal_, 5);
  journal_->retire(RecordId{3});
  EXPECT_FALSE(journal_->can_retire(RecordId{0}));
  EXPECT_FALSE(journal_->can_retire(RecordId{4}));
  EXPECT_TRUE(journal_->can_retire(RecordId{5}));
}

TEST_F(Retirement, PositionsCountBytesOnDiskAndStayPut) {
  EXPECT_EQ(journal_->position(RecordId{0}), 0);
  write_up_to(*journal_, 5);
  EXPECT_EQ(journal_->position(RecordId{1}), 2 * kBlockBytes);
  EXPECT_EQ(journal_->position(RecordId{5}), 8 * kBlockBytes);
  retire_two_segments();
  journal_->remove_retired();
  EXPECT_EQ(journal_->position(RecordId{5}), 8 * kBlockBytes);
  EXPECT_THROW(std::ignore = journal_->position(RecordId{8}), Error);
}

TEST(RetirementCrash, NoStepLosesARecordFromTheFloorOn) {
  std::uint64_t synced = 0;
  std::uint64_t floor = 0;
  const auto prepare = [&](Disk& disk) {
    Journal::create(disk, kOwner, kTwoGroupSegments);
    synced = 0;
    floor = 1;
  };
  const auto act = [&](Disk& disk) {
    Journal journal(disk, kOwner, kTwoGroupSegments);
    for (; synced < 11; journal.remove_retired()) {
      write_up_to(journal, synced + 1);
      if (++synced % 5 == 0) journal.retire(RecordId{floor = synced});
      journal.seal();
    }
  };
  crash_at_every_step(prepare, act, [&](MemoryDisk& disk) {
    Journal journal(disk, kOwner, kTwoGroupSegments);
    EXPECT_GE(raw(journal.sync()), synced);
    journal.remove_retired();
    write_up_to(journal, 14);
    disk.crash(synced);
    const std::vector<std::uint64_t> ids = replayed(Journal(disk, kOwner));
    EXPECT_LE(ids.at(0), floor);
    EXPECT_EQ(ids.size(), 15 - ids.at(0));
  });
}

TEST(PosixRetirement, RemovesWhileOtherThreadsSyncAndRead) {
  constexpr std::uint64_t kRecords = 200;
  const ScratchFolder folder;
  const auto disk = open_disk(folder.path());
  Journal::create(*disk, kOwner);
  Journal journal(*disk, kOwner, kTwoGroupSegments);
  std::atomic<std::uint64_t> durable = 0;
  const std::jthread syncer([&] {
    for (std::uint64_t id = 1; id <= kRecords; durable = id++) {
      journal.retire(RecordId{id});
      write_up_to(journal, id);
    }
  });
  const std::jthread remover([&] {
    for (; durable < kRecords; std::this_thread::yield()) journal.remove_retired();
  });
  for (std::uint64_t id = 1; id < kRecords; std::this_thread::yield()) {
    if (id > durable) continue;
    const std::optional<Bytes> bytes = journal.read(RecordId{id});
    EXPECT_EQ(bytes.value_or(payload_of(id)), payload_of(id));
    if (!bytes || durable == kRecords) ++id;
  }
  journal.remove_retired();
  EXPECT_THAT(disk->list(), ElementsAre(segment(kRecords - 1)));
}

}  // namespace
}  // namespace fnf
