// Rules A1, W2 and W4.
#include <gtest/gtest.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

const Settings kLittleSaved{.progress_timeout_ms = 96};  // 16 ms.

TEST(PeerRateLimiter, AFloodKeepsItsPermitsUntilItsSenderHasEarnedThem) {
  HandCluster cluster;
  const Permit flood = std::make_shared<int>();
  for (int i = 0; i < 57000; ++i)
    cluster[kBackup].inputs.emplace_back(
        Received{kThird, EpochChangeRequest{kFirstEpoch}, 0, flood});
  const Permit other = std::make_shared<int>();
  cluster.inject(kFourth, kBackup, FetchClosing{kFirstEpoch}, other);
  EXPECT_EQ(other.use_count(), 1);

  // Its savings of T/6 pay for 55,555, and each tick for some 185 more.
  EXPECT_NEAR(static_cast<double>(flood.use_count()), 1445, 10);
  cluster.tick(4);
  EXPECT_NEAR(static_cast<double>(flood.use_count()), 705, 10);
  cluster.tick(4);
  EXPECT_EQ(flood.use_count(), 1);
}

TEST(PeerRateLimiter, BatchesThatWeNeedCostNothingAndRepeatsDo) {
  HandCluster cluster(kLittleSaved);
  cluster.loses = everything;
  const Permit permit = std::make_shared<int>();
  const auto offer = [&](std::uint64_t index) {
    cluster.step(kBackup,
                 Received{kLeader, cluster.batch(kLeader, index, Bytes(kMiB, 'x')), kMiB, permit});
  };
  for (std::uint64_t index = 1; index <= 20; ++index) offer(index);
  EXPECT_EQ(permit.use_count(), 1);
  for (int repeat = 0; repeat < 20; ++repeat) offer(1);
  EXPECT_GT(permit.use_count(), 1);
}

TEST(PeerRateLimiter, ALeadersFirstCopyIsFreeAlsoWhenItIsLate) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) {
    return sent.from == kLeader && sent.to == kBackup && is<Batch>(sent);
  };
  cluster.request(kLeader, 20);
  cluster.tick(20);
  ASSERT_EQ(cluster[kBackup].committed.size(), 20U);
  const Permit permit = std::make_shared<int>();
  const SharedBytes large(Bytes(100 * kMiB, 'x'));
  for (const CommittedSlot& slot : cluster[kLeader].committed) {
    cluster.step(kBackup,
                 Received{kLeader, Batch{slot.batch.header, {}, large}, large.size(), permit});
  }
  EXPECT_EQ(permit.use_count(), 1);
}

TEST(PeerRateLimiter, OnlyChunksThatWereAskedForAreFree) {
  HandCluster cluster(kLittleSaved);
  const Permit permit = std::make_shared<int>();
  const Received chunk{
      kThird, StateMessage{kFirstEpoch, Chunk{.bytes = SharedBytes(Bytes(20 * kMiB, 'x'))}},
      20 * kMiB, permit};
  cluster.step(kBackup, ChunkAsked{kThird});
  cluster.step(kBackup, chunk);
  EXPECT_EQ(permit.use_count(), 2);
  cluster.step(kBackup, ChunkAsked{kFourth});
  cluster.step(kBackup, chunk);
  EXPECT_EQ(permit.use_count(), 3);
}

TEST(PeerRateLimiter, CopiesOfACertificateThatIsBeingCheckedCostOnlyTheirFrames) {
  HandCluster cluster(kLittleSaved);
  cluster.loses = [](const Envelope& sent) { return sent.to == kBackup; };
  cluster.request(kLeader);
  const Certificate certificate = cluster.between<Certificate>(kLeader, kBackup).at(0);
  const Permit permit = std::make_shared<int>();
  for (int copy = 0; copy < 500; ++copy)
    cluster[kBackup].inputs.emplace_back(Received{kThird, certificate, 0, permit});
  cluster.inject(kThird, kBackup, certificate);
  EXPECT_EQ(permit.use_count(), 1);
}

TEST(PeerRateLimiter, ACopyOfPlainSignaturesPaysForThoseThatFaultyReplicasCanMakeAnew) {
  const Membership threshold = test_members({}, 7);
  const Membership plain = test_members({.certificates = Certificates::ed25519}, 7);
  EXPECT_EQ(PeerRateLimiter(threshold).saved_on_copy(),
            PeerRateLimiter(threshold).of_certificate());
  EXPECT_EQ(PeerRateLimiter(plain).saved_on_copy(),
            PeerRateLimiter(plain).of_certificate() * 3 / 5);
}

TEST(PeerRateLimiter, AmongAHundredEachCanStillTimeTheLargestBundlesAgainstOneLeader) {
  Membership members = test_members({});
  members.replicas.resize(100);
  Instant now;
  PeerRateLimiter rate_limiter(members);
  const Permit permit = std::make_shared<int>();
  for (int quarter = 0; quarter < 1000; ++quarter) {
    rate_limiter.charge(now, kThird,
                        PeerRateLimiter::of_forward(members.settings.request_bytes_max), permit);
    rate_limiter.on_tick(now += members.progress_timeout() / 4);
  }
  EXPECT_EQ(permit.use_count(), 1);
}

TEST(Timing, LargeBundlesKeptFromAnIdleLeaderDoNotGetItAccused) {
  HandCluster cluster;
  for (std::uint64_t number = 0; number < 8; ++number) {
    for (const ReplicaId backup : {kFourth, kBackup, kThird}) {
      cluster.submit(backup,
                     {cluster.bucket_of(kLeader),
                      number,
                      {Bytes(600 * kKiB, static_cast<char>(backup))},
                      number},
                     true);
    }
  }
  cluster.tick(4 * kTicksPerTimeout);
  EXPECT_EQ(cluster[kLeader].committed.size(), 24U);
  for (const auto& [replica, event] : cluster.events)
    EXPECT_NE(event.kind, EventKind::leader_accused);
}

TEST(Timing, AClientCannotHaveOneBundleAfterAnotherTimed) {
  HandCluster cluster;
  for (std::uint64_t number = 0; number < 10; ++number) {
    cluster.submit(kBackup, {cluster.bucket_of(kLeader), number, {"a"}, number}, true);
  }
  const std::vector<Forward> forwards = cluster.between<Forward>(kBackup, kLeader);
  EXPECT_EQ(std::count_if(forwards.begin(), forwards.end(),
                          [](const Forward& each) { return each.timed; }),
            2);
  EXPECT_EQ(cluster[kLeader].committed.size(), 10U) << "the rest are still forwarded";
}

TEST(Timing, ALeaderThatStopsIsTimedWhateverTheRate) {
  HandCluster cluster;
  for (std::uint64_t number = 0; number < 3; ++number) {
    if (number == 2) cluster[kLeader].crashed = true;
    cluster.submit(kBackup, {cluster.bucket_of(kLeader), number, {"a"}, number}, true);
  }
  cluster.tick(kTicksPerTimeout / 2 + kTicksPerTimeout - 1);
  EXPECT_TRUE(cluster.between<EpochChangeRequest>(kBackup, kThird).empty());
  cluster.tick(1);
  EXPECT_FALSE(cluster.between<EpochChangeRequest>(kBackup, kThird).empty());
}

TEST(Mempool, WhatPeersForwardGetsOneTurnInThirtyThreeUnlessItsClientSendsItToo) {
  const Membership members = test_members({.batch_requests_max = 34});
  const TestApplication application;
  Verifier verifier(members, application, ed25519());
  const auto bundle = [&](std::uint64_t number, std::uint8_t client) {
    return std::get<Verified<Bundle>>(
        verifier.check(sign(members, {BucketId{0}, number, {"a"}, number, client})));
  };
  Mempool mempool(members.settings);
  for (std::uint64_t number = 0; number < 40; ++number) {
    mempool.add_forwarded(members.replicas[number % 3], bundle(number, 1));
    mempool.add(bundle(number, 0), {});
  }
  mempool.add(bundle(39, 1), {});
  const std::vector<Verified<Bundle>> batch = mempool.take_batch(kMiB);
  const auto second_client = [&](const auto& each) { return each->client == members.clients[1]; };
  EXPECT_EQ(std::count_if(batch.begin(), batch.end(), second_client), 2);
  EXPECT_TRUE(std::any_of(batch.begin(), batch.begin() + 2, second_client));
}

TEST(Mempool, WithoutRoomLightKeysTakeTurnsAndManyTinyRequestsAreNotLight) {
  const Membership members = test_members({});
  const TestApplication application;
  Verifier verifier(members, application, ed25519());
  Mempool mempool(members.settings);
  const auto add = [&](std::uint8_t client, std::uint64_t first, std::size_t requests) {
    const Draft draft{BucketId{0}, first, std::vector<std::optional<Bytes>>(requests, "a"), first,
                      client};
    mempool.add(std::get<Verified<Bundle>>(verifier.check(sign(members, draft))), {});
  };
  add(2, 0, 200);
  EXPECT_FALSE(mempool.has_any_for(0));
  for (std::uint64_t number = 0; number < 4; ++number) add(number < 2 ? 0 : 1, number, 1);
  const std::vector<Verified<Bundle>> batch = mempool.take_batch(0);
  ASSERT_EQ(batch.size(), 4U);
  EXPECT_NE(batch[0]->client, batch[1]->client);
  EXPECT_EQ(batch[0]->client, batch[2]->client);
  EXPECT_TRUE(mempool.has_any_for(1));
}

TEST(Mempool, ForwardsAloneNeverMakeAFullBatch) {
  const Membership members = test_members({.batch_requests_max = 1});
  const TestApplication application;
  Verifier verifier(members, application, ed25519());
  const auto bundle = std::get<Verified<Bundle>>(verifier.check(sign(members, {})));
  Mempool mempool(members.settings);
  mempool.add_forwarded(members.replicas[1], bundle);
  EXPECT_FALSE(mempool.empty() || mempool.fills_a_batch());
  mempool.add(bundle, {});
  EXPECT_TRUE(mempool.fills_a_batch());
  mempool.take_batch(kMiB);
  EXPECT_FALSE(mempool.fills_a_batch());
}

}  // namespace
}  // namespace fnf
