#include <gmock/gmock.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

std::vector<std::uint64_t> requests_per_slot(const HandCluster::Node& node) {
  std::vector<std::uint64_t> counts;
  for (const CommittedSlot& slot : node.committed) counts.push_back(slot.batch.header.requests);
  return counts;
}

TEST(Replica, EveryLeaderCommitsEverywhereWithoutATick) {
  HandCluster cluster;
  for (const auto& node : cluster.nodes) cluster.request(node.id);
  ASSERT_THAT(cluster.commits(), Each(4U));
  for (const auto& node : cluster.nodes) {
    EXPECT_THAT(node.rejects, IsEmpty());
    EXPECT_EQ(node.replica->led_requests(), 1U);
    for (std::uint32_t leader = 0; leader < 4; ++leader) {
      EXPECT_EQ(node.committed[leader].batch.header.slot.leader, ReplicaId{leader});
      EXPECT_EQ(node.committed[leader].batch, cluster[kLeader].committed[leader].batch);
    }
  }
}

TEST(Replica, CommitsWithAQuorumAndNotWithLess) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) { return sent.to == kBackup; };
  cluster.request(kLeader);
  EXPECT_THAT(cluster.commits(), ElementsAre(1, 1, 0, 1));
  cluster.loses = [](const Envelope& sent) { return sent.to == kBackup || sent.to == kThird; };
  cluster.request(kLeader);
  cluster.tick(5);
  EXPECT_THAT(cluster.commits(), ElementsAre(1, 1, 0, 1));
}

TEST(Replica, ForwardsAnotherLeadersRequestOnlyIfItWasBroadcast) {
  HandCluster cluster;
  cluster.submit(kBackup, {cluster.bucket_of(kLeader)});
  EXPECT_THAT(cluster.commits(), Each(0U));
  cluster.submit(kBackup, {cluster.bucket_of(kLeader)}, true);
  EXPECT_THAT(cluster.commits(), Each(1U));
}

// A single backup, to which the test hands batches directly.
class BackupPrepare : public testing::Test {
 protected:
  BackupPrepare() { cluster.loses = everything; }

  std::vector<Vote> votes_after(const Batch& batch, ReplicaId from = kLeader) {
    cluster.sent.clear();
    cluster.inject(from, kBackup, batch);
    return cluster.between<Vote>(kBackup, batch.header.slot.leader);
  }

  Batch batch_of(const Draft& draft, Epoch epoch = kFirstEpoch) {
    return make_batch(cluster.members, {epoch, kLeader, SlotIndex{1}},
                      {sign(cluster.members, {ours}), sign(cluster.members, draft)});
  }

  HandCluster cluster{{.checkpoint_slots = 2}};
  const BucketId ours = cluster.bucket_of(kLeader);
  const std::vector<Reject>& rejects = cluster[kBackup].rejects;
};

TEST_F(BackupPrepare, VotesOnceForAValidBatch) {
  const Batch batch = batch_of({ours, 1});
  const std::vector<Vote> votes = votes_after(batch);
  ASSERT_THAT(votes, SizeIs(1));
  EXPECT_EQ(votes[0].phase, Phase::prepare);
  EXPECT_EQ(votes[0].header, batch.header);
  EXPECT_THAT(votes_after(batch), IsEmpty());
  EXPECT_THAT(rejects, IsEmpty());
}

TEST_F(BackupPrepare, NeedsItsOwnEpoch) {
  EXPECT_THAT(votes_after(batch_of({ours, 1}, Epoch{0})), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::malformed));
  EXPECT_THAT(votes_after(batch_of({ours, 1}, Epoch{2})), IsEmpty());
  EXPECT_THAT(votes_after(batch_of({ours, 1})), SizeIs(1));
}

TEST_F(BackupPrepare, TakesOneBatchPerSlot) {
  const Batch first = cluster.batch(kLeader, 1, "first");
  EXPECT_THAT(votes_after(first), SizeIs(1));
  EXPECT_THAT(votes_after(cluster.batch(kLeader, 1, "second")), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::conflicting_batch));
  cluster.tick(5);
  EXPECT_THAT(
      cluster.between<Vote>(kBackup, kLeader),
      testing::AllOf(testing::Not(IsEmpty()), Each(testing::Field(&Vote::header, first.header))));
}

TEST_F(BackupPrepare, TakesOneOfTwoBatchesThatAreCheckedTogether) {
  cluster[kBackup].inputs.emplace_back(Received{kLeader, cluster.batch(kLeader, 1, "first"), {}});
  EXPECT_THAT(votes_after(cluster.batch(kLeader, 1, "second")), SizeIs(1));
}

TEST_F(BackupPrepare, NeedsTheSlotsLeader) {
  Batch batch = cluster.batch(kLeader, 1);
  EXPECT_THAT(votes_after(batch, kThird), IsEmpty());
  batch.header.slot.leader = ReplicaId{4};
  EXPECT_THAT(votes_after(batch), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::wrong_leader, Reject::malformed));
}

TEST_F(BackupPrepare, NeedsASlotBetweenTheWatermarks) {
  EXPECT_THAT(votes_after(cluster.batch(kLeader, 0)), IsEmpty());
  EXPECT_THAT(votes_after(cluster.batch(kLeader, 4)), SizeIs(1));
  EXPECT_THAT(votes_after(cluster.batch(kLeader, 5)), IsEmpty());
  EXPECT_THAT(votes_after(cluster.batch(kLeader, UINT64_MAX)), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::outside_watermarks));
}

TEST_F(BackupPrepare, NeedsEveryRequestInTheLeadersBuckets) {
  EXPECT_THAT(votes_after(batch_of({cluster.bucket_of(kThird)})), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::wrong_bucket));
}

TEST_F(BackupPrepare, NeedsEveryClientAuthorized) {
  EXPECT_THAT(votes_after(batch_of({.bucket = ours, .client = kTestClients})), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::unknown_client));
}

TEST_F(BackupPrepare, NeedsTheHeaderToMatch) {
  Batch batch = cluster.batch(kLeader, 1);
  batch.header.digest[0] ^= 1U;
  EXPECT_THAT(votes_after(batch), IsEmpty());
  EXPECT_THAT(rejects, ElementsAre(Reject::wrong_digest));
}

TEST_F(BackupPrepare, ChecksFewBatchesFromALeaderThatSendsJunk) {
  Batch junk = cluster.batch(kLeader, 1);
  junk.header.digest[0] ^= 1U;
  for (int i = 0; i < 100; ++i) cluster.inject(kLeader, kBackup, junk);
  EXPECT_LE(cluster[kBackup].verifier_jobs, 10);
}

TEST(Durability, AProposalWaitsForItsRecord) {
  HandCluster cluster;
  cluster[kLeader].syncs = false;
  cluster.request(kLeader);
  cluster.inject(kBackup, kLeader, FetchBatch{{kFirstEpoch, kLeader, SlotIndex{1}}});
  cluster.tick(4);
  EXPECT_THAT(cluster.between<Batch>(kLeader, kBackup), IsEmpty());
  cluster.sync(kLeader);
  ASSERT_THAT(cluster.between<Batch>(kLeader, kBackup), SizeIs(1));
  EXPECT_THAT(cluster[kLeader].journal,
              testing::Contains(Message(cluster.between<Batch>(kLeader, kBackup)[0])));
}

TEST(Durability, EachVoteWaitsForItsRecord) {
  HandCluster cluster({.checkpoint_slots = 1});
  cluster.loses = [](const Envelope& sent) { return sent.to == kThird; };
  cluster[kBackup].syncs = false;
  cluster.request(kLeader);
  for (const Phase phase : {Phase::prepare, Phase::commit, Phase::checkpoint}) {
    EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader, phase), IsEmpty());
    cluster.sync(kBackup);
    EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader, phase), SizeIs(1));
  }
  const auto prepared = cluster.between<Certificate>(kLeader, kBackup, Phase::prepare);
  EXPECT_THAT(cluster[kBackup].journal, testing::Contains(Message(prepared.at(0))));
}

TEST(Durability, TheLeadersCommitShareWaitsForThePreparedCertificate) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) { return sent.to == kThird; };
  cluster[kLeader].syncs = false;
  cluster.request(kLeader);
  cluster.sync(kLeader);
  EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader, Phase::commit), SizeIs(1));
  EXPECT_THAT(cluster.commits(), Each(0U));
  cluster.sync(kLeader);
  EXPECT_THAT(cluster.commits(), ElementsAre(1, 1, 1, 0));
}

TEST(Durability, ABatchKeepsItsPermitUntilItIsSynced) {
  HandCluster cluster;
  cluster.loses = everything;
  cluster[kBackup].syncs = false;
  const Permit permit = std::make_shared<int>();
  cluster.inject(kLeader, kBackup, cluster.batch(kLeader, 1), permit);
  EXPECT_GT(permit.use_count(), 1);
  cluster.sync(kBackup);
  EXPECT_EQ(permit.use_count(), 1);
}

TEST(Replica, CommitsALaneInOrderAndOtherLanesMeanwhile) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) {
    return sent.to == kBackup && is<Certificate>(sent, Phase::commit);
  };
  cluster.request(kLeader);
  cluster.loses = nothing;
  cluster.request(kLeader, 2);
  cluster.request(kThird);
  const std::vector<CommittedSlot>& committed = cluster[kBackup].committed;
  ASSERT_THAT(committed, SizeIs(1));
  cluster.inject(kThird, kBackup, cluster.between<Certificate>(kLeader, kBackup, Phase::commit)[0]);
  ASSERT_THAT(committed, SizeIs(4));
  for (std::uint64_t index = 1; index <= 3; ++index) {
    EXPECT_EQ(committed[index].batch.header.slot, (Slot{kFirstEpoch, kLeader, SlotIndex{index}}));
  }
}

TEST(Replica, APreparedCertificateDoesNotPassForACommitCertificate) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) { return is<Vote>(sent, Phase::commit); };
  cluster.request(kLeader);
  Certificate relabelled = cluster.between<Certificate>(kLeader, kBackup).at(0);
  relabelled.phase = Phase::commit;
  cluster.inject(kLeader, kBackup, relabelled);
  EXPECT_THAT(cluster.commits(), Each(0U));
  EXPECT_THAT(cluster[kBackup].rejects, ElementsAre(Reject::bad_certificate));
}

TEST(Checkpoints, MoveTheWatermarks) {
  HandCluster cluster({.checkpoint_slots = 2, .batch_requests_max = 1});
  cluster.loses = [](const Envelope& sent) { return is<Vote>(sent, Phase::checkpoint); };
  cluster.request(kLeader, 9);
  EXPECT_THAT(cluster.between<Batch>(kLeader, kBackup), SizeIs(4));
  for (const ReplicaId backup : {kBackup, kThird}) {
    cluster.inject(backup, kLeader,
                   cluster.between<Vote>(backup, kLeader, Phase::checkpoint).at(0));
  }
  EXPECT_THAT(cluster.commits(), Each(6U));
}

TEST(Checkpoints, ComeMoreOftenAsTheEpochTimerEndsAndSoShortenTheEpochChanges) {
  HandCluster cluster({.epoch_timeout_ms = 1600, .checkpoint_slots = 50});
  cluster.request(kLeader, 20);
  cluster.tick(14);
  EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader, Phase::checkpoint), SizeIs(0));
  cluster.request(kLeader, 14);
  cluster.tick(2);
  const auto change = cluster.between<EpochChange>(kBackup, kLeader).at(0).certificates;
  ASSERT_THAT(change, SizeIs(3));
  EXPECT_EQ(change[0].phase, Phase::checkpoint);
  EXPECT_EQ(change[0].header.slot.index, SlotIndex{32});
  EXPECT_THAT(cluster.commits(), Each(34U));
  EXPECT_EQ(cluster[kBackup].replica->configuration().epoch, kFirstEpoch + 1);
}

TEST(Checkpoints, ABatchThatOvertakesOneGetsItsVoteAfterwards) {
  HandCluster cluster({.checkpoint_slots = 2});
  cluster.loses = [](const Envelope& sent) { return is<Certificate>(sent, Phase::checkpoint); };
  cluster.request(kLeader, 5);
  EXPECT_THAT(cluster.commits(), Each(4U));
  const auto stable = cluster.between<Certificate>(kLeader, kBackup, Phase::checkpoint).at(0);
  for (const ReplicaId backup : {kBackup, kThird}) cluster.inject(kLeader, backup, stable);
  EXPECT_THAT(cluster.commits(), Each(5U));
}

// If the replica restarted without that checkpoint, its EPOCH-CHANGE would lack the slot.
TEST(Checkpoints, AreDurableBeforeACommitVoteThatTheyAllow) {
  HandCluster cluster({.checkpoint_slots = 2});
  cluster.loses = [](const Envelope& sent) {
    return sent.to == kBackup && is<Certificate>(sent, Phase::checkpoint);
  };
  cluster.request(kLeader, 4);
  cluster.loses = [](const Envelope& sent) { return is<Vote>(sent, Phase::commit); };
  cluster.request(kLeader);
  const auto commit_votes = [&] { return cluster.between<Vote>(kBackup, kLeader, Phase::commit); };
  const std::size_t before = commit_votes().size();
  cluster[kBackup].syncs = false;
  cluster.inject(kLeader, kBackup,
                 cluster.between<Certificate>(kLeader, kBackup, Phase::checkpoint).at(0));
  EXPECT_THAT(commit_votes(), SizeIs(before));
  cluster.sync(kBackup);
  ASSERT_THAT(commit_votes(), SizeIs(before + 1));
  EXPECT_EQ(commit_votes().back().header.slot.index, SlotIndex{5});
}

TEST(Batches, GrowWhileAnEarlierOneIsInFlight) {
  HandCluster cluster({.batch_requests_max = 5});
  cluster[kLeader].syncs = false;
  cluster.request(kLeader, 9);
  cluster[kLeader].syncs = true;
  cluster.sync(kLeader);
  EXPECT_THAT(requests_per_slot(cluster[kBackup]), ElementsAre(1, 5, 3));
}

TEST(Batches, HoldAPendingBundleOnce) {
  HandCluster cluster;
  cluster[kLeader].syncs = false;
  for (const std::uint64_t number : {0, 0, 1, 1, 0}) {
    cluster.submit(kLeader, {cluster.bucket_of(kLeader), number});
  }
  cluster[kLeader].syncs = true;
  cluster.sync(kLeader);
  EXPECT_THAT(requests_per_slot(cluster[kBackup]), ElementsAre(1, 1));
}

TEST(Mempool, LimitsEachClientKeyAndThenAll) {
  HandCluster cluster;
  const HandCluster::Node& leader = cluster[kLeader];
  cluster.loses = everything;
  const Bytes large(kMiB, 'x');
  const auto accepted = [&](std::uint8_t client) {
    const auto before = leader.rejected(Reject::over_limit);
    std::size_t count = 0;
    for (; count < 100; ++count) {
      cluster.request(kLeader, 1, large, client);
      if (leader.rejected(Reject::over_limit) > before) break;
    }
    return count;
  };
  const std::size_t fit = Mempool::kBytesPerClientMax / kMiB - 1;
  const std::size_t first = accepted(0);
  EXPECT_EQ(first - cluster.between<Batch>(kLeader, kBackup).size(), fit);
  EXPECT_EQ(accepted(1), fit);
  EXPECT_EQ(accepted(2), Mempool::kBytesMax / kMiB - 1 - 2 * fit);
}

// The permit counts against the connection on which that peer's own batches arrive, so keeping it
// would delay them.
TEST(Mempool, KeepsNoPermitOfAForwardingPeer) {
  HandCluster cluster;
  cluster.loses = everything;
  cluster.request(kLeader);
  const Permit permit = std::make_shared<int>();
  const SharedBytes bundle = sign(cluster.members, {cluster.bucket_of(kLeader), 1});
  cluster.inject(kBackup, kLeader, Forward{kFirstEpoch, false, bundle}, permit);
  EXPECT_EQ(permit.use_count(), 1);
}

TEST(Backlog, ThrottlesALeaderUntilItsExecutionCatchesUp) {
  HandCluster cluster;
  cluster[kLeader].executes = false;
  cluster.request(kLeader, 6, Bytes(kMiB, 'x'));
  EXPECT_THAT(cluster.commits(), Each(1U));
  const auto execute = [&](std::size_t at) {
    cluster.step(kLeader, Executed{kLeader, cluster[kLeader].committed.at(at).weight});
  };
  execute(0);
  EXPECT_THAT(cluster.commits(), Each(2U));
  execute(1);
  EXPECT_THAT(cluster.commits(), Each(4U)) << "the window is what it has lately got through";
  cluster.tick(kTicksPerTimeout / 4);
  execute(2);
  EXPECT_THAT(cluster.commits(), Each(4U)) << "and shrinks again";
}

TEST(Backlog, LetsALightKeyPassAFloodButNotForEver) {
  HandCluster cluster;
  cluster[kLeader].executes = false;
  cluster.request(kLeader, 3, Bytes(kMiB, 'x'));
  cluster.request(kLeader, 1, "a", 1);
  EXPECT_THAT(cluster.commits(), Each(2U));
  cluster.request(kLeader, 20, Bytes(15 * kKiB, 'x'), 1);
  EXPECT_THAT(cluster.commits(), Each(19U));
}

TEST(Backlog, OfAnotherLaneThrottlesNobody) {
  HandCluster cluster;
  cluster[kBackup].executes = false;
  cluster.request(kLeader, 18, Bytes(kMiB, 'x'));
  cluster.request(kBackup);
  EXPECT_THAT(cluster.commits(), Each(19U));
}

TEST(Backlog, SpillsToTheJournalAndKeepsVoting) {
  HandCluster cluster;
  HandCluster::Node& slow = cluster[kBackup];
  slow.executes = false;
  cluster.loses = [](const Envelope& sent) { return sent.to == kThird; };
  cluster.request(kLeader, 50, Bytes(kMiB, 'x'));
  ASSERT_THAT(slow.committed, SizeIs(50));
  EXPECT_FALSE(slow.committed.front().spilled);
  const CommittedSlot& last = slow.committed.back();
  ASSERT_TRUE(last.spilled);
  EXPECT_EQ(last.batch.bundles.size(), 0U);
  EXPECT_LE(raw(*last.spilled), slow.durable);
  EXPECT_TRUE(slow.journal.at(raw(*last.spilled) - 1) ==
              Message(cluster[kLeader].committed.back().batch));
}

TEST(Suspects, OneBadShareIsAttributedAndBuysTheSlowPathOnce) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) { return is<Vote>(sent); };
  const CountingScheme& scheme = cluster[kLeader].signer.scheme;
  int after_first = 0;
  for (std::size_t slot = 1; slot <= 3; ++slot) {
    cluster.request(kLeader);
    for (const Phase phase : {Phase::prepare, Phase::commit}) {
      Vote bad = cluster.between<Vote>(kFourth, kLeader, phase).at(slot - 1);
      bad.share = cluster[kFourth].signer.scheme.sign("something else");
      cluster.inject(kFourth, kLeader, bad);
      for (const ReplicaId good : {kBackup, kThird}) {
        cluster.inject(good, kLeader, cluster.between<Vote>(good, kLeader, phase).at(slot - 1));
      }
      if (after_first == 0) after_first = scheme.verified_shares;
    }
    ASSERT_THAT(cluster.commits(), Each(slot));
  }
  EXPECT_GT(after_first, 0);
  EXPECT_EQ(scheme.verified_shares, after_first);
  EXPECT_THAT(cluster[kLeader].rejects, ElementsAre(Reject::bad_share));
}

TEST(Suspects, GetFewCertificateChecksBetweenTicks) {
  HandCluster cluster;
  const Certificate forged{Phase::commit, cluster.batch(kLeader, 1).header,
                           cluster[kThird].signer.scheme.sign("something else")};
  for (int i = 0; i < 100; ++i) cluster.inject(kThird, kBackup, forged);
  EXPECT_LE(cluster[kBackup].signer.scheme.verify_calls, 5);
  cluster.request(kLeader);
  EXPECT_THAT(cluster.commits(), Each(1U));
}

TEST(Suspects, ABurstOfBadCertificatesCostsFewChecks) {
  HandCluster cluster;
  Certificate forged{Phase::commit, cluster.batch(kLeader, 1).header,
                     cluster[kThird].signer.scheme.sign("something else")};
  for (int i = 0; i < 512; ++i, ++forged.header.requests) {
    cluster[kBackup].inputs.emplace_back(Received{kThird, forged, {}});
  }
  cluster.tick();
  EXPECT_LE(cluster[kBackup].signer.scheme.verify_calls, 32);
}

}  // namespace
}  // namespace fnf
