#include <set>
#include <thread>

#include "process/harness/harness.h"

namespace fnf::test {
namespace {

using KvCommand = Harness;

TEST_F(KvCommand, GivesEachOperationsOutputAndStatus) {
  start_cluster();
  const Ended missing = kv({"get", "k"});
  EXPECT_EQ(missing.status, 1);
  EXPECT_EQ(missing.out, "");
  EXPECT_THAT(kv({"set", "k", "-5"}), Prints("OK\n"));
  EXPECT_THAT(kv({"incr", "k", "--timeout", "49.5"}), Prints("-4\n"));
  EXPECT_THAT(kv({"del", "k"}), Prints("1\n"));
  EXPECT_THAT(kv({"del", "k"}), Prints("0\n"));
  EXPECT_THAT(kv({"set", "k", "word"}), Prints("OK\n"));
  EXPECT_THAT(kv({"incr", "k"}), Fails(2, "not an integer"));
}

TEST_F(KvCommand, TakesAnyTextAsKeyAndValue) {
  start_cluster();
  for (const std::string text : {"grüße, 世界 🌍", "", "-h", "--json", "[a,b]", "status", "a\nb"}) {
    EXPECT_THAT(kv({"set", text, text}), Prints("OK\n"));
    EXPECT_THAT(kv({"get", text}), Prints(text + "\n"));
  }
  EXPECT_THAT(kv({"set", "--", "--help", "--stdin"}), Prints("OK\n"));
  EXPECT_THAT(kv({"get", "--", "--help"}), Prints("--stdin\n"));
}

TEST_F(KvCommand, StoresAMebibyteAndRefusesWhatIsOverTheLimit) {
  start_cluster();
  std::string value(1U << 20U, '\0');
  for (std::size_t i = 0; i < value.size(); ++i) value[i] = static_cast<char>(i % 251);
  EXPECT_THAT(kv({"set", "big", "--stdin"}, value), Prints("OK\n"));
  // The first is caught while it is read, the second only once the key is added.
  const std::size_t limit = cluster().request_bytes_max();
  EXPECT_THAT(kv({"set", "big", "--stdin"}, value + value), Fails(2, "request_bytes_max"));
  EXPECT_THAT(kv({"set", "big", "--stdin"}, std::string(limit, 'x')),
              Fails(3, "request_bytes_max"));
  EXPECT_TRUE(kv({"get", "big"}).out == value + "\n");
}

TEST_F(KvCommand, ReadsWithoutASlotEvenWithAReplicaDown) {
  start_cluster();
  const std::string large(500'000, 'v');
  EXPECT_THAT(kv({"set", "small", "v"}), Prints("OK\n"));
  EXPECT_THAT(kv({"set", "large", "--stdin"}, large), Prints("OK\n"));
  await_agreement(2);
  kill(3);
  constexpr std::uint64_t kReads = 20;
  for (std::uint64_t i = 0; i < kReads / 2; ++i) {
    EXPECT_THAT(kv({"get", "small"}), Prints("v\n"));
    EXPECT_TRUE(kv({"get", "large"}).out == large + "\n");
  }
  // On a busy machine the odd read may be late, and so be ordered.
  EXPECT_LT(statuses().front().executed_requests, 2 + kReads / 2);
}

TEST_F(KvCommand, SucceedsHundredsOfTimesInARow) {
  start_cluster();
  for (int i = 0; i < 200; ++i) {
    ASSERT_THAT(kv({"incr", "n" + std::to_string(i % 10)}),
                Prints(std::to_string(i / 10 + 1) + "\n"));
  }
}

TEST_F(KvCommand, CountsEachIncrementOnceWhenProcessesShareTheKey) {
  start_cluster();
  std::multiset<std::string> printed;
  std::multiset<std::string> expected;
  for (int round = 0; round < 3; ++round) {
    std::vector<std::unique_ptr<Process>> callers(12);
    for (auto& caller : callers) caller = spawn({"kv", kDir, "incr", "n", "--timeout=50"});
    for (auto& caller : callers) {
      printed.insert(caller->wait().out);
      expected.insert(std::to_string(printed.size()) + "\n");
    }
  }
  EXPECT_EQ(printed, expected);
  EXPECT_EQ(await_agreement(36).front().executed_requests, 36U);
}

TEST_F(KvCommand, WaitsForReplicasThatStartLateAndOutOfOrder) {
  init();
  const auto caller = spawn({"kv", kDir, "incr", "n", "--timeout", "50"});
  start({3});
  start({1});
  std::this_thread::sleep_for(200ms);
  EXPECT_TRUE(caller->running());
  start({2});
  start({0});
  EXPECT_THAT(caller->wait(), Prints("1\n"));
  await_agreement(1);
}

TEST_F(KvCommand, DoesNotExecuteWithTooFewReplicas) {
  init();
  start({0, 1});
  EXPECT_THAT(kv({"incr", "n", "--timeout", "0.5"}), Fails(3, "did not execute"));
  start({2, 3});
  EXPECT_THAT(kv({"incr", "n"}), Prints("1\n"));
}

}  // namespace
}  // namespace fnf::test
