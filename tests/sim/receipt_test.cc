#include "protocol/verify/receipt.h"

#include <gmock/gmock.h>

#include "sim/simulation.h"

namespace fnf::sim {
namespace {

using testing::IsEmpty;

struct Collector : Observer {
  void on_answered(const Submission& submission, const Result& result) override {
    const bool asked = submission.request % 2 == 0;
    const bool committed = result.ok() || result.outcome == Outcome::failed;
    EXPECT_TRUE(result.receipt.empty() || (asked && committed));
    if (!result.receipt.empty()) receipts[submission.request] = result.receipt;
    if (asked && committed && result.receipt.empty()) ++lacking;
  }

  std::map<RequestId, Bytes> receipts;
  std::size_t lacking = 0;
};

struct Tally {
  std::size_t by_votes = 0;
  std::size_t by_closing = 0;
  std::size_t lacking = 0;
};

void run(Scenario scenario, Tally& tally) {
  scenario.load.receipt_interval = 2;
  Collector collector;
  Simulation simulation(scenario);
  simulation.world().observers.add(collector);
  EXPECT_THAT(simulation.finish().violations, IsEmpty()) << "seed " << scenario.seed;
  const World& world = simulation.world();
  const auto certificates = world.keys.certificates(std::nullopt);
  for (const auto& [request, receipt] : collector.receipts) {
    const ProvedRequest proved = check_receipt(receipt, world.members().identity, *certificates);
    EXPECT_EQ(ByteReader(proved.request).u64(), request);
    ++(proved.by_closing ? tally.by_closing : tally.by_votes);
  }
  tally.lacking += collector.lacking;
}

TEST(Receipts, AreTrueWhateverTheFaults) {
  Tally tally;
  for (std::uint64_t seed = 1; seed <= 2 * adversary_names().size(); ++seed)
    run(sweep_scenario(seed, "all"), tally);
  EXPECT_GT(tally.by_votes, 1000U);
  EXPECT_GT(tally.by_closing, 10U);
}

TEST(Receipts, AreTrueWithPlainCertificates) {
  Tally tally;
  for (std::uint64_t seed = 1; seed <= adversary_names().size(); ++seed) {
    Scenario scenario = sweep_scenario(seed, "all");
    scenario.settings.certificates = Certificates::ed25519;
    run(scenario, tally);
  }
  EXPECT_GT(tally.by_votes, 500U);
  EXPECT_GT(tally.by_closing, 0U);
}

TEST(Receipts, AllComeWhileAQuorumIsSound) {
  for (const char* adversary : {"hang", "equivocate", "starve"}) {
    Tally tally;
    run(saturating_scenario({.adversary = adversary}), tally);
    EXPECT_GT(tally.by_votes, 100U) << adversary;
    EXPECT_EQ(tally.lacking, 0U) << adversary;
  }
}

}  // namespace
}  // namespace fnf::sim
