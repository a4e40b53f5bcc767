#include <thread>

#include "base/bytes.h"
#include "process/harness/incrementer.h"
#include "process/harness/recovery.h"

namespace fnf::test {
namespace {

struct Transfer : Recovery {
  // What is written first is in no journal by the end, so only the state can bring it.
  void leave_replica_3_behind(std::size_t large_values) {
    ASSERT_THAT(kv({"set", "deleted", "soon"}), Prints("OK\n"));
    await_agreement(1);
    kill(3);
    ASSERT_THAT(kv({"del", "deleted"}), Prints("1\n"));
    Values("early", large_values, 64 * kKiB).write(cluster());
    ASSERT_THAT(kv({"set", "early", "kept"}), Prints("OK\n"));
    write_until_pruned();
  }

  void expect_replica_3_to_be_level(std::uint32_t next_victim) {
    EXPECT_TRUE(eventually_logs(3, kInstalled));
    EXPECT_FALSE(has_logged(3, kForgotten));
    expect_service_without(next_victim);
    EXPECT_THAT(kv({"get", "early"}), Prints("kept\n"));
    expect_equal_stores();
  }
};

struct TransferWith : Transfer, testing::WithParamInterface<const char*> {
  void SetUp() override {
    start_pruning_cluster({"--order", GetParam()});
    leave_replica_3_behind(20);
  }
};

TEST_P(TransferWith, BringsAReplicaBackToABusyCluster) {
  Incrementer load(cluster(), 16);
  ASSERT_TRUE(load.advances(2));
  start({3});
  EXPECT_TRUE(eventually_logs(3, kInstalled));
  EXPECT_TRUE(load.advances(2));
  load.finish();
  expect_replica_3_to_be_level(0);
}

TEST_P(TransferWith, BringsAReplicaBackToAnIdleCluster) {
  start({3});
  expect_replica_3_to_be_level(1);
}

// A snapshot does not outlive its process.
TEST_P(TransferWith, BringsAReplicaBackToAnIdleClusterThatHasRestarted) {
  await_agreement(1);
  for (const std::uint32_t id : {0, 1, 2}) kill(id);
  start({0, 1, 2});
  start({3});
  expect_replica_3_to_be_level(2);
}

INSTANTIATE_TEST_SUITE_P(Order, TransferWith, testing::Values("partitioned", "total"));

struct InterruptedTransfer : Transfer {
  void SetUp() override {
    start_pruning_cluster();
    leave_replica_3_behind(400);
  }

  // A transfer that gets away is provoked again.
  [[nodiscard]] bool pause_replica_3_in_mid_transfer() {
    for (int attempt = 0; attempt < 10; ++attempt) {
      start({3});
      const auto deadline = std::chrono::steady_clock::now() + kPatience;
      while (!is_midway() && !has_logged(3, kInstalled)) {
        if (std::chrono::steady_clock::now() > deadline) return false;
        std::this_thread::sleep_for(2ms);
      }
      pause(3);
      if (!has_logged(3, kInstalled)) return true;
      kill(3);
      std::filesystem::remove_all(data(3) / "state");
    }
    return false;
  }

  [[nodiscard]] bool is_midway() const {
    const std::optional<TransferStatus> transfer = statuses()[3].transfer;
    return transfer && transfer->received_bytes > 0 &&
           transfer->received_bytes < transfer->total_bytes * 3 / 4;
  }
};

TEST_F(InterruptedTransfer, StartsAgainAfterItsReceiverIsKilled) {
  ASSERT_TRUE(pause_replica_3_in_mid_transfer());
  kill(3);
  start({3});
  expect_replica_3_to_be_level(0);
}

TEST_F(InterruptedTransfer, GoesOnAfterADonorIsKilled) {
  ASSERT_TRUE(pause_replica_3_in_mid_transfer());
  kill(0);
  resume(3);
  EXPECT_TRUE(eventually_logs(3, kInstalled));
  start({0});
  expect_replica_3_to_be_level(1);
}

}  // namespace
}  // namespace fnf::test
