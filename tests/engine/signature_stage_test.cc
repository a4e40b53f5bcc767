// Rule V1, and which checks may run inline on the event loop.
#include "engine/signature_stage.h"

#include <gtest/gtest.h>

#include "engine/brief_jobs.h"
#include "support/batches.h"
#include "support/signer.h"

namespace fnf {
namespace {

using namespace std::chrono_literals;

Header header_in(std::uint32_t lane) { return {{kFirstEpoch, ReplicaId{lane}, SlotIndex{1}}}; }

class WaitingForCertificates : public testing::Test, protected Host {
 protected:
  Instant now() override { return now_; }
  void wake(Stage /*stage*/) override {}
  void set_alarm(Stage stage, Instant time) override {
    EXPECT_EQ(stage, Stage::signatures);
    alarm_ = time;
  }
  double crowding() override { return crowding_; }
  void send(ReplicaId /*to*/, Traffic /*traffic*/, SharedBytes /*frame*/) override {}
  void send(ClientId /*to*/, SharedBytes /*frame*/) override {}
  void close(ClientId /*client*/) override {}
  void observe(const Event& /*event*/) override {}

  // Each of these returns how many results come of it.
  std::size_t run_at(Instant time) {
    now_ = time;
    stage_.run();
    return core_.take().size();
  }
  std::size_t give(CertifierJob job) {
    stage_.jobs.post(std::move(job));
    return run_at(now_);
  }
  std::size_t vote(std::uint32_t lane) { return give(SignShare{Phase::prepare, header_in(lane)}); }
  std::size_t receive(std::uint32_t lane, Phase phase = Phase::prepare) {
    return give(CheckMessage{ReplicaId{lane}, certify(members_, dealing_, phase, header_in(lane))});
  }

  const Membership members_ = test_members({});
  const BlsDealing dealing_ = bls_deal(members_.size(), members_.quorum());
  Signer signer_{members_, dealing_, ReplicaId{0}};
  StageQueue<Input> core_{*this, Stage::protocol};
  SignatureStage stage_{members_, *this, no_workers(), signer_.certifier, core_};
  Instant now_{1h};
  Instant alarm_;
  double crowding_ = 2;
};

TEST_F(WaitingForCertificates, SparesPairingsAndDelaysNoVote) {
  vote(1);
  vote(2);
  EXPECT_EQ(receive(1), 0U);
  EXPECT_EQ(vote(3), 1U);
  EXPECT_EQ(receive(2), 0U);
  EXPECT_EQ(receive(3), 3U);
  EXPECT_EQ(signer_.scheme.verify_calls, 1);
}

TEST_F(WaitingForCertificates, NeverHappensOnAFreeCore) {
  crowding_ = 0;
  vote(2);
  EXPECT_EQ(receive(1), 1U);
}

TEST_F(WaitingForCertificates, EndsOnTimeHoweverManyComeAndHoweverCrowded) {
  for (const auto& [crowding, wait] : {std::pair(2.0, 6000us), std::pair(1e6, 31250us)}) {
    crowding_ = crowding;
    vote(3);
    const Instant end = now_ + wait;
    receive(1);
    EXPECT_EQ(run_at(end - 1us), 0U);
    EXPECT_EQ(receive(2), 0U);
    EXPECT_EQ(alarm_, end);
    EXPECT_EQ(run_at(end), 2U);
  }
}

TEST_F(WaitingForCertificates, EndsWithAnyOtherCheck) {
  vote(2);
  receive(1);
  EXPECT_EQ(give(CombineShares{Phase::prepare, header_in(0), {}}), 2U);
  receive(3);
  EXPECT_EQ(give(CheckMessage{ReplicaId{1}, EpochChange{}}), 2U);
}

TEST_F(WaitingForCertificates, IsNotForALaneThatIsAheadOfOurVoteOrHangs) {
  receive(2, Phase::commit);
  vote(2);
  EXPECT_EQ(receive(1), 1U);
  vote(3);
  run_at(now_ + members_.progress_timeout() / 8);
  EXPECT_EQ(receive(1, Phase::commit), 1U);
}

TEST_F(WaitingForCertificates, APairingIsLeftToTheStagesOwnThread) {
  stage_.jobs.post(CheckMessage{ReplicaId{1}, Certificate{Phase::prepare, header_in(1), {}}});
  EXPECT_FALSE(stage_.run_if_brief());
  EXPECT_EQ(run_at(now_), 1U);
}

TEST_F(WaitingForCertificates, BriefWorkNeverWaitsForWorkers) {
  struct Counted final : Workers {
    [[nodiscard]] std::size_t width() const override { return 2; }
    void for_each(std::size_t count, const Task& task) override {
      ++calls;
      no_workers().for_each(count, task);
    }
    int calls = 0;
  } workers;
  const Membership plain = test_members({.certificates = Certificates::ed25519});
  Certifier certifier(plain, signer_.scheme, signer_.signatures, replica_key(ReplicaId{0}));
  SignatureStage stage(plain, *this, workers, certifier, core_);
  stage.jobs.post(SignShare{Phase::prepare, header_in(1)});
  EXPECT_TRUE(stage.run_if_brief());
  EXPECT_EQ(core_.take().size(), 1U);
  EXPECT_EQ(workers.calls, 0);
  stage.run();
  EXPECT_GT(workers.calls, 0);
}

TEST(BriefJobs, AreAFewPlainSignatures) {
  const Settings plain{.certificates = Certificates::ed25519};
  const CertifierJob check = CheckMessage{ReplicaId{1}, Certificate{}};
  EXPECT_TRUE(are_brief(test_members(plain), std::vector(8, check)));
  EXPECT_FALSE(are_brief(test_members(plain), std::vector(9, check)));
  EXPECT_FALSE(are_brief(test_members(plain, 40), {check}));
  EXPECT_FALSE(are_brief(test_members(plain), {check, CheckMessage{ReplicaId{1}, EpochChange{}}}));
  EXPECT_FALSE(are_brief(test_members(plain), {SignMessage{}}));
}

TEST(BriefJobs, AreAFewSmallRequests) {
  const Membership members = test_members({});
  const auto bundle = [&](std::size_t count, std::size_t bytes) {
    Draft draft;
    draft.texts.assign(count, Bytes(bytes, 'x'));
    return sign(members, draft);
  };
  const SentJob batch{{}, CheckBatch{{}, make_batch(members, header_in(1).slot, {bundle(32, 32)})}};
  EXPECT_TRUE(are_brief({batch, {{}, CheckBundles{{bundle(32, 32)}}}}));
  EXPECT_FALSE(are_brief({batch, {{}, CheckBundles{{bundle(33, 1)}}}}));
  EXPECT_FALSE(are_brief({batch, {{}, CheckBundles{{bundle(1, 3000)}}}}));
  EXPECT_FALSE(are_brief({{{}, CheckBatch{{}, Batch{.bundles = SharedBytes(Bytes(9, '\xff'))}}}}));
  EXPECT_FALSE(are_brief(std::vector<SentJob>(17)));
}

}  // namespace
}  // namespace fnf
