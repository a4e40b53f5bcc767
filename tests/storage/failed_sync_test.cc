// A process that is restarted after a failed sync, on a machine that has kept its page cache.

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/vfs.h>

#include <fstream>

#include "storage/journal_support.h"
#include "storage/open_path.h"

namespace fnf {
namespace {

// What a restarted process replays is what it will vote on.
void expect_a_power_cut_to_keep_what_is_replayed(MemoryDisk& disk) {
  disk.set_faults({});
  const std::vector<std::uint64_t> relied_on = replayed(Journal(disk, kOwner, kTwoGroupSegments));
  disk.crash(1);
  EXPECT_EQ(replayed(Journal(disk, kOwner, kTwoGroupSegments)), relied_on);
}

TEST(FailedSync, LeavesBytesInTheCacheThatNoLaterSyncWrites) {
  MemoryDisk disk;
  put_file(disk, "file", "old");
  disk.set_faults({.syncs = true});
  EXPECT_THROW(put_file(disk, "file", "new"), Error);
  disk.set_faults({});
  const auto file = disk.open("file");
  file->sync();
  EXPECT_EQ(file->read(0, 3), "new");
  file->drop_cache();
  EXPECT_EQ(file->read(0, 3), "old");
}

// After two records, the sync that fails is that of a new segment's header.
TEST(FailedSync, OfAGroupOrAHeaderIsNotTrusted) {
  for (const std::uint64_t synced : {0, 1, 2, 3}) {
    SCOPED_TRACE(synced);
    MemoryDisk disk;
    Journal::create(disk, kOwner, kTwoGroupSegments);
    Journal journal(disk, kOwner, kTwoGroupSegments);
    write_up_to(journal, synced);
    disk.set_faults({.syncs = true});
    EXPECT_THAT([&] { write_up_to(journal, synced + 1); }, fails_with("Input/output error"));
    expect_a_power_cut_to_keep_what_is_replayed(disk);
    Journal restarted(disk, kOwner, kTwoGroupSegments);
    write_up_to(restarted, synced + 2);
    disk.crash(2);
    EXPECT_EQ(replayed(Journal(disk, kOwner, kTwoGroupSegments)).size(), synced + 2);
  }
}

bool first_page_is_cached(const std::filesystem::path& path) {
  const OpenPath file(path, O_RDONLY);
  void* const page = ::mmap(nullptr, 1, PROT_READ, MAP_SHARED, file.descriptor(), 0);
  unsigned char resident = 0;
  EXPECT_EQ(::mincore(page, 1, &resident), 0);
  ::munmap(page, 1);
  return (resident & 1U) != 0;
}

TEST(FailedSync, ARealFileLeavesThePageCache) {
  const ScratchFolder folder;
  struct statfs system {};
  ASSERT_EQ(::statfs(folder.path().c_str(), &system), 0);
  if (system.f_type == TMPFS_MAGIC) GTEST_SKIP() << "a tmpfs is nothing but its cache";
  const auto disk = open_disk(folder.path());
  std::ofstream(folder.path() / "file") << pattern(kBlockBytes);
  ASSERT_TRUE(first_page_is_cached(folder.path() / "file"));
  disk->open("file")->drop_cache();
  EXPECT_FALSE(first_page_is_cached(folder.path() / "file"));
  EXPECT_EQ(disk->open("file")->read(0, kBlockBytes), pattern(kBlockBytes));
}

}  // namespace
}  // namespace fnf
