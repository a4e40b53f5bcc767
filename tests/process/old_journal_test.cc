#include <csignal>

#include "process/harness/recovery.h"

namespace fnf::test {
namespace {

struct OldJournal : Recovery {
  // Copies replica 3's data folder, lets it vote some more, and leaves it stopped.
  void copy_and_go_on() {
    await_agreement(0);
    ASSERT_EQ(stop(3, SIGTERM).status, 0);
    std::filesystem::copy(data(3), copy, std::filesystem::copy_options::recursive);
    start({3});
    for (int round = 0; round < 3; ++round) values.write(cluster());
    await_agreement(1);
    kill(3);
  }

  void restore_all() const {
    std::filesystem::remove_all(data(3));
    std::filesystem::rename(copy, data(3));
  }

  void expect_rejoining() {
    start({3});
    ASSERT_TRUE(eventually_logs(3, "is an old copy, or has lost its end"));
    EXPECT_TRUE(has_logged(3, kForgotten));
    ASSERT_TRUE(eventually_logs(3, kRejoined));
    expect_service_without(0);
    expect_equal_stores();
  }

  const std::filesystem::path copy = folder() / "copy";
  const Arguments roomy{"--set", "journal_bytes=268435456"};
};

TEST_F(OldJournal, BesideANewerStateIsGivenUp) {
  start_pruning_cluster(roomy);
  values.write(cluster());
  copy_and_go_on();
  std::filesystem::remove_all(copy / "state");
  std::filesystem::rename(data(3) / "state", copy / "state");
  restore_all();
  // So that only the state can show it.
  for (const std::uint32_t id : running()) kill(id);
  start({3});
  EXPECT_THAT(replica(3).err(), HasSubstr("the state beside it has seen record"));
  EXPECT_TRUE(statuses()[3].forgotten);
  start({0, 1, 2});
  ASSERT_TRUE(eventually_logs(3, kRejoined));
  expect_service_without(0);
}

TEST_F(OldJournal, WithoutItsNewestSegmentIsGivenUp) {
  start_pruning_cluster();
  write_until_pruned();
  await_agreement(1);
  kill(3);
  // The newest may be empty, and then its loss is none.
  const std::vector<std::filesystem::path> files = segments(3);
  ASSERT_GE(files.size(), 3);
  std::filesystem::remove(files.back());
  std::filesystem::remove(files[files.size() - 2]);
  start({3});
  EXPECT_TRUE(has_logged(3, kForgotten));
  ASSERT_TRUE(eventually_logs(3, kRejoined));
  expect_service_without(0);
}

TEST_F(OldJournal, InAWholeOldFolderIsShownUpByPeers) {
  start_pruning_cluster(roomy);
  values.write(cluster());
  copy_and_go_on();
  restore_all();
  expect_rejoining();
}

TEST_F(OldJournal, ThatNeverHeldARecordIsShownUpByPeersThatHaveRestarted) {
  start_pruning_cluster(roomy);
  copy_and_go_on();
  restore_all();
  for (const std::uint32_t id : running()) kill(id);
  start({0, 1, 2});
  expect_rejoining();
}

}  // namespace
}  // namespace fnf::test
