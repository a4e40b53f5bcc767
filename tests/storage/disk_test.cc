#include "storage/disk.h"

#include <array>
#include <set>

#include "storage/memory_disk.h"
#include "storage/support.h"

namespace fnf {
namespace {

using testing::ElementsAre;

void write(File& file, std::uint64_t offset, ByteView bytes) { file.write(offset, {&bytes, 1}); }

class AnyDisk : public testing::TestWithParam<std::string> {
 protected:
  ScratchFolder folder_;
  std::unique_ptr<Disk> disk_ =
      GetParam() == "posix" ? open_disk(folder_.path()) : std::make_unique<MemoryDisk>();
};

INSTANTIATE_TEST_SUITE_P(, AnyDisk, testing::Values("posix", "memory"),
                         [](const auto& kind) { return kind.param; });

TEST_P(AnyDisk, CreatesListsAndRemoves) {
  std::ignore = disk_->create("b");
  std::ignore = disk_->create("a");
  EXPECT_THAT(disk_->list(), ElementsAre("a", "b"));
  EXPECT_THAT([&] { std::ignore = disk_->create("a"); }, fails_with("/a: File exists"));
  disk_->remove("a");
  disk_->sync();
  EXPECT_THAT(disk_->list(), ElementsAre("b"));
  EXPECT_THAT([&] { std::ignore = disk_->open("a"); }, fails_with("/a: No such file"));
  EXPECT_THAT([&] { disk_->remove("a"); }, fails_with("/a: No such file"));
}

TEST_P(AnyDisk, RenamesOverAnExistingFile) {
  write(*disk_->create("a"), 0, "new");
  write(*disk_->create("b"), 0, "old");
  disk_->rename("a", "b");
  EXPECT_THAT(disk_->list(), ElementsAre("b"));
  EXPECT_EQ(disk_->open("b")->read(0, 3), "new");
  EXPECT_THAT([&] { disk_->rename("a", "c"); }, fails_with("/a: No such file"));
}

TEST_P(AnyDisk, GathersPartsAndPadsTheLastBlock) {
  const auto file = disk_->create("file");
  write(*file, 0, pattern(kBlockBytes));
  file->sync();
  file->write(0, std::array<ByteView, 3>{"ab", "", "c"});
  const Bytes expected = "abc" + Bytes(kBlockBytes - 3, '\0');
  EXPECT_EQ(file->read(0, 2 * kBlockBytes), expected);
  file->sync();
  EXPECT_EQ(disk_->open("file")->read(0, 2 * kBlockBytes), expected);
  EXPECT_EQ(file->read(kBlockBytes + 1, 1), "");
}

TEST_P(AnyDisk, ReadsAnyRangeOfALongWrite) {
  const Bytes bytes = pattern(5 * kMiB + 7);
  const auto file = disk_->create("file");
  file->write(0, std::array{ByteView(bytes).substr(0, 9), ByteView(bytes).substr(9)});
  file->sync();
  for (const std::size_t offset : {0, 1, 4095, 4096, 70001}) {
    for (const std::size_t size : {0, 1, 4096, 2 << 20, 4500000}) {
      EXPECT_TRUE(file->read(offset, size) == bytes.substr(offset, size)) << offset << " " << size;
    }
  }
}

TEST_P(AnyDisk, ReservingAndZeroingLeaveOtherBlocksAlone) {
  const auto file = disk_->create("file");
  write(*file, 0, pattern(2 * kBlockBytes));
  file->reserve(3 * kBlockBytes);
  file->reserve(kBlockBytes);
  file->write_zeros(kBlockBytes, kBlockBytes);
  file->sync();
  EXPECT_EQ(file->read(0, kMiB), pattern(kBlockBytes) + Bytes(2 * kBlockBytes, '\0'));
}

TEST(PosixDisk, RefusesAFolderThatIsMissingOrInUse) {
  const ScratchFolder folder;
  EXPECT_THAT([&] { open_disk(folder.path() / "gone"); }, fails_with("/gone: No such file"));
  auto holder = open_disk(folder.path());
  EXPECT_THAT([&] { open_disk(folder.path()); }, fails_with(folder.path().string() + " is in use"));
  holder.reset();
  EXPECT_THAT(open_disk(folder.path())->list(), ElementsAre());
}

// What a file of one synced and one unsynced block holds after a crash.
Bytes crash_during_second_block(std::uint64_t seed) {
  MemoryDisk disk;
  const auto file = disk.create("file");
  disk.sync();
  write(*file, 0, pattern(kBlockBytes));
  file->sync();
  write(*file, kBlockBytes, pattern(kBlockBytes));
  EXPECT_EQ(disk.unsynced_bytes(), kBlockBytes);
  disk.crash(seed);
  EXPECT_EQ(disk.unsynced_bytes(), 0);
  return disk.open("file")->read(0, kMiB);
}

TEST(MemoryDisk, ACrashKeepsDropsOrTearsOnlyWhatIsUnsynced) {
  std::set<std::string> fates;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const Bytes bytes = crash_during_second_block(seed);
    EXPECT_EQ(bytes, crash_during_second_block(seed));
    ASSERT_TRUE(bytes.starts_with(pattern(kBlockBytes)));
    const Bytes tail = bytes.substr(kBlockBytes);
    const bool lost = tail.find_first_not_of('\0') == Bytes::npos;
    fates.insert(lost ? "lost" : tail == pattern(kBlockBytes) ? "kept" : "torn");
  }
  EXPECT_THAT(fates, ElementsAre("kept", "lost", "torn"));
}

TEST(MemoryDisk, ACrashMayUndoAnUnsyncedCreationOrRemoval) {
  std::set<std::string> outcomes;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    MemoryDisk disk;
    std::ignore = disk.create("a");
    std::ignore = disk.create("b");
    disk.sync();
    disk.remove("b");
    disk.create("c")->sync();
    disk.crash(seed);
    std::string names;
    for (const std::string& name : disk.list()) names += name;
    outcomes.insert(names);
  }
  EXPECT_THAT(outcomes, ElementsAre("a", "ab", "abc", "ac"));
}

TEST(MemoryDisk, ACrashKeepsOrUndoesEachUnsyncedRenamingWhole) {
  std::set<std::string> outcomes;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    MemoryDisk disk;
    std::ignore = disk.create("a");
    std::ignore = disk.create("b");
    disk.sync();
    disk.rename("a", "A");
    disk.rename("b", "B");
    disk.crash(seed);
    std::string names;
    for (const std::string& name : disk.list()) names += name;
    outcomes.insert(names);
  }
  EXPECT_THAT(outcomes, ElementsAre("AB", "Ab", "Ba", "ab"));
}

}  // namespace
}  // namespace fnf
