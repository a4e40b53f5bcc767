#include "storage/dying_disk.h"
#include "storage/journal_support.h"

namespace fnf {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr std::uint64_t kRecordBytes = kRecordHeaderBytes + 10;
constexpr std::uint64_t kVersionOffset = 8;

// The segments 1 (retired), 3, 5 and 7, sealed.
void write_journal(Disk& disk) {
  Journal::create(disk, kOwner, kTwoGroupSegments);
  Journal journal(disk, kOwner, kTwoGroupSegments);
  journal.retire(RecordId{3});
  write_up_to(journal, 7);
  journal.seal();
}

void start_over(Disk& disk) { Journal::start_over(disk, kOwner, kTwoGroupSegments); }

std::vector<std::string> set_aside(const Disk& disk) {
  std::vector<std::string> names = disk.list();
  std::erase_if(names, [](const std::string& name) { return !name.starts_with("damaged-"); });
  return names;
}

class Loss : public testing::Test {
 protected:
  Loss() { write_journal(disk_); }

  void expect_lost_by_flip(std::uint64_t first, std::uint64_t offset, const std::string& text) {
    flip_bits(disk_, segment(first), offset);
    const auto before = contents(disk_);
    EXPECT_THAT(open_, is_lost_with(segment(first) + " is damaged" + text)) << offset;
    EXPECT_TRUE(contents(disk_) == before);
    flip_bits(disk_, segment(first), offset);
  }

  MemoryDisk disk_;
  const std::function<void()> open_ = [this] { const Journal journal(disk_, kOwner); };
};

TEST_F(Loss, FollowsDamageToAnyHeaderThatIsKept) {
  for (const std::uint64_t first : {3, 5, 7}) {
    for (std::uint64_t offset = 0; offset < kSegmentHeaderBytes; ++offset) {
      // A higher version is a newer format.
      if (offset < kVersionOffset || offset >= kVersionOffset + 3)
        expect_lost_by_flip(first, offset, "");
    }
  }
}

TEST_F(Loss, FollowsDamageToAnyRecordThatIsKept) {
  for (std::uint64_t id = 3; id <= 7; ++id) {
    const std::uint64_t group = (id - 1) % 2;
    for (std::uint64_t byte = 0; byte < kRecordBytes; ++byte) {
      expect_lost_by_flip(id - group, (1 + group) * kBlockBytes + byte,
                          ": record " + std::to_string(id) + ",");
    }
  }
}

TEST_F(Loss, OpeningKeepsTheLastGroupSealed) {
  open_();
  expect_lost_by_flip(7, kBlockBytes, ": record 7,");
}

TEST_F(Loss, ASealTakesNoIdAndItsDamageIsHarmless) {
  const Bytes seal = disk_.open(segment(7))->read(2 * kBlockBytes, kRecordHeaderBytes);
  EXPECT_THAT(to_hex(seal), testing::StartsWith("0000000000000000"
                                                "0000000000000007"
                                                "00000000"
                                                "2d06800538d394c2"));
  for (std::uint64_t byte = 0; byte < kRecordHeaderBytes; ++byte) {
    flip_bits(disk_, segment(7), 2 * kBlockBytes + byte);
    EXPECT_THAT(replayed(Journal(disk_, kOwner)), ElementsAre(3, 4, 5, 6, 7));
  }
  Journal journal(disk_, kOwner);
  write_up_to(journal, 8);
  EXPECT_EQ(journal.position(RecordId{8}) - journal.position(RecordId{7}), kBlockBytes);
  journal.seal();
  journal.seal();
  EXPECT_EQ(disk_.unsynced_bytes(), kRecordHeaderBytes);
}

TEST_F(Loss, FollowsAnUnreadableDiskButNoOtherFailure) {
  disk_.set_faults({.reads = true});
  EXPECT_THAT(open_, is_lost_with(segment(7) + ": Input/output error"));
  disk_.set_faults({.syncs = true});
  EXPECT_THAT(open_, is_refused_with("Input/output error"));
  disk_.set_faults({.writes = true});
  EXPECT_THAT(open_, is_refused_with("No space left"));
}

TEST_F(Loss, FollowsASegmentOfAnEarlierJournal) {
  put_file(disk_, segment(5), encode_segment_header({kOwner, 8, RecordId{5}, RecordId{3}}));
  EXPECT_THAT(open_, is_lost_with(segment(5) + " is not of one journal"));
}

TEST_F(Loss, AForeignOrNewerSegmentAnywhereWinsOverDamage) {
  flip_bits(disk_, segment(3), 0);
  flip_bits(disk_, segment(7), 0);
  for (const std::uint64_t first : {1, 5, 9}) {
    put_file(disk_, segment(first), encode_segment_header({{{9}, kOwner.replica}}));
    EXPECT_THAT(open_, is_refused_with(segment(first) + " belongs to another cluster"));
    put_file(disk_, segment(first), encode_segment_header({{kOwner.cluster, ReplicaId{0}}}));
    EXPECT_THAT(open_, is_refused_with("belongs to replica 0"));
    flip_bits(disk_, segment(first), kVersionOffset + 3, 3);
    EXPECT_THAT(open_, is_refused_with("has format 2"));
    disk_.remove(segment(first));
  }
}

TEST_F(Loss, StartingOverKeepsTheFilesOfTheLatestLossThatHadAny) {
  const auto before = contents(disk_);
  start_over(disk_);
  for (const auto& [name, bytes] : before)
    EXPECT_TRUE(contents(disk_).at("damaged-" + name) == bytes);
  disk_.remove(segment(1));
  start_over(disk_);
  EXPECT_EQ(set_aside(disk_).size(), 4);
  start_over(disk_);
  EXPECT_THAT(disk_.list(), ElementsAre("damaged-" + segment(1), segment(1)));
}

TEST_F(Loss, TheJournalIsForgottenUntilItIsTrusted) {
  EXPECT_FALSE(Journal(disk_, kOwner).forgotten());
  start_over(disk_);
  {
    Journal journal(disk_, kOwner, kTwoGroupSegments);
    write_up_to(journal, 3);
  }
  Journal journal(disk_, kOwner);
  EXPECT_TRUE(journal.forgotten());
  journal.trust();
  journal.trust();
  EXPECT_FALSE(journal.forgotten());
  disk_.crash(1);
  const Journal reopened(disk_, kOwner);
  EXPECT_FALSE(reopened.forgotten());
  EXPECT_THAT(replayed(reopened), ElementsAre(1, 2, 3));
}

// Whether it is lost. Otherwise it must be empty and forgotten.
bool expect_untrusted(Disk& disk) try {
  const Journal journal(disk, kOwner);
  EXPECT_TRUE(journal.forgotten());
  EXPECT_THAT(replayed(journal), IsEmpty());
  return false;
} catch (const JournalLost&) {
  return true;
}

TEST(LossCrash, NoStepOfStartingOverLeavesATrustedJournal) {
  for (const std::uint64_t damaged : {3, 7}) {
    const auto prepare = [&](Disk& disk) {
      write_journal(disk);
      flip_bits(disk, segment(damaged), kBlockBytes);
      put_file(disk, "damaged-" + segment(99), "earlier");
    };
    std::uint64_t seed = 0;
    crash_at_every_step(prepare, start_over, [&](MemoryDisk& disk) {
      // The next attempts are cut short too, each one later.
      for (int steps = 1; expect_untrusted(disk); ++steps) {
        survives(disk, steps, start_over);
        if (++seed % 3 != 0) disk.crash(seed);
      }
      EXPECT_THAT(set_aside(disk), ElementsAre("damaged-" + segment(1), "damaged-" + segment(3),
                                               "damaged-" + segment(5), "damaged-" + segment(7)));
    });
  }
}

TEST(LossCrash, NoStepOfTrustingLosesARecord) {
  std::uint64_t synced = 0;
  bool trusted = false;
  const auto prepare = [&](Disk& disk) {
    start_over(disk);
    synced = 0;
    trusted = false;
  };
  const auto act = [&](Disk& disk) {
    Journal journal(disk, kOwner, kTwoGroupSegments);
    for (; synced < 3; ++synced) write_up_to(journal, synced + 1);
    journal.trust();
    trusted = true;
    write_up_to(journal, 4);
  };
  crash_at_every_step(prepare, act, [&](Disk& disk) {
    const Journal journal(disk, kOwner);
    EXPECT_GE(replayed(journal).size(), synced);
    EXPECT_TRUE(journal.forgotten() ? !trusted : synced == 3);
  });
}

}  // namespace
}  // namespace fnf
