#include <csignal>

#include "cluster/membership.h"
#include "process/harness/recovery.h"
#include "storage/segment_reader.h"

namespace fnf::test {
namespace {

namespace fs = std::filesystem;

struct Loss : Recovery {
  void stop_replica_3() {
    await_agreement(1);
    ASSERT_EQ(stop(3, SIGTERM).status, 0);
  }

  // Leaves replica 3 stopped, with its whole journal in one file.
  void write_a_short_history() {
    start_pruning_cluster({"--set", "journal_bytes=268435456"});
    for (int round = 0; round < 3; ++round) values.write(cluster());
    stop_replica_3();
  }

  // Where each record of that file ends.
  [[nodiscard]] std::vector<std::uint64_t> record_ends() const {
    const std::unique_ptr<Disk> disk = open_disk(data(3));
    SegmentReader reader(*disk, segment_name(kFirstRecord),
                         {membership_of(cluster()).identity, ReplicaId{3}});
    std::vector<std::uint64_t> ends;
    while (reader.next()) ends.push_back(reader.end());
    return ends;
  }

  void expect_rejoining_after(const std::string& cause) {
    start({3});
    EXPECT_THAT(replica(3).err(), testing::AllOf(HasSubstr(cause), HasSubstr(kForgotten)));
    ASSERT_TRUE(eventually_logs(3, kRejoined));
    expect_service_without(0);
    expect_equal_stores();
  }

  void expect_rejoining_after_damage_to(std::size_t record) {
    flip_byte(segments(3).at(0), record_ends().at(record - 1) - 1);
    expect_rejoining_after(segment_name(kFirstRecord) + " is damaged: record " +
                           std::to_string(record) + ",");
  }

  void expect_rebuilt_state() {
    EXPECT_TRUE(eventually_logs(3, kInstalled));
    EXPECT_FALSE(has_logged(3, kForgotten));
    expect_service_without(0);
    expect_equal_stores();
  }
};

struct LossAfterPruning : Loss {
  void SetUp() override {
    start_pruning_cluster();
    Values("early", 16, 1024).write(cluster());
    write_until_pruned();
    stop_replica_3();
  }
};

TEST_F(LossAfterPruning, AReplicaWhoseFolderIsMissingRejoins) {
  fs::remove_all(data(3));
  expect_rejoining_after("replica-3/data holds no journal");
}

TEST_F(LossAfterPruning, AReplicaWhoseFolderIsEmptyRejoins) {
  fs::remove_all(data(3));
  fs::create_directory(data(3));
  expect_rejoining_after("replica-3/data holds no journal");
}

TEST_F(LossAfterPruning, ADeletedStateIsFetched) {
  fs::remove_all(data(3) / "state");
  start({3});
  expect_rebuilt_state();
}

TEST_F(LossAfterPruning, ACorruptedStateIsSetAsideAndFetched) {
  for (const fs::directory_entry& entry : fs::directory_iterator(data(3) / "state")) {
    if (entry.path().extension() == ".sst") flip_byte(entry.path(), entry.file_size() - 1);
  }
  start({3});
  EXPECT_TRUE(has_logged(3, "data/state is damaged"));
  EXPECT_TRUE(fs::exists(data(3) / "state.damaged"));
  expect_rebuilt_state();
}

// Opening a store does not read its values, so this damage shows only while the replica runs.
TEST_F(LossAfterPruning, ACorruptedValueStopsTheReplicaOnceAndIsFetched) {
  for (const fs::directory_entry& entry : fs::directory_iterator(data(3) / "state")) {
    if (entry.path().extension() != ".sst") continue;
    const std::size_t value = read_file(entry.path()).find("7 of round 1;7 of round 1;");
    if (value != std::string::npos) flip_byte(entry.path(), value);
  }
  const std::unique_ptr<Process> damaged = spawn({"node", kDir, "--id", "3"});
  // It meets the damage once it is among the replicas that answer a read.
  EXPECT_TRUE(eventually([&] {
    Values("early", 16, 1024, 1).expect_stored(cluster());
    return !damaged->running();
  }));
  EXPECT_THAT(damaged->wait(), Fails(2, "replica-3/data/state"));
  start({3});
  expect_rebuilt_state();
}

TEST_F(Loss, AReplicaWithDamageInTheMiddleOfItsJournalRejoins) {
  write_a_short_history();
  expect_rejoining_after_damage_to(record_ends().size() / 2);
}

TEST_F(Loss, DamageToTheLastRecordDoesNotPassForATornTail) {
  write_a_short_history();
  expect_rejoining_after_damage_to(record_ends().size());
}

TEST_F(Loss, AWipedAndADeadReplicaHaltTheClusterUntilTheDeadOneReturns) {
  write_a_short_history();
  fs::remove_all(data(3));
  kill(2);
  start({3});
  for (const std::uint32_t id : running()) {
    EXPECT_TRUE(eventually_logs(id, "the cluster is halted: replica 3 has forgotten its votes"));
  }
  EXPECT_NE(kv({"set", "halted", "yes", "--timeout", "1"}).status, 0);
  EXPECT_THAT(fnf({"status", kDir}).out,
              HasSubstr("replica 3 has forgotten its votes, and waits for a quorum"));
  EXPECT_FALSE(has_logged(3, kRejoined));

  start({2});
  ASSERT_TRUE(eventually_logs(3, kRejoined));
  expect_service_without(0);
  expect_equal_stores();
}

}  // namespace
}  // namespace fnf::test
