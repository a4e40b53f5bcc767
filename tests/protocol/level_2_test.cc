// What protocol level 2 changes in the lanes: quotas, votes to everyone, cuts and reads.
#include <gmock/gmock.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

using namespace std::chrono_literals;

constexpr ReplicaId kCutter = kFourth;  // The first primary.

// Makes every replica measure these round trips to its peers, in turn.
void measure(HandCluster& cluster, const std::vector<Duration>& round_trips) {
  cluster.tick(2 * kTicksPerTimeout);
  for (HandCluster::Node& node : cluster.nodes) {
    for (const ReplicaId peer : cluster.members.ids()) {
      for (std::size_t sample = 0; sample < 8 && peer != node.id; ++sample) {
        Heartbeat heartbeat = cluster.between<Heartbeat>(peer, node.id).back();
        heartbeat.clocks.assign(
            4, (cluster.elapsed() - round_trips[sample % round_trips.size()]) / 1us);
        cluster.inject(peer, node.id, heartbeat);
      }
    }
  }
  cluster.loses = [](const Envelope& sent) { return is<Heartbeat>(sent); };
  cluster.tick(2);
  cluster.sent.clear();
}

bool is_certificate(const Envelope& sent) { return is<Certificate>(sent) || is<Heartbeat>(sent); }

bool votes_go_to_all(HandCluster& cluster, const std::vector<Duration>& round_trips) {
  measure(cluster, round_trips);
  cluster.request(kLeader);
  return !cluster.between<Vote>(kBackup, kThird).empty();
}

TEST(SoftQuotas, NeitherStopALaneNorEndAnEpoch) {
  HandCluster cluster({.quota_min = 2}, kLevel2);
  cluster.request(kLeader, 20);
  cluster.tick(kTicksPerTimeout);
  EXPECT_THAT(cluster.commits(), testing::Each(20U));
  EXPECT_EQ(cluster[kLeader].epoch(), kFirstEpoch);
}

TEST(SoftQuotas, AreNotForThePapersRules) {
  HandCluster cluster({.benching = false, .quota_min = 2}, kLevel2);
  cluster.request(kLeader, 2);
  cluster.tick(2);
  EXPECT_GT(cluster[kLeader].epoch(), kFirstEpoch);
}

TEST(VotesToAll, NeedLongAndEvenRoundTrips) {
  const auto with = [](const std::vector<Duration>& round_trips) {
    HandCluster cluster({}, kLevel2);
    return votes_go_to_all(cluster, round_trips);
  };
  EXPECT_TRUE(with({100ms}));
  EXPECT_TRUE(with({100ms, 104ms, 110ms, 400ms}));
  EXPECT_FALSE(with({200us}));
  EXPECT_FALSE(with({5ms, 12ms, 30ms, 9ms})) << "the processors are the limit";
}

TEST(VotesToAll, AreNotForRoundTripsThatGrewUnderLoad) {
  HandCluster cluster({}, kLevel2);
  cluster.tick(kTicksPerTimeout);
  cluster.loses = [](const Envelope& sent) { return is<Vote>(sent); };
  cluster.request(kThird);  // Its slot stays under way.
  EXPECT_FALSE(votes_go_to_all(cluster, {100ms}));
}

TEST(VotesToAll, AreNotForLevel1OrThePapersRules) {
  HandCluster old;
  EXPECT_FALSE(votes_go_to_all(old, {100ms}));
  HandCluster paper({.benching = false}, kLevel2);
  EXPECT_FALSE(votes_go_to_all(paper, {100ms}));
}

TEST(VotesToAll, LetEachReplicaCommitWithoutTheLeadersCertificates) {
  HandCluster cluster({}, kLevel2);
  measure(cluster, {100ms});
  cluster.loses = is_certificate;
  cluster.request(kLeader);
  EXPECT_THAT(cluster.commits(), testing::Each(1U));
  EXPECT_THAT(cluster[kBackup].rejects, testing::IsEmpty());
  EXPECT_THAT(cluster.between<Certificate>(kBackup, kThird), testing::IsEmpty());
}

TEST(VotesToAll, AreRationedOnlyWhenRepeated) {
  HandCluster cluster({}, kLevel2);
  const auto owner = std::make_shared<int>();
  const auto vote = [&](std::uint64_t index) {
    const Header header{{kFirstEpoch, kLeader, SlotIndex{index}}};
    cluster.step(kBackup, Received{kThird, Vote{Phase::prepare, header, "share"}, 200, owner});
  };
  cluster.step(kBackup, Garbled{kThird, 1000 * kMiB, owner});
  vote(1);
  const auto held = owner.use_count();
  ASSERT_GT(held, 1) << "the peer should be over its budget";
  for (std::uint64_t index = 2; index < 20; ++index) vote(index);
  EXPECT_EQ(owner.use_count(), held);
  vote(19);
  vote(1'000'000);
  EXPECT_EQ(owner.use_count(), held + 2);
}

struct PreparedCuts : testing::Test {
  HandCluster cluster{{.order = Order::total}, kLevel2};

  static bool in_lane(const Envelope& sent, ReplicaId leader) {
    if (const auto* vote = std::get_if<Vote>(&sent.message))
      return vote->header.slot.leader == leader;
    const auto* certificate = std::get_if<Certificate>(&sent.message);
    return certificate != nullptr && certificate->header.slot.leader == leader;
  }

  static bool commits_lane(const Envelope& sent) {
    return is<Heartbeat>(sent) || (is<Vote>(sent, Phase::commit) && in_lane(sent, kLeader));
  }

  [[nodiscard]] std::ptrdiff_t cut_votes(ReplicaId voter) const {
    return std::ranges::count_if(cluster.sent, [&](const Envelope& sent) {
      return sent.from == voter && is<Vote>(sent, Phase::prepare) && in_lane(sent, kCutter);
    });
  }
};

TEST_F(PreparedCuts, CommitBeforeTheSlotsUnderThem) {
  measure(cluster, {100ms});
  cluster.loses = commits_lane;
  cluster.request(kLeader);
  ASSERT_THAT(cluster.commits(), testing::Each(1U));
  EXPECT_EQ(cluster[kThird].committed[0].batch.cut.at(raw(kLeader)), SlotIndex{1});
}

TEST_F(PreparedCuts, AreNotProposedWhileVotesGoOnlyToTheLeader) {
  cluster.loses = commits_lane;
  cluster.request(kLeader);
  EXPECT_THAT(cluster.between<Batch>(kCutter, kThird), testing::IsEmpty());
}

TEST_F(PreparedCuts, GetAVoteOnlyOnceTheSlotsCertificatesAreDurable) {
  measure(cluster, {100ms});
  cluster.loses = [](const Envelope& sent) {
    return commits_lane(sent) || (sent.to == kThird && in_lane(sent, kLeader));
  };
  cluster.request(kLeader);
  // The others have prepared the cut by now, so we replay the steps to a fresh copy of the replica.
  const Batch slot = cluster.between<Batch>(kLeader, kThird).at(0);
  const Certificate prepared = cluster.between<Certificate>(kLeader, kThird).at(0);
  const Batch cut = cluster.between<Batch>(kCutter, kThird).at(0);
  cluster.loses = everything;
  cluster[kThird].durable = 0;
  cluster.restart(kThird);
  cluster.sent.clear();
  cluster.inject(kLeader, kThird, slot);
  cluster.inject(kCutter, kThird, cut);
  EXPECT_EQ(cut_votes(kThird), 0);
  cluster[kThird].syncs = false;
  cluster.inject(kLeader, kThird, prepared);
  EXPECT_EQ(cut_votes(kThird), 0);
  cluster.sync(kThird);
  EXPECT_EQ(cut_votes(kThird), 1);
}

TEST_F(PreparedCuts, DoNotStallExecutionIfTheSlotsLeaderDies) {
  measure(cluster, {100ms});
  cluster.loses = commits_lane;
  cluster.request(kLeader);
  cluster[kLeader].crashed = true;
  cluster.loses = nothing;
  // The replicas now measure no delay, so only the repeated commit votes go to everyone.
  for (const ReplicaId id : {kCutter, kBackup, kThird}) cluster.restart(id);
  cluster.tick(kTicksPerTimeout / 4);
  EXPECT_THAT(cluster[kThird].committed, testing::SizeIs(2));
  EXPECT_EQ(cluster[kThird].epoch(), kFirstEpoch);
}

TEST_F(PreparedCuts, WhatABackupLacksIsFetchedFromThePrimary) {
  // The lane's leader feeds only the primary its certificates, and votes for no cut.
  cluster.loses = [](const Envelope& sent) {
    return sent.from == kLeader &&
           (in_lane(sent, kCutter) ||
            (sent.to != kCutter && is<Certificate>(sent, Phase::commit)) || sent.to == kThird);
  };
  cluster.request(kLeader);
  ASSERT_THAT(cluster[kThird].committed, testing::IsEmpty());
  cluster.tick();
  EXPECT_THAT(cluster[kThird].committed, testing::SizeIs(2));
  EXPECT_THAT(cluster.between<FetchBatch>(kThird, kCutter), testing::SizeIs(1));
}

// Every replica has committed the cut, but the slot's commit needs the vote of one that lacks it.
TEST_F(PreparedCuts, ASlotThatItsLeaderHidesFromAReplicaStillCommits) {
  measure(cluster, {100ms});
  cluster.loses = [](const Envelope& sent) {
    return sent.from == kLeader && !in_lane(sent, kCutter) &&
           (sent.to == kThird || commits_lane(sent));
  };
  cluster.request(kLeader);
  ASSERT_THAT(cluster[kThird].committed, testing::SizeIs(1));
  cluster.tick(kTicksPerTimeout / 2);
  for (const ReplicaId id : {kCutter, kBackup, kThird})
    EXPECT_THAT(cluster[id].committed, testing::SizeIs(2));
}

TEST_F(PreparedCuts, ALeadersFalseClaimsDoNotKeepABackupFromAskingThePrimary) {
  measure(cluster, {100ms});
  cluster.inject(kLeader, kThird, Heartbeat{kFirstEpoch, SlotIndex{20}, Cut(4), kFirstEpoch});
  cluster.loses = [](const Envelope& sent) {
    return is<Heartbeat>(sent) ||
           (sent.from == kLeader && (sent.to == kThird || in_lane(sent, kCutter)));
  };
  cluster.tick(3);
  cluster.request(kLeader);
  ASSERT_THAT(cluster[kThird].committed, testing::IsEmpty());
  cluster.tick(4);
  EXPECT_THAT(cluster[kThird].committed, testing::SizeIs(2));
}

std::optional<Slot> awaited(HandCluster& cluster, ReplicaId replica, BucketId bucket) {
  cluster.step(replica, ReadsSought{{{1, bucket}}});
  return cluster[replica].reads.back().awaited.at(0);
}

Slot first_epochs(ReplicaId leader, std::uint64_t index) {
  return {kFirstEpoch, leader, SlotIndex{index}};
}

TEST(ReadBarrier, IsTheLastSlotOfItsLaneThatWeMayHaveVotedToCommit) {
  HandCluster cluster({}, kLevel2);
  const BucketId bucket = cluster.bucket_of(kLeader);
  cluster.request(kLeader);
  cluster.loses = [](const Envelope& sent) { return is<Certificate>(sent, Phase::commit); };
  cluster.request(kLeader);
  ASSERT_THAT(cluster[kBackup].committed, testing::SizeIs(1));
  cluster.loses = everything;
  cluster.inject(kLeader, kBackup, cluster.batch(kLeader, 3));
  EXPECT_EQ(awaited(cluster, kBackup, bucket), first_epochs(kLeader, 2));
  EXPECT_EQ(awaited(cluster, kBackup, cluster.bucket_of(kThird)), first_epochs(kThird, 0));
  cluster.restart(kBackup);
  EXPECT_EQ(awaited(cluster, kBackup, bucket), first_epochs(kLeader, 2));
}

TEST(ReadBarrier, IsInThePrimarysLaneInTotalOrder) {
  HandCluster cluster({.order = Order::total}, kLevel2);
  cluster.request(kThird);
  EXPECT_EQ(awaited(cluster, kBackup, cluster.bucket_of(kLeader)), first_epochs(kCutter, 1));
}

TEST(ReadBarrier, IsTheNextEpochOnceWeHaveLeft) {
  HandCluster cluster({}, kLevel2);
  cluster.loses = everything;
  for (const ReplicaId peer : {kLeader, kThird})
    cluster.inject(peer, kBackup, EpochChangeRequest{kFirstEpoch});
  EXPECT_EQ(awaited(cluster, kBackup, BucketId{0}), (Slot{Epoch{2}, kBackup, SlotIndex{0}}));
}

TEST(ReadBarrier, DoesNotExistWithoutOurJournalOrForAnUnknownBucket) {
  HandCluster cluster({}, kLevel2);
  EXPECT_EQ(awaited(cluster, kBackup, BucketId{cluster.members.buckets()}), std::nullopt);
  cluster.wipe(kBackup, Nonce{1});
  EXPECT_EQ(awaited(cluster, kBackup, BucketId{0}), std::nullopt);
}

}  // namespace
}  // namespace fnf
