#include <sched.h>
#include <sys/mount.h>
#include <sys/resource.h>

#include <fstream>

#include "base/bytes.h"
#include "process/harness/recovery.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

struct DiskSpace : Recovery {
  void expect_replica_3_to_stop_with(const std::string& cause) {
    EXPECT_TRUE(eventually([&] {
      values.write(cluster());
      return !replica(3).running();
    }));
    const Ended ended = stop(3, 0);
    EXPECT_THAT(ended, Fails(2, cause));
    EXPECT_THAT(ended.err, HasSubstr("replica-3/data"));
  }

  void expect_replica_3_to_recover() {
    start({3});
    expect_service_without(0);
    EXPECT_FALSE(has_logged(3, kForgotten));
    EXPECT_FALSE(has_logged(3, "damaged"));
    expect_equal_stores();
  }
};

TEST_F(DiskSpace, TheJournalStaysBoundedUnderLoad) {
  constexpr std::uint64_t kJournalBytes = 512 * kKiB;
  // With less patience a slow machine repeats requests, and so writes several rounds' worth in one.
  start_pruning_cluster({"--set", "journal_bytes=" + std::to_string(kJournalBytes), "--set",
                         "progress_timeout_ms=2000"});
  // A round fills one epoch, however fast the machine is.
  Values round("round", 8, kJournalBytes / 8);
  for (int count = 0; count < 12; ++count) {
    const std::uint64_t epoch = latest_epoch();
    round.write(cluster());
    ASSERT_TRUE(eventually([&] { return latest_epoch() > epoch; }));
    for (const std::uint32_t id : running()) {
      const auto kept = [&] { return folder_bytes(data(id), "journal-"); };
      ASSERT_TRUE(eventually([&] { return kept() <= 5 * kJournalBytes; })) << kept();
    }
  }
  expect_equal_stores();
}

TEST_F(DiskSpace, ALimitOnFileSizeStopsAReplicaUntilItIsLifted) {
  start_pruning_cluster({"--set", "journal_bytes=268435456"});
  values.write(cluster());
  // Not a whole number of blocks, so the last write is cut short.
  const rlimit limit{.rlim_cur = 300'000, .rlim_max = 300'000};
  ASSERT_EQ(prlimit(replica(3).pid(), RLIMIT_FSIZE, &limit, nullptr), 0);
  expect_replica_3_to_stop_with("File too large");
  expect_replica_3_to_recover();
}

// Replica 3 has a small file system of its own. Its mount is private to this process and its
// children, so it ends with them.
struct FullDisk : DiskSpace, testing::WithParamInterface<const char*> {
  void SetUp() override {
    init({"--set", GetParam(), "--set", "progress_timeout_ms=500"});
    fs::copy(data(3), folder() / "fresh");
    mounted = unshare(CLONE_NEWNS) == 0 &&
              mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0 &&
              mount("tmpfs", data(3).c_str(), "tmpfs", 0, "size=96m,mode=700") == 0;
    if (!mounted) GTEST_SKIP() << "only root may mount a tmpfs";
    fs::copy(folder() / "fresh", data(3));
  }

  void TearDown() override {
    if (mounted) umount2(data(3).c_str(), MNT_DETACH);
  }

  // Also takes whatever has been freed since the last time.
  void fill() const {
    std::ofstream ballast(data(3) / "ballast", std::ios::app);
    for (const std::string block(4096, 'x'); ballast;) ballast << block << std::flush;
  }

  bool mounted = false;
};

TEST_P(FullDisk, StopsAReplicaUntilSpaceIsBack) {
  start({0, 1, 2, 3});
  write_through_epochs(1);
  fill();
  expect_replica_3_to_stop_with("No space left on device");
  fill();
  EXPECT_THAT(fnf({"node", kDir, "--id", "3"}), Fails(2, "No space left on device"));
  fs::remove(data(3) / "ballast");
  expect_replica_3_to_recover();
}

INSTANTIATE_TEST_SUITE_P(Setting, FullDisk,
                         testing::Values("epoch_timeout_ms=300", "journal_bytes=65536"));

}  // namespace
}  // namespace fnf::test
