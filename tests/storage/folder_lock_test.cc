#include <fcntl.h>
#include <sys/file.h>

#include "storage/journal_support.h"
#include "storage/open_path.h"

namespace fnf {
namespace {

class DataFolderLock : public testing::Test {
 protected:
  // Another host's view over NFS: locks on the files reach it, but not one on the folder.
  [[nodiscard]] std::filesystem::path view_from_another_host() const {
    std::filesystem::copy(folder_.path(), view_.path(),
                          std::filesystem::copy_options::create_hard_links |
                              std::filesystem::copy_options::recursive);
    return view_.path();
  }

  // As release 1 locks it.
  static bool try_flock(const OpenPath& folder) {
    return ::flock(folder.descriptor(), LOCK_EX | LOCK_NB) == 0;
  }

  ScratchFolder folder_;
  ScratchFolder view_;
};

TEST_F(DataFolderLock, HoldsAgainstAnotherHost) {
  auto holder = open_disk(folder_.path());
  const std::filesystem::path view = view_from_another_host();
  EXPECT_THAT([&] { open_disk(view); }, fails_with("is in use by another replica"));
  holder.reset();
  EXPECT_NO_THROW(open_disk(view));
}

TEST_F(DataFolderLock, OutlivesItsFile) {
  const auto holder = open_disk(folder_.path());
  Journal::create(*holder, kOwner);
  Journal journal(*holder, kOwner, kTwoGroupSegments);
  std::filesystem::remove(folder_.path() / "lock");
  for (const std::uint64_t records : {0, 5}) {
    write_up_to(journal, records);
    journal.check_files();
    std::filesystem::remove_all(view_.path());
    EXPECT_THAT([&] { open_disk(folder_.path()); }, fails_with("is in use"));
    EXPECT_THAT([&] { open_disk(view_from_another_host()); }, fails_with("is in use"));
  }
}

TEST_F(DataFolderLock, ExcludesRelease1BothWays) {
  const OpenPath release_1(folder_.path(), O_RDONLY | O_DIRECTORY);
  auto holder = open_disk(folder_.path());
  EXPECT_FALSE(try_flock(release_1));
  holder.reset();
  ASSERT_TRUE(try_flock(release_1));
  EXPECT_THAT([&] { open_disk(folder_.path()); }, fails_with("is in use"));
  EXPECT_TRUE(std::filesystem::is_empty(folder_.path()));
}

}  // namespace
}  // namespace fnf
