#include "engine/data_folder.h"

#include "storage/dying_disk.h"
#include "storage/journal_support.h"

namespace fnf {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

OpenedJournal open_with(Disk& disk, const std::string& buckets = "4",
                        const JournalOwner& owner = kOwner, const std::string& timeout = "100") {
  return open_journal(disk, owner,
                      {owner.cluster, {{"buckets", buckets}, {"epoch_timeout_ms", timeout}}},
                      kTwoGroupSegments);
}

void use_folder(Disk& disk) {
  Journal::create(disk, kOwner, kTwoGroupSegments);
  write_up_to(*open_with(disk).journal, 3);
}

class DataFolder : public testing::Test {
 protected:
  DataFolder() { use_folder(disk_); }

  void expect_refused_untouched(const std::string& buckets, const JournalOwner& owner,
                                const std::string& reason) {
    const auto before = contents(disk_);
    EXPECT_THAT([&] { open_with(disk_, buckets, owner); }, is_refused_with(reason));
    EXPECT_TRUE(contents(disk_) == before);
  }

  void damage_journal() { flip_bits(disk_, segment(1), kBlockBytes); }

  MemoryDisk disk_;
};

TEST(NewDataFolder, SettingsMayChangeUntilItIsUsed) {
  MemoryDisk disk;
  Journal::create(disk, kOwner);
  EXPECT_THAT(open_with(disk, "4").warnings, IsEmpty());
  write_up_to(*open_with(disk, "8").journal, 1);
  EXPECT_THAT([&] { open_with(disk, "4"); }, fails_with("buckets (8 against 4)"));
}

TEST(NewDataFolder, SettingsThatOnlyTheCacheHoldsAreWrittenAgain) {
  MemoryDisk first_attempt;
  use_folder(first_attempt);
  MemoryDisk disk;
  Journal::create(disk, kOwner, kTwoGroupSegments);
  disk.set_faults({.syncs = true});
  EXPECT_THROW(put_file(disk, "settings", contents(first_attempt).at("settings")), Error);
  disk.set_faults({});
  write_up_to(*open_with(disk).journal, 1);
  disk.crash(1);
  EXPECT_THAT([&] { open_with(disk, "8"); }, fails_with("buckets (4 against 8)"));
}

TEST(NewDataFolder, AnEmptyOneHasForgottenItsVotes) {
  MemoryDisk disk;
  const OpenedJournal opened = open_with(disk);
  EXPECT_TRUE(opened.journal->forgotten());
  EXPECT_THAT(opened.warnings,
              ElementsAre("memory holds no journal: this replica has forgotten its votes"));
}

TEST_F(DataFolder, OpensUnderAnotherTimeout) {
  const OpenedJournal opened = open_with(disk_, "4", kOwner, "200");
  EXPECT_THAT(opened.warnings, IsEmpty());
  EXPECT_FALSE(opened.journal->forgotten());
  EXPECT_THAT(replayed(*opened.journal), ElementsAre(1, 2, 3));
}

TEST_F(DataFolder, StartsOverAfterDamageAndSaysWhere) {
  damage_journal();
  EXPECT_THAT(open_with(disk_).warnings,
              ElementsAre(AllOf(HasSubstr(segment(1) + " is damaged: record 1,"),
                                HasSubstr("forgotten its votes"))));
  EXPECT_THAT(disk_.list(), ElementsAre("damaged-" + segment(1), "damaged-" + segment(3),
                                        segment(1), "settings"));
  EXPECT_TRUE(open_with(disk_).journal->forgotten());
}

TEST_F(DataFolder, RefusesChangedSettingsBeforeAndAfterStartingOver) {
  damage_journal();
  expect_refused_untouched("8", kOwner, "another cluster file");
  open_with(disk_);
  expect_refused_untouched("8", kOwner, "another cluster file");
}

TEST_F(DataFolder, TheSettingsAloneShowWhoseItIs) {
  disk_.remove(segment(1));
  disk_.remove(segment(3));
  expect_refused_untouched("4", {{9}, kOwner.replica}, "settings belongs to another cluster");
  expect_refused_untouched("4", {kOwner.cluster, ReplicaId{3}}, "settings belongs to replica 2");
  flip_bits(disk_, "settings", 11, 3);
  expect_refused_untouched("4", kOwner, "settings has a newer format");
}

TEST_F(DataFolder, SoDoesTheJournalAlone) {
  disk_.remove("settings");
  damage_journal();
  expect_refused_untouched("4", {kOwner.cluster, ReplicaId{3}}, "belongs to replica 2");
}

TEST_F(DataFolder, WritesMissingOrDamagedSettingsAnew) {
  const Bytes intact = contents(disk_).at("settings");
  const auto expect_rewritten = [&] {
    EXPECT_THAT(open_with(disk_).warnings,
                ElementsAre(HasSubstr("settings was missing or damaged")));
    EXPECT_TRUE(contents(disk_).at("settings") == intact);
  };
  disk_.remove("settings");
  expect_rewritten();
  for (std::size_t offset = 0; offset <= intact.find_last_not_of('\0'); ++offset) {
    // A higher version is a newer format.
    if (offset >= 8 && offset < 11) continue;
    flip_bits(disk_, "settings", offset);
    expect_rewritten();
  }
}

TEST(DataFolderCrash, EveryStepOfRecoveryLeadsToAForgottenJournal) {
  const auto prepare = [](Disk& disk) {
    use_folder(disk);
    flip_bits(disk, segment(3), 0);
    flip_bits(disk, "settings", 0);
  };
  crash_at_every_step(
      prepare, [](Disk& disk) { open_with(disk); },
      [](Disk& disk) {
        EXPECT_TRUE(open_with(disk).journal->forgotten());
        EXPECT_THAT([&] { open_with(disk, "8"); }, fails_with("another cluster file"));
      });
}

}  // namespace
}  // namespace fnf
