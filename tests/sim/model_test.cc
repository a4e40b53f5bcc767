// The simulated world must be as harsh, and as kind, as it claims.
#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "sim/modelled_crypto.h"
#include "sim/network.h"
#include "sim/processor.h"

namespace fnf::sim {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

constexpr Digest kSecret{7};

bool certifies(const std::vector<std::pair<std::uint32_t, Bytes>>& signed_shares) {
  std::vector<CertificateScheme::Share> shares;
  shares.reserve(signed_shares.size());
  for (const auto& [signer, bytes] : signed_shares) shares.push_back({ReplicaId{signer}, bytes});
  ModelledCertificates verifier(kSecret, 3, std::nullopt);
  const Bytes certificate = verifier.combine(shares).value_or(Bytes());
  return verifier.verify(std::array{CertificateScheme::Claim{"yes", certificate}});
}

std::pair<std::uint32_t, Bytes> share(std::uint32_t signer, ByteView message = "yes") {
  return {signer, ModelledCertificates(kSecret, 3, ReplicaId{signer}).sign(message)};
}

TEST(ModelledCertificates, NeedAQuorumOfValidDistinctShares) {
  EXPECT_TRUE(certifies({share(0), share(1), share(3)}));
  EXPECT_FALSE(certifies({share(0), share(1)}));
  EXPECT_FALSE(certifies({share(0), share(1), share(1)}));
  EXPECT_FALSE(certifies({share(0), share(1), {2, share(1).second}}));
  EXPECT_FALSE(certifies({share(0), share(1), share(2, "no")}));
  EXPECT_FALSE(certifies({share(0, "no"), share(1, "no"), share(2, "no")}));
  EXPECT_FALSE(certifies({share(0), share(1), {2, "short"}}));
}

TEST(ModelledSignatures, BindTheKeyAndTheMessage) {
  const ModelledSignatures scheme(kSecret);
  const SigningKey key = SigningKey::from_seed({1});
  const Signature signature = scheme.sign(key, "yes");
  EXPECT_TRUE(scheme.verify(key.public_key(), "yes", signature));
  EXPECT_FALSE(scheme.verify(key.public_key(), "no", signature));
  EXPECT_FALSE(scheme.verify(SigningKey::from_seed({2}).public_key(), "yes", signature));
}

TEST(Processor, ReleasesResultsWhenTheirTimeHasPassed) {
  Timeline timeline;
  Processor processor(timeline);
  std::vector<Duration> done;
  const auto work = [&] {
    processor.charge(1ms);
    processor.when_done([&] { done.push_back(timeline.elapsed()); });
  };
  processor.enqueue(work);
  processor.enqueue(work);
  processor.slow_down(10);
  processor.pause_until(timeline.now() + 5ms);
  timeline.run_until(timeline.now() + 1s);
  EXPECT_THAT(done, ElementsAre(1ms, 15ms));
  EXPECT_EQ(processor.busy_time(), 11ms);
}

class Route : public testing::Test {
 protected:
  static constexpr Endpoint kOne{false, 0};
  static constexpr Endpoint kOther{false, 1};
  static constexpr std::size_t kFrames = 200;

  // The numbers of the frames that arrive within `time`, in that order.
  std::vector<std::size_t> carry(Endpoint from, Endpoint to, Duration time = 1s) {
    arrived_.clear();
    for (std::size_t i = 0; i < kFrames; ++i) {
      network.send(from, to, Traffic::bulk, 12'400, [this, i] { arrived_.push_back(i); });
    }
    timeline.run_until(timeline.now() + time);
    return arrived_;
  }

  static std::vector<std::size_t> all() {
    std::vector<std::size_t> numbers(kFrames);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }

  Timeline timeline;
  Network network{{.network = {.jitter = 1ms}, .fault_length_max = 100ms}, timeline, Random(1)};

 private:
  std::vector<std::size_t> arrived_;
};

TEST_F(Route, IsLosslessAndInOrderWithoutFaults) { EXPECT_EQ(carry(kOne, kOther), all()); }

TEST_F(Route, HasFiniteBandwidth) {
  // Each frame takes 0.1 ms of a gigabit link.
  EXPECT_THAT(carry(kOne, kOther, 10ms).size(),
              testing::AllOf(testing::Gt(80U), testing::Le(100U)));
}

TEST_F(Route, IsCutOneWayAndForATime) {
  network.impair(kOne, kOther, Impairment::cut, 100, timeline.now() + 1500ms);
  EXPECT_EQ(carry(kOther, kOne), all());
  EXPECT_TRUE(carry(kOne, kOther).empty());
  EXPECT_EQ(carry(kOne, kOther), all());
}

TEST_F(Route, LosesDuplicatesAndReorders) {
  network.impair(kOne, kOther, Impairment::loss, 30, timeline.now() + 1ms);
  EXPECT_LT(carry(kOne, kOther).size(), kFrames);
  network.impair(kOne, kOther, Impairment::duplication, 30, timeline.now() + 1ms);
  EXPECT_GT(carry(kOne, kOther).size(), kFrames);
  network.impair(kOne, kOther, Impairment::reordering, 30, timeline.now() + 1ms);
  std::vector<std::size_t> reordered = carry(kOne, kOther);
  EXPECT_NE(reordered, all());
  std::sort(reordered.begin(), reordered.end());
  EXPECT_EQ(reordered, all());
}

}  // namespace
}  // namespace fnf::sim
