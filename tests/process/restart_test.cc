#include <cstdlib>
#include <fstream>
#include <random>
#include <thread>

#include "process/harness/incrementer.h"
#include "process/harness/recovery.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

struct Restart : Recovery {
  void count_to_three_and_stop() {
    start_cluster();
    for (const char* count : {"1\n", "2\n", "3\n"}) ASSERT_THAT(kv({"incr", "n"}), Prints(count));
    await_agreement(3);
    for (std::uint32_t id = 0; id < 4; ++id) kill(id);
  }

  void edit_cluster_file(const std::string& from, const std::string& to) const {
    const fs::path path = folder() / kDir / "cluster.toml";
    std::string text = read_file(path);
    std::ofstream(path) << text.replace(text.find(from), from.size(), to);
  }
};

struct RestartWith : Restart, testing::WithParamInterface<const char*> {};

// FNF_RESTART_ROUNDS asks for a longer run.
TEST_P(RestartWith, IncrementsCountOnceThroughKillsOfOneTwoOrAll) {
  const char* asked = std::getenv("FNF_RESTART_ROUNDS");
  const int rounds = asked != nullptr ? std::stoi(asked) : 6;
  start_cluster({"--set", GetParam(), "--set", "epoch_timeout_ms=200", "--set",
                 "progress_timeout_ms=600", "--set", "journal_bytes=65536"});
  Incrementer load(cluster(), 32);
  std::mt19937 random(1);
  int transfers = 0;
  for (int round = 0; round < rounds; ++round) {
    std::this_thread::sleep_for(std::chrono::milliseconds(random() % 300));
    std::vector<std::uint32_t> victims{0, 1, 2, 3};
    std::shuffle(victims.begin(), victims.end(), random);
    victims.resize(std::size_t{1} << (round % 3));
    for (const std::uint32_t id : victims) {
      transfers += has_logged(id, kInstalled) ? 1 : 0;
      kill(id);
    }
    // The others can go on without one, and prune what it will need.
    if (round % 6 == 0) {
      const std::uint64_t goal = latest_epoch() + 4;
      ASSERT_TRUE(eventually([&] { return latest_epoch() >= goal; })) << "round " << round;
    }
    start(victims);
    ASSERT_TRUE(load.advances(1)) << "round " << round;
  }
  await_agreement(load.finish());
  std::cout << transfers << " of the killed processes had fetched state\n";
  expect_equal_stores();
}

INSTANTIATE_TEST_SUITE_P(Setting, RestartWith, testing::Values("order=partitioned", "order=total"));

TEST_F(Restart, RebuildsALostStateFromTheJournal) {
  count_to_three_and_stop();
  for (std::uint32_t id = 0; id < 4; ++id) fs::remove_all(data(id) / "state");
  start({0, 1, 2, 3});
  EXPECT_THAT(kv({"incr", "n"}), Prints("4\n"));
}

TEST_F(Restart, ABackupOfEveryFolderRestoresTheCluster) {
  start_pruning_cluster();
  write_until_pruned();
  const Values backed_up = values;
  stop_all();
  fs::copy(folder() / kDir, folder() / "backup", fs::copy_options::recursive);

  start({0, 1, 2, 3});
  ASSERT_THAT(kv({"set", "later", "lost"}), Prints("OK\n"));
  write_through_epochs(2);
  stop_all();

  fs::remove_all(folder() / kDir);
  fs::rename(folder() / "backup", folder() / kDir);
  start({0, 1, 2, 3});
  backed_up.expect_stored(cluster());
  EXPECT_EQ(kv({"get", "later"}).status, 1);
  write_through_epochs(1);
  for (const std::uint32_t id : running()) EXPECT_FALSE(has_logged(id, kForgotten));
  expect_equal_stores();
}

TEST_F(Restart, TakesOtherTimeoutsButNoOtherBuckets) {
  count_to_three_and_stop();
  edit_cluster_file("buckets_per_replica = 4", "buckets_per_replica = 5");
  EXPECT_THAT(fnf({"node", kDir, "--id", "0"}), Fails(2, "buckets_per_replica"));
  edit_cluster_file("buckets_per_replica = 5", "buckets_per_replica = 4");
  edit_cluster_file("epoch_timeout_ms = 30000", "epoch_timeout_ms = 5000");
  start({0, 1, 2, 3});
  EXPECT_THAT(kv({"incr", "n"}), Prints("4\n"));
}

}  // namespace
}  // namespace fnf::test
