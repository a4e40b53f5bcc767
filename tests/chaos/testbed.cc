#include "chaos/testbed.h"

#include <unistd.h>

#include <algorithm>

#include "fnf/error.h"
#include "launch/signals.h"

namespace fnf::chaos {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr bool kSanitized = FNF_SANITIZED;

// The first call must come before any thread starts.
bool interrupted(std::chrono::milliseconds wait = 0ms) {
  static const launch::StopSignals signals;
  static bool arrived = false;
  arrived = arrived || signals.wait_for(wait);
  return arrived;
}

fs::path make_folder() {
  std::string name = FNF_RUNS_FOLDER "/run-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Error("cannot make " + name);
  return name;
}

}  // namespace

void Testbed::SetUp() {
  if (kSanitized) GTEST_SKIP() << "a sanitizer does not allow the library that shifts clocks";
  if (geteuid() != 0) GTEST_SKIP() << "network namespaces need root";
  ASSERT_FALSE(interrupted());
  evidence_ = make_folder();
  fs::create_directory(scratch());
  if (const auto obstacle = Network::obstacle(scratch())) {
    GTEST_SKIP() << "network namespaces or nftables are not available: " << *obstacle;
  }
}

void Testbed::TearDown() {
  replicas_.reset();
  inside_.reset();
  network_.reset();
  if (evidence_.empty()) return;
  const bool keep = HasFailure() && !interrupted();
  fs::remove_all(keep ? scratch() : evidence_);
  if (keep) std::cout << "The logs and histories are in " << evidence_.string() << "\n";
}

void Testbed::start(const ClusterOptions& options) {
  client_hosts_ = {options.replicas, options.replicas + 1};
  // No fault cuts the test's own host off.
  const Host own = options.replicas + 2;
  network_ = std::make_unique<Network>(scratch(), own + 1);
  inside_ = std::make_unique<Inside>(network_->host(own));
  replicas_ = std::make_unique<Replicas>(*network_, scratch(), evidence_, options);
  await("the replicas to start",
        [&] { return std::ranges::all_of(replicas_->statuses(), &ReplicaStatus::reachable); });
}

void Testbed::pass(Duration time) {
  if (interrupted(std::chrono::ceil<std::chrono::milliseconds>(time))) throw Error("interrupted");
  replicas_->check_alive();
}

void Testbed::await(const std::string& goal, const std::function<bool()>& condition) {
  const bool reached = test::eventually([&] {
    pass(0ms);
    return condition();
  });
  if (!reached) throw Error("waited in vain for " + goal + "\n" + replicas_->describe());
}

std::uint64_t latest_epoch(const std::vector<ReplicaStatus>& statuses) {
  std::uint64_t latest = 0;
  for (const ReplicaStatus& status : statuses) latest = std::max(latest, status.epoch);
  return latest;
}

}  // namespace fnf::chaos
