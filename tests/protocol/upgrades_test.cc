#include "protocol/epoch_change/upgrades.h"

#include <gmock/gmock.h>

#include "fnf/error.h"
#include "protocol/messages/digests.h"
#include "protocol/messages/wire.h"
#include "protocol/verify/evidence.h"
#include "support/hand_cluster.h"

namespace fnf {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

constexpr Versions kRelease1{1, 1};
constexpr Versions kUpgraded{2, 2};
// Longer than any wait that rule N2 asks for, and shorter than an epoch.
constexpr int kAWhile = 4 * kTicksPerTimeout;

struct Upgrade : testing::Test {
  void install(ReplicaId id, Versions offered = kUpgraded, std::vector<ReplicaId> without = {}) {
    cluster[id].upgrades = {{kProtocolLevel, 2}, offered, std::move(without)};
    cluster.restart(id);
  }

  void install_everywhere() {
    for (const ReplicaId id : cluster.members.ids()) install(id);
  }

  void end_epoch() {
    const EpochChangeRequest request{cluster[kLeader].epoch()};
    for (const ReplicaId sender : {kThird, kFourth}) {
      for (const ReplicaId to : {kLeader, kBackup}) cluster.inject(sender, to, request);
    }
  }

  std::vector<Versions> agreed() {
    std::vector<Versions> all;
    for (const auto& node : cluster.nodes) {
      if (!node.crashed) all.push_back(node.replica->configuration().versions);
    }
    return all;
  }

  template <class Record>
  std::vector<Record> records(ReplicaId id) {
    std::vector<Record> found;
    for (const Message& record : cluster[id].journal) {
      if (const auto* body = std::get_if<Record>(&record)) found.push_back(*body);
    }
    return found;
  }

  HandCluster cluster;
};

TEST_F(Upgrade, RisesByItselfOnceTheLastReplicaOffersIt) {
  for (const ReplicaId id : {kLeader, kBackup, kThird}) install(id);
  cluster.tick(kAWhile);
  EXPECT_EQ(cluster[kLeader].epoch(), kFirstEpoch);
  end_epoch();
  ASSERT_EQ(cluster[kLeader].epoch(), Epoch{2});
  EXPECT_THAT(agreed(), Each(kRelease1));
  EXPECT_THAT(records<RisePrepared>(kLeader), IsEmpty());

  install(kFourth);
  cluster.tick(kAWhile);
  EXPECT_THAT(agreed(), Each(kUpgraded));
  EXPECT_EQ(cluster[kLeader].epoch(), Epoch{3});
}

TEST_F(Upgrade, RisesOnlyToTheLowestOffer) {
  install_everywhere();
  install(kThird, {2, 1});
  cluster.tick(kAWhile);
  EXPECT_THAT(agreed(), Each(Versions{2, 1}));
}

TEST_F(Upgrade, NeverFalls) {
  install_everywhere();
  cluster.tick(kAWhile);
  for (const ReplicaId id : cluster.members.ids()) install(id, kRelease1);
  cluster.tick(kAWhile);
  end_epoch();
  EXPECT_EQ(cluster[kLeader].epoch(), Epoch{3});
  EXPECT_THAT(agreed(), Each(kUpgraded));
}

TEST_F(Upgrade, AnOfferLapsesWithItsConnection) {
  for (const ReplicaId id : {kLeader, kBackup, kThird}) install(id);
  cluster.tick(2);
  cluster[kThird].crashed = true;
  for (const ReplicaId id : {kLeader, kBackup}) cluster.step(id, PeerLost{kThird});
  install(kFourth);
  cluster.tick(2);
  cluster.inject(kThird, kLeader, EpochChangeRequest{kFirstEpoch});
  cluster.inject(kThird, kBackup, EpochChangeRequest{kFirstEpoch});
  end_epoch();
  ASSERT_EQ(cluster[kLeader].epoch(), Epoch{2});
  EXPECT_THAT(agreed(), Each(kRelease1));
}

TEST_F(Upgrade, WaitsForAnAbsentMemberUnlessOperatorsNameIt) {
  install_everywhere();
  cluster.tick(2);
  cluster[kThird].crashed = true;
  cluster.tick(kAWhile);
  EXPECT_THAT(agreed(), Each(kRelease1));

  // One vote could be a faulty replica's.
  install(kLeader, kUpgraded, {kThird});
  cluster.tick(2);
  end_epoch();
  cluster.tick(kAWhile);
  ASSERT_GT(cluster[kLeader].epoch(), kFirstEpoch);
  EXPECT_THAT(agreed(), Each(kRelease1));

  install(kBackup, kUpgraded, {kThird});
  cluster.tick(2 * kAWhile);
  EXPECT_THAT(agreed(), Each(kUpgraded));
}

TEST_F(Upgrade, AProgramThatCannotRunTheAgreedVersionStopsAndSaysSo) {
  install_everywhere();
  cluster.tick(kAWhile);
  cluster[kThird].upgrades = {{kProtocolLevel, 1}, {2, 1}, {}};
  const auto refuses = ThrowsMessage<Error>(HasSubstr(
      "the cluster runs protocol level 2 and application version 2, but this program supports "
      "only up to protocol level 2 and application version 1"));
  EXPECT_THAT([&] { cluster.restart(kThird); }, refuses);
  EXPECT_THAT(
      [&] {
        cluster.wipe(kThird, Nonce{1});
        cluster.tick(kAWhile);
      },
      refuses);
}

TEST_F(Upgrade, NobodyCanStripOrAlterTheVersionsOfAClosing) {
  install_everywhere();
  cluster.tick(kAWhile);
  const Closing closing = records<Closing>(kLeader).at(0);
  ASSERT_FALSE(evidence_of(cluster.members, closing).flaw);
  EXPECT_EQ(decode_message(encode(closing).view()), Message(closing));
  // Release 1 would compute a different root, so it cannot accept this closing.
  EXPECT_NE(closing.certificate.endings, root_of(closing.endings, kRelease1));
  for (const Versions other : {kRelease1, Versions{2, 1}, Versions{3, 2}}) {
    Closing altered = closing;
    altered.certificate.configuration.versions = other;
    EXPECT_FALSE(is_consistent(altered.certificate));
  }

  // Moving the versions among the nonces would not change the digest, so decoding must restore
  // them.
  Closing hidden = closing;
  Configuration& next = hidden.certificate.configuration;
  next.nonces = nonces_and_versions(next);
  next.versions = kRelease1;
  const Message decoded = decode_message(encode(hidden).view()).value();
  EXPECT_EQ(std::get<Closing>(decoded).certificate.configuration.versions, kUpgraded);
}

// All replicas have voted for the upgrade, and have sent prepare votes for the first proposal. None
// of those prepare votes has arrived.
struct UpgradeInDoubt : Upgrade {
  void SetUp() override {
    install_everywhere();
    cluster.tick(2);
    cluster.loses = [](const Envelope& sent) { return is<Vote>(sent); };
    end_epoch();
    risen = last_prepare();
  }

  Header last_prepare() {
    return cluster.between<Vote>(kFourth, kLeader, Phase::epoch_prepare).back().header;
  }

  // Makes the journal look as if release 1 had written it, and restarts the upgraded replica.
  void pretend_release_1_prepared(ReplicaId id) {
    HandCluster::Node& node = cluster[id];
    node.durable -= std::erase_if(node.journal, [](const Message& record) {
      return std::holds_alternative<RisePrepared>(record);
    });
    cluster.restart(id);
  }

  Header risen;
};

TEST_F(UpgradeInDoubt, ARestartRepeatsTheSamePrepare) {
  EXPECT_EQ(records<RisePrepared>(kFourth).size(), 1);
  cluster.sent.clear();
  cluster.restart(kFourth);
  EXPECT_EQ(last_prepare(), risen);
}

// The replica had joined round 1, but a crash spared only the first record that it wrote there.
TEST_F(UpgradeInDoubt, ATornRecordOfALaterRoundDoesNotChangeAnEarlierPrepare) {
  HandCluster::Node& node = cluster[kFourth];
  const auto rise = std::ranges::find_if(node.journal, [](const Message& record) {
    return std::holds_alternative<RisePrepared>(record);
  });
  std::get<RisePrepared>(*rise).round = 1;
  node.durable = static_cast<std::size_t>(rise - node.journal.begin()) + 1;
  cluster.sent.clear();
  cluster.restart(kFourth);
  cluster.tick(6);
  ASSERT_EQ(last_prepare(), risen);
  cluster.restart(kFourth);
  EXPECT_EQ(last_prepare(), risen);
}

TEST_F(UpgradeInDoubt, AnUpgradeDoesNotContradictWhatRelease1Prepared) {
  pretend_release_1_prepared(kFourth);
  EXPECT_EQ(last_prepare().slot, risen.slot);
  EXPECT_NE(last_prepare().digest, risen.digest);
  EXPECT_THAT(records<RisePrepared>(kFourth), IsEmpty());
}

TEST_F(UpgradeInDoubt, ALockThatRelease1MadeKeepsTheLevelInLaterRounds) {
  for (const ReplicaId id : cluster.members.ids()) pretend_release_1_prepared(id);
  cluster.loses = [](const Envelope& sent) { return is<Vote>(sent, Phase::epoch_commit); };
  cluster.tick(4);
  ASSERT_THAT(cluster.between<Vote>(kFourth, kLeader, Phase::epoch_commit),
              testing::Not(IsEmpty()));
  const Header locked = last_prepare();
  cluster.loses = [](const Envelope& sent) {
    return is<Vote>(sent, Phase::epoch_commit) &&
           round_of(std::get<Vote>(sent.message).header) == 0;
  };
  for (int tick = 0; tick < kAWhile && cluster[kFourth].epoch() == kFirstEpoch; ++tick)
    cluster.tick();
  EXPECT_EQ(round_of(last_prepare()), 1);
  EXPECT_EQ(last_prepare().digest, locked.digest);
  EXPECT_THAT(agreed(), Each(kRelease1));

  cluster.loses = nothing;
  cluster.tick(kAWhile);
  EXPECT_THAT(agreed(), Each(kUpgraded));
}

TEST(VersionedRouting, ABatchMayUseAnyVersionUpToItsEpochs) {
  const Membership members = test_members();
  TestApplication application;
  application.newest = 2;
  Verifier verifier(members, application, ed25519());
  const auto accepts = [&](std::uint32_t travels_in, std::uint32_t epoch_version) {
    Draft draft{BucketId{travels_in}};
    Bytes requests;
    pack_request(requests, request_for(BucketId{1}, ">"));
    const auto bundle = verifier.check(sign_body(members, bundle_body(draft.head(), requests)));
    if (std::holds_alternative<Reject>(bundle)) return false;
    const Batch batch = *Verifier::assemble({}, {}, {&std::get<Verified<Bundle>>(bundle), 1});
    return !std::holds_alternative<Reject>(verifier.check(batch, {}, epoch_version));
  };
  EXPECT_TRUE(accepts(1, 1));
  EXPECT_TRUE(accepts(1, 2));
  EXPECT_FALSE(accepts(2, 1));
  EXPECT_TRUE(accepts(2, 2));
  EXPECT_FALSE(accepts(3, 2));
}

}  // namespace
}  // namespace fnf
