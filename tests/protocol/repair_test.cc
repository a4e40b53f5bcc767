#include <gmock/gmock.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

// This is less than the progress timeout, so only repair can help, and not an epoch change.
constexpr int kRepairTicks = 14;

struct Loss {
  const char* name;
  bool (*matches)(const Envelope&);
};

void PrintTo(const Loss& loss, std::ostream* out) { *out << loss.name; }

template <class Body, Phase... OptionalPhase>
bool kind(const Envelope& envelope) {
  return is<Body>(envelope, OptionalPhase...);
}

class Lost : public testing::TestWithParam<Loss> {
 protected:
  // With these settings, committing three slots takes a stable checkpoint.
  HandCluster cluster{{.checkpoint_slots = 1, .batch_requests_max = 1}};
};

TEST_P(Lost, ByEveryoneIsRepaired) {
  cluster.loses = GetParam().matches;
  cluster.request(kLeader, 3);
  ASSERT_LT(cluster[kBackup].committed.size(), 3U);
  cluster.loses = nothing;
  cluster.tick(kRepairTicks);
  EXPECT_THAT(cluster.commits(), Each(3U));
}

TEST_P(Lost, WithOneReplicaDownAndTheFirstRepairsLostTooIsRepaired) {
  const auto down = [](const Envelope& sent) { return sent.to == kThird || sent.from == kThird; };
  cluster.loses = [&](const Envelope& sent) { return down(sent) || GetParam().matches(sent); };
  cluster.request(kLeader, 3);
  cluster.loses = everything;
  cluster.tick(3);
  cluster.loses = down;
  cluster.tick(kRepairTicks - 3);
  EXPECT_THAT(cluster.commits(), ElementsAre(3, 3, 3, 0));
}

INSTANTIATE_TEST_SUITE_P(
    Repair, Lost,
    testing::Values(Loss{"Batch", kind<Batch>}, Loss{"PrepareVote", kind<Vote, Phase::prepare>},
                    Loss{"PreparedCertificate", kind<Certificate, Phase::prepare>},
                    Loss{"CommitVote", kind<Vote, Phase::commit>},
                    Loss{"CommitCertificate", kind<Certificate, Phase::commit>},
                    Loss{"CheckpointVote", kind<Vote, Phase::checkpoint>},
                    Loss{"CheckpointCertificate", kind<Certificate, Phase::checkpoint>}),
    testing::PrintToStringParamName());

bool starves_backup(const Envelope& sent) { return sent.from == kLeader && sent.to == kBackup; }

TEST(Repair, AStarvedReplicaFetchesFromOthersPastManyCheckpoints) {
  HandCluster cluster({.checkpoint_slots = 2});
  cluster.loses = starves_backup;
  cluster.request(kLeader, 21);
  ASSERT_THAT(cluster.commits(), ElementsAre(21, 21, 0, 21));
  cluster.tick(kRepairTicks);
  ASSERT_THAT(cluster.commits(), Each(21U));
  for (std::size_t i = 0; i < 21; ++i) {
    EXPECT_EQ(cluster[kBackup].committed[i].batch, cluster[kLeader].committed[i].batch);
  }

  cluster.loses = [](const Envelope& sent) { return sent.to == kThird; };
  cluster.request(kLeader);
  EXPECT_THAT(cluster[kBackup].committed, SizeIs(22));
}

int ticks_until_backup_fetches(HandCluster& cluster) {
  int ticks = 0;
  for (; ticks < 20 && cluster.between<FetchCertificates>(kBackup, kLeader).empty(); ++ticks)
    cluster.tick();
  return ticks;
}

TEST(Repair, WaitsAgainOnceTheNextSlotIsPrepared) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) { return is<Certificate>(sent); };
  cluster.request(kLeader);
  cluster.tick();
  cluster.inject(kLeader, kBackup, cluster.between<Certificate>(kLeader, kBackup).at(0));
  EXPECT_EQ(ticks_until_backup_fetches(cluster), 3);
}

TEST(Repair, WaitsLongerWhileOurOwnSharesAreSlowToBeSigned) {
  const auto ticks_after = [](int slow_ticks) {
    HandCluster cluster;
    cluster.request(kThird);
    cluster.tick(slow_ticks);
    cluster.loses = [](const Envelope& sent) { return is<Vote>(sent); };
    const Header other_lane = cluster.batch(kThird, 1).header;
    cluster.step(kBackup, ShareSigned{{Phase::prepare, other_lane, {}}, RecordId{1}, Instant()});
    cluster.request(kLeader);
    return ticks_until_backup_fetches(cluster);
  };
  EXPECT_EQ(ticks_after(0), 2);
  EXPECT_EQ(ticks_after(2), 4);
  EXPECT_EQ(ticks_after(100), 5);
}

TEST(Repair, OnePeersWordDoesNotHurryABusyReplica) {
  const auto stalls_with = [](const std::vector<ReplicaId>& claimants) {
    HandCluster cluster;
    cluster.request(kThird);
    cluster.tick(100);
    Heartbeat claim = cluster.between<Heartbeat>(kThird, kBackup).back();
    claim.proposed = {};
    claim.committed.at(raw(kLeader)) = SlotIndex{1};
    cluster.loses = [](const Envelope& sent) { return is<Vote>(sent) || is<Heartbeat>(sent); };
    const Header other_lane = cluster.batch(kThird, 1).header;
    cluster.step(kBackup, ShareSigned{{Phase::prepare, other_lane, {}}, RecordId{1}, Instant()});
    cluster.request(kLeader);
    for (const ReplicaId peer : claimants) cluster.inject(peer, kBackup, claim);
    cluster.tick(9);
    return std::ranges::count_if(cluster.events, [](const auto& each) {
      return each.first == kBackup && each.second.kind == EventKind::lane_stalled;
    });
  };
  EXPECT_EQ(stalls_with({}), 1);
  EXPECT_EQ(stalls_with({kThird}), 1);
  EXPECT_EQ(stalls_with({kThird, kFourth}), 3);
}

TEST(Repair, AReplicaThatItsLeaderFeedsSlowlyFetchesFromOthers) {
  HandCluster cluster({.checkpoint_slots = 2});
  cluster.loses = starves_backup;
  cluster.request(kLeader, 40);
  const auto batches = cluster.between<Batch>(kLeader, kBackup);
  const auto certificates = cluster.between<Certificate>(kLeader, kBackup, Phase::commit);
  for (int i = 0; i < kRepairTicks; ++i) {
    cluster.inject(kLeader, kBackup, batches.at(i));
    cluster.inject(kLeader, kBackup, certificates.at(i));
    cluster.tick();
  }
  EXPECT_THAT(cluster.commits(), Each(40U));
}

TEST(Repair, AnEquivocatingLeadersVictimTakesTheCertifiedBatch) {
  HandCluster cluster;
  cluster.loses = [](const Envelope& sent) {
    return (starves_backup(sent) && is<Batch>(sent)) || (sent.from == kBackup && is<Vote>(sent));
  };
  const Batch decoy = cluster.batch(kLeader, 1, "decoy");
  cluster.inject(kLeader, kBackup, decoy);
  cluster.request(kLeader);
  ASSERT_THAT(cluster.commits(), ElementsAre(1, 1, 0, 1));
  cluster.inject(kLeader, kBackup, decoy);
  cluster.tick(kRepairTicks);
  ASSERT_THAT(cluster.commits(), Each(1U));
  EXPECT_EQ(cluster[kBackup].committed[0].batch, cluster[kLeader].committed[0].batch);
  EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader, Phase::prepare), SizeIs(1));
  EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader, Phase::commit), IsEmpty());
}

TEST(Repair, AClusterWithNothingMissingFetchesNothing) {
  HandCluster cluster({.checkpoint_slots = 2});
  cluster.request(kLeader, 5);
  cluster.sent.clear();
  cluster.tick(kRepairTicks);
  EXPECT_FALSE(cluster.sent.empty());
  EXPECT_TRUE(std::all_of(cluster.sent.begin(), cluster.sent.end(), kind<Heartbeat>));
}

TEST(Fetches, ShareOneRate) {
  HandCluster cluster;
  cluster.request(kLeader, 1, Bytes(kMiB, 'x'));
  const auto served = [&](ReplicaId peer) {
    cluster.sent.clear();
    for (int i = 0; i < 40; ++i)
      cluster.inject(peer, kBackup, FetchBatch{{kFirstEpoch, kLeader, SlotIndex{1}}});
    return cluster.between<Batch>(kBackup, peer).size();
  };
  EXPECT_EQ(served(kThird), 31U);
  EXPECT_EQ(cluster[kBackup].rejected(Reject::over_limit), 9);
  cluster.tick();
  EXPECT_EQ(served(kThird), 15U);
  EXPECT_GT(served(kFourth), 0U);
  cluster.tick();
  EXPECT_LE(served(kThird) + served(kFourth), 16U);
}

TEST(Fetches, ForAClosingPayForEveryCertificateThatItMayHold) {
  HandCluster cluster;
  for (const ReplicaId to : {kFourth, kBackup}) {
    for (const ReplicaId from : {kLeader, kThird})
      cluster.inject(from, to, EpochChangeRequest{kFirstEpoch});
  }
  ASSERT_EQ(cluster[kBackup].epoch(), kFirstEpoch + 1);
  cluster.tick(4);
  cluster.sent.clear();
  for (int i = 0; i < 600; ++i) cluster.inject(kThird, kBackup, FetchClosing{kFirstEpoch});
  // 200 ms at 6 ns a byte, for 48 KiB and 4 times 16 certificates of 256 bytes.
  EXPECT_THAT(cluster.between<Closing>(kBackup, kThird), SizeIs(509));
}

TEST(Fetches, ForAnAbsurdRangeGetNothing) {
  HandCluster cluster;
  cluster.request(kLeader);
  const auto fetch = [&](std::uint64_t first, std::uint64_t last) {
    cluster.inject(kThird, kBackup,
                   FetchCertificates{{kFirstEpoch, kLeader, SlotIndex{first}}, SlotIndex{last}});
    return cluster.between<Certificate>(kBackup, kThird);
  };
  EXPECT_THAT(fetch(1, UINT64_MAX), IsEmpty());
  EXPECT_THAT(fetch(2, 1), IsEmpty());
  EXPECT_THAT(fetch(UINT64_MAX, UINT64_MAX), IsEmpty());
  EXPECT_EQ(cluster[kBackup].rejected(Reject::malformed), 2);
  EXPECT_THAT(fetch(0, 5), SizeIs(1));
}

}  // namespace
}  // namespace fnf
