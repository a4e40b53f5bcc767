#include <algorithm>
#include <cstdlib>

#include "apps/apps.h"
#include "chaos/clients.h"
#include "chaos/nemesis.h"
#include "process/harness/recovery.h"

namespace fnf::chaos {
namespace {

using namespace std::chrono_literals;

constexpr std::array kOrders{"partitioned", "total"};
constexpr std::array kCertificates{"bls", "ed25519"};
// Far below what a healthy cluster does, even on a busy machine.
constexpr std::uint64_t kOperationsPerSecondMin = 10;
constexpr int kNotLinearizable = 1;

std::uint64_t variable(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr || *text == '\0' ? otherwise : std::stoull(text);
}

class Chaos : public Testbed, public testing::WithParamInterface<std::size_t> {
 protected:
  void SetUp() override {
    Testbed::SetUp();
    if (std::string_view(FNF_JUDGE).empty()) GTEST_SKIP() << "the judge needs Go, and a new build";
  }

  void start_pruning_cluster() {
    const char* certificates = kCertificates.at((seed + GetParam()) % kCertificates.size());
    std::cout << "Certificates: " << certificates << "\n";
    start({.replicas = static_cast<std::uint32_t>(size),
           .settings = {{"order", kOrders[GetParam()]},
                        {"certificates", certificates},
                        {"journal_bytes", "65536"},
                        {"progress_timeout_ms", "400"},
                        {"epoch_timeout_ms", "3000"},
                        {"session_epochs", "64"}}});
  }

  void suffer() {
    Clients clients(network(), client_hosts(), replicas().cluster(), workload, random.fork());
    // From then on only a transfer can mend a wiped replica.
    await("the journals to be pruned", [&] {
      return std::ranges::all_of(replicas().all(),
                                 [&](Host id) { return replicas().has_pruned(id); });
    });
    Nemesis nemesis(*this, workload, random.fork());
    nemesis.run(length);
    clients.stop();
    std::cout << "Fired:";
    for (const auto& [name, count] : nemesis.fired()) std::cout << " " << name << "=" << count;
    std::cout << "\nService came back within " << nemesis.recovery_max() / 1ms << " ms\n";
    for (const auto& [name, count] : nemesis.fired()) EXPECT_GT(count, 0U) << name;
  }

  void read_every_key() {
    Client client(replicas().cluster(), make_application("kv"));
    for (const std::string& key : workload.keys()) {
      await("a read of " + key,
            [&] { return workload.perform(client, {.command = "get", .key = key}, 3s); });
    }
  }

  void await_agreement() {
    await("the digests to converge", [&] {
      const std::vector<ReplicaStatus> all = replicas().statuses();
      return std::ranges::all_of(all, [&](const ReplicaStatus& status) {
        return status.reachable && !status.forgotten && status.state_digest == all[0].state_digest;
      });
    });
  }

  void expect_eventful_run() {
    const std::uint64_t executed = workload.count(Outcome::executed);
    const std::size_t transfers = replicas().count_logged(test::kInstalled);
    const std::size_t rejoins = replicas().count_logged(test::kRejoined);
    std::cout << "Operations: " << executed << " executed, " << workload.count(Outcome::unknown)
              << " unknown, " << workload.count(Outcome::not_executed) << " not executed\n"
              << "Epochs: " << latest_epoch(replicas().statuses()) << ", transfers: " << transfers
              << ", rejoins: " << rejoins << "\n";
    EXPECT_GE(executed, kOperationsPerSecondMin * (length / 1s));
    EXPECT_EQ(workload.count(Outcome::failed), 0U);
    EXPECT_GT(transfers, 0U);
    EXPECT_GT(rejoins, 0U);
  }

  void expect_no_accusation() {
    for (const char* text : {"no correct replica sends", "differ from ours", "a false chunk"}) {
      EXPECT_EQ(replicas().count_logged(text), 0U) << text;
    }
  }

  test::Ended judge(const History& history, const std::filesystem::path& stem) {
    const std::string file = stem.string() + ".tsv";
    write_history(history, file);
    const test::Arguments command{FNF_JUDGE, "-timeout=50s", "-picture=" + stem.string() + ".html",
                                  file};
    test::Ended ended = test::Process(scratch(), command).wait();
    std::cout << "Judged " << stem.filename().string() << ": " << ended.out << ended.err;
    return ended;
  }

  void expect_linearizable_until_altered() {
    History history = workload.history();
    ASSERT_EQ(judge(history, evidence() / "history").status, 0);
    const std::string key = make_one_read_stale(history, random);
    const test::Ended altered = judge(history, scratch() / "altered");
    EXPECT_EQ(altered.status, kNotLinearizable);
    EXPECT_EQ(altered.out, "not linearizable: key " + key + "\n");
  }

  const std::uint64_t seed = variable("FNF_CHAOS_SEED", 1);
  const std::uint64_t size = variable("FNF_CHAOS_REPLICAS", 4);
  const std::uint64_t seconds = variable("FNF_CHAOS_SECONDS", 16);
  const Duration length = Duration(1s) * seconds / kOrders.size();
  sim::Random random{seed * kOrders.size() + GetParam()};
  Workload workload;
};

TEST_P(Chaos, LeavesALinearizableHistory) {
  ASSERT_GE(size, 4U) << "a smaller cluster cannot lose a replica's data";
  std::cout << "The same faults again: make chaos SEED=" << seed << " DURATION=" << seconds
            << " REPLICAS=" << size << "\n";
  start_pruning_cluster();
  // A history that ends in a stall or a death is still worth judging.
  EXPECT_NO_THROW({
    suffer();
    read_every_key();
    await_agreement();
    expect_eventful_run();
  });
  expect_no_accusation();
  expect_linearizable_until_altered();
}

INSTANTIATE_TEST_SUITE_P(Order, Chaos, testing::Range<std::size_t>(0, kOrders.size()),
                         [](const auto& order) { return kOrders[order.param]; });

}  // namespace
}  // namespace fnf::chaos
