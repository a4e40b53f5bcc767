#include <algorithm>
#include <csignal>
#include <sstream>

#include "launch/free_ports.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

std::vector<pid_t> replica_pids(const std::string& output) {
  std::vector<pid_t> pids;
  std::istringstream words(output);
  for (std::string word; words >> word;) {
    if (word == "pid") words >> pids.emplace_back();
  }
  return pids;
}

// An orphan stays a zombie where nothing reaps it, as in some containers.
bool alive(pid_t pid) {
  const std::string stat = read_file("/proc/" + std::to_string(pid) + "/stat");
  return !stat.empty() && stat.find(") Z ") == std::string::npos;
}

bool all_gone(const std::string& output) {
  const std::vector<pid_t> pids = replica_pids(output);
  return pids.size() == 4 && std::none_of(pids.begin(), pids.end(), alive);
}

struct Dev : Harness {
  [[nodiscard]] Arguments dev(const Arguments& arguments) const {
    return Arguments{"dev", "--base-port", std::to_string(base_port())} + arguments;
  }

  [[nodiscard]] std::unique_ptr<Process> serve(const Arguments& arguments) const {
    std::unique_ptr<Process> process = spawn(dev(arguments));
    eventually([&] { return !process->running() || process->out().ends_with("Ctrl-C.\n"); });
    if (!process->running()) throw std::runtime_error("dev failed: " + process->err());
    return process;
  }
};

struct DevSignals : Dev, testing::WithParamInterface<int> {};

TEST_P(DevSignals, StopItWithNoProcessLeft) {
  const auto process = serve({kDir, "--app", "noop"});
  process->signal(GetParam());
  const Ended ended = process->wait();
  EXPECT_EQ(ended.status, 0) << ended;
  EXPECT_TRUE(all_gone(ended.out));
}

INSTANTIATE_TEST_SUITE_P(Dev, DevSignals, testing::Values(SIGINT, SIGTERM, SIGHUP));

TEST_F(Dev, LeavesNoProcessEvenWhenKilled) {
  const auto process = serve({kDir});
  process->signal(SIGKILL);
  EXPECT_TRUE(eventually([&] { return all_gone(process->out()); }));
}

TEST_F(Dev, GivesAdviceThatWorksWhenPasted) {
  const auto process = serve({"it's here"});
  std::string script;
  std::istringstream lines(process->out());
  for (std::string line; std::getline(lines, line);) {
    if (line.find(" greeting") != std::string::npos) script += line + "\n";
  }
  EXPECT_THAT(Process(folder(), {"/bin/sh", "-ec", script}).wait(), Prints("OK\nhello\nhello\n"));
}

TEST_F(Dev, ReportsADeadReplicaAndGoesOn) {
  const auto process = serve({kDir});
  const std::vector<pid_t> pids = replica_pids(process->out());
  ASSERT_EQ(pids.size(), 4U);
  ::kill(pids[2], SIGKILL);
  EXPECT_TRUE(eventually([&] { return process->err().find("replica 2") != std::string::npos; }));
  EXPECT_TRUE(statuses()[0].reachable);
  for (const int id : {0, 1, 3}) ::kill(pids[id], SIGTERM);
  EXPECT_THAT(process->wait(), Fails(2, "no replica is left"));
}

TEST_F(Dev, StopsAllWhenAPortIsTakenAndStartsOnceItIsFree) {
  {
    const net::Descriptor taken = occupy(base_port() + 4);
    const Ended ended = fnf(dev({kDir}));
    EXPECT_THAT(ended, Fails(2, std::to_string(base_port() + 4)));
    EXPECT_TRUE(all_gone(ended.out));
  }
  const auto process = serve({kDir});
  EXPECT_THAT(kv({"incr", "n"}), Prints("1\n"));
}

TEST_F(Dev, RefusesFlagsThatDifferFromTheExistingCluster) {
  init({"--set", "checkpoint_slots=8"});
  EXPECT_THAT(fnf(dev({kDir, "--replicas", "7"})), Fails(2, "replicas = 4"));
  EXPECT_THAT(fnf(dev({kDir, "--app", "noop"})), Fails(2, "app = kv"));
  EXPECT_THAT(fnf(dev({kDir, "--preset", "paper"})), Fails(2, "already holds"));
  EXPECT_THAT(fnf({"dev", kDir, "--base-port", std::to_string(base_port() + 1)}),
              Fails(2, "base port"));
  const auto process = serve({kDir, "--replicas", "4", "--app", "kv"});
  EXPECT_THAT(fnf(dev({kDir})), Fails(2, "in use"));
}

TEST_F(Dev, KeepsItsDefaultFolderFromOneRunToTheNext) {
  const auto first = serve({});
  EXPECT_THAT(fnf({"kv", "fnf-dev", "incr", "n"}), Prints("1\n"));
  EXPECT_THAT(fnf(dev({})), Fails(2, "in use"));
  first->signal(SIGINT);
  first->wait();
  EXPECT_THAT(fnf(dev({"--app", "bank"})), Fails(2, "bank"));

  const auto second = serve({});
  EXPECT_THAT(fnf({"kv", "fnf-dev", "incr", "n"}), Prints("2\n"));
}

TEST_F(Dev, FindsTheNextFreeRangeOfPorts) {
  EXPECT_EQ(launch::free_base_port(base_port(), 4), base_port());
  const net::Descriptor taken = occupy(base_port() + 11);
  EXPECT_EQ(launch::free_base_port(base_port(), 4), base_port() + 12);
}

}  // namespace
}  // namespace fnf::test
