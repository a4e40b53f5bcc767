// The subcommands that print JSON.
#include <nlohmann/json.hpp>

#include "process/harness/harness.h"

namespace fnf::test {
namespace {

using nlohmann::json;

struct Reporting : Harness {
  json report(const Arguments& arguments) const {
    const Ended ended = fnf(arguments + Arguments{"--json"});
    EXPECT_EQ(ended.status, 0) << ended;
    return json::parse(ended.out);
  }

  json bench(const Arguments& flags) const {
    json result = report(Arguments{"bench", kDir, "--seconds", "0.5", "--timeout", "50"} + flags);
    EXPECT_EQ(result.at("errors"), 0);
    EXPECT_GT(result.at("requests_per_second"), 0);
    EXPECT_GT(result.at("latency_ms").at("p50"), 0);
    EXPECT_GE(result.at("latency_ms").at("p99"), result.at("latency_ms").at("p50"));
    EXPECT_GT(result.at("longest_pause_ms"), 0);
    return result;
  }

  // Each request of the run, and its probe, must have executed exactly once everywhere.
  std::size_t leaders_of(const json& run) const {
    const std::uint64_t requests = run.at("requests").get<std::uint64_t>() + 1;
    std::size_t leaders = 0;
    for (const ReplicaStatus& status : await_agreement(requests)) {
      EXPECT_EQ(status.executed_requests, requests);
      leaders += status.led_requests > 0 ? 1 : 0;
    }
    return leaders;
  }
};

struct BenchShapes : Reporting, testing::WithParamInterface<std::tuple<int, std::string>> {};

TEST_P(BenchShapes, EveryReplicaLeadsAndAllAgree) {
  const auto& [replicas, app] = GetParam();
  start_cluster({"--replicas", std::to_string(replicas), "--app", app});
  EXPECT_EQ(leaders_of(bench({"--outstanding", "2000"})), replicas);
}

INSTANTIATE_TEST_SUITE_P(Bench, BenchShapes,
                         testing::Combine(testing::Values(4, 7),
                                          testing::Values(std::string("kv"), std::string("noop"))));

using Bench = Reporting;

TEST_F(Bench, SendsWhatTheRateAsksFor) {
  start_cluster({"--app", "noop"});
  const json run = bench({"--rate", "200", "--payload", "0"});
  EXPECT_EQ(run.at("requests"), 100);
  EXPECT_EQ(leaders_of(run), 4U);
}

TEST_F(Bench, OwnsUpToARateThatItCannotKeep) {
  start_cluster({"--app", "noop"});
  const json run = bench({"--rate", "1000000", "--outstanding", "1"});
  EXPECT_GT(run.at("unsent"), 0);
  EXPECT_EQ(run.at("requests").get<int>() + run.at("unsent").get<int>(), 500000);
}

TEST_F(Bench, RunsWithOneLeader) {
  start_cluster({"--set", "leaders=1"});
  EXPECT_EQ(leaders_of(bench({"--outstanding", "2000"})), 1U);
}

TEST_F(Bench, RunsWithThePapersSettings) {
  start_cluster({"--preset", "paper", "--app", "noop"});
  EXPECT_EQ(leaders_of(bench({"--outstanding", "16"})), 4U);
}

TEST_F(Bench, RunsWithLargePayloads) {
  start_cluster();
  EXPECT_GT(leaders_of(bench({"--payload", "1048576", "--outstanding", "4", "--keys", "8"})), 0U);
}

TEST_F(Bench, CountsErrorsWhenTheClusterDies) {
  start_cluster({"--app", "noop"});
  const auto run = spawn({"bench", kDir, "--seconds=3", "--timeout=3", "--rate=100", "--json"});
  ASSERT_TRUE(eventually([&] { return statuses()[0].executed_requests > 1; }));
  for (std::uint32_t id = 0; id < 4; ++id) kill(id);
  const Ended ended = run->wait();
  const json result = json::parse(ended.out);
  EXPECT_GT(result.at("errors"), 0);
  EXPECT_EQ(result.at("errors").get<int>() + result.at("requests").get<int>(), 300);
  EXPECT_THAT(ended.err, HasSubstr("the first error: timed out"));
}

TEST_F(Bench, FailsWithoutACluster) {
  init();
  EXPECT_THAT(fnf({"bench", kDir, "--timeout", "0.2"}), Fails(2, "did not answer"));
}

using Status = Reporting;

TEST_F(Status, DescribesReplicasThatAreUpDownAndFrozen) {
  start_cluster();
  ASSERT_THAT(kv({"incr", "n"}), Prints("1\n"));
  const std::string digest = await_agreement(1).front().state_digest;
  EXPECT_THAT(fnf({"status", kDir}).out, HasSubstr(digest.substr(0, 16)));
  kill(1);
  pause(2);
  const json replicas = report({"status", kDir}).at("replicas");
  ASSERT_EQ(replicas.size(), 4U);
  for (int id = 0; id < 4; ++id) {
    const bool up = id == 0 || id == 3;
    EXPECT_EQ(replicas[id].at("id"), id);
    EXPECT_EQ(replicas[id].at("reachable"), up);
    EXPECT_EQ(replicas[id].contains("error"), !up);
    EXPECT_TRUE(replicas[id].at("metrics_url").is_string());
    for (const char* key : {"buckets", "quota"}) EXPECT_TRUE(replicas[id].at(key).is_number());
    for (const char* key : {"epoch", "primary", "led_requests"}) {
      EXPECT_EQ(replicas[id].at(key).is_number(), up) << key;
    }
  }
  EXPECT_EQ(replicas[0].at("benched"), false);
  EXPECT_EQ(replicas[0].at("executed_requests"), 1);
  EXPECT_EQ(replicas[0].at("state_digest"), digest);
  EXPECT_TRUE(replicas[0].at("rejects").is_object());
}

TEST_F(Status, SucceedsWithEveryReplicaDown) {
  init();
  const Ended ended = fnf({"status", kDir});
  EXPECT_EQ(ended.status, 0);
  EXPECT_THAT(ended.out, HasSubstr("3   down"));
}

}  // namespace
}  // namespace fnf::test
