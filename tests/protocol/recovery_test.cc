// Tests of pruning, of joining a later epoch, and of rejoining after the loss of a journal. In a
// HandCluster each journal record counts as 1 KiB.
#include <gtest/gtest.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

constexpr Nonce kNonce{1};
constexpr ReplicaId kLoser = kThird;

class Recovery : public testing::Test {
 protected:
  explicit Recovery(std::uint64_t journal_bytes = 256 * kMiB)
      : cluster_(
            {.epoch_timeout_ms = 1'000'000, .benching = false, .journal_bytes = journal_bytes}) {}

  void end_epochs(int count) {
    for (int i = 0; i < count; ++i) {
      const EpochChangeRequest request{cluster_[kLeader].epoch()};
      for (const ReplicaId to : {kFourth, kLeader, kBackup}) {
        for (const ReplicaId from : {kFourth, kLeader, kBackup}) {
          if (from != to) cluster_.inject(from, to, request);
        }
      }
      for (int tick = 0; tick < 100 && cluster_[kLeader].epoch() == request.epoch; ++tick)
        cluster_.tick();
    }
  }

  // Whether the victim has sent a vote, a proposal or an epoch-change message since the last call.
  bool victim_spoke() {
    const std::vector<Envelope> sent = std::exchange(cluster_.sent, {});
    return std::any_of(sent.begin(), sent.end(), [](const Envelope& envelope) {
      return envelope.from == kLoser &&
             (is<Vote>(envelope) || is<Batch>(envelope) || is<EpochChangeRequest>(envelope) ||
              is<EpochChange>(envelope) || is<RoundChange>(envelope) || is<NewEpoch>(envelope));
    });
  }

  [[nodiscard]] std::ptrdiff_t noted(ReplicaId replica, EventKind kind) const {
    return std::count_if(cluster_.events.begin(), cluster_.events.end(), [&](const auto& entry) {
      return entry.first == replica && entry.second.kind == kind;
    });
  }

  Epoch base_of(ReplicaId replica) {
    cluster_.tick(2);
    return cluster_.between<Heartbeat>(replica, kFourth).back().base;
  }

  HandCluster cluster_;
};

TEST_F(Recovery, AWipedReplicaSignsNothingUntilAnEpochQuotesItsNonce) {
  cluster_.request(kLeader);
  cluster_.wipe(kLoser, kNonce);
  cluster_.sent.clear();
  cluster_.request(kLeader);
  cluster_.request(kLoser);
  cluster_.tick(kTicksPerTimeout - 1);
  EXPECT_EQ(cluster_[kLoser].committed.size(), 2U) << "it still follows";
  EXPECT_FALSE(victim_spoke());

  cluster_.tick(5);
  EXPECT_EQ(cluster_[kLoser].epoch(), Epoch{2});
  EXPECT_FALSE(victim_spoke());
  cluster_[kBackup].crashed = true;
  cluster_.request(kLeader);
  EXPECT_EQ(cluster_[kLeader].committed.size(), 3U);
}

TEST_F(Recovery, AnEpochThatQuotesAnEarlierNonceDoesNotReadmit) {
  cluster_.wipe(kLoser, kNonce);
  cluster_.tick(2 * kTicksPerTimeout);
  ASSERT_FALSE(cluster_[kLoser].replica->forgotten());

  cluster_.wipe(kLoser, Nonce{2});
  cluster_.tick(2 * kTicksPerTimeout);
  EXPECT_EQ(cluster_[kLoser].epoch(), Epoch{2});
  EXPECT_TRUE(cluster_[kLoser].replica->forgotten());
  cluster_.tick(3 * kTicksPerTimeout);
  EXPECT_EQ(cluster_[kLoser].epoch(), Epoch{3});
  EXPECT_FALSE(cluster_[kLoser].replica->forgotten());
}

TEST_F(Recovery, FreshNoncesAndSnapshotsEndEpochsAtABoundedRate) {
  for (std::uint8_t timeout = 0; timeout < 15; ++timeout) {
    const Epoch epoch = cluster_[kLeader].epoch();
    for (const ReplicaId to : {kFourth, kLeader, kBackup}) {
      cluster_.inject(kLoser, to, StateMessage{epoch + 1, FetchOffer{}});
    }
    cluster_.wipe(kLoser, Nonce{timeout, 1});
    cluster_.tick(kTicksPerTimeout);
  }
  EXPECT_EQ(cluster_[kLeader].epoch(), Epoch{4});
}

TEST_F(Recovery, WithoutAQuorumThatRemembersTheClusterSaysWhyItHalts) {
  cluster_[kBackup].crashed = true;
  cluster_.wipe(kLoser, kNonce);
  cluster_.tick(3 * kTicksPerTimeout);
  EXPECT_EQ(cluster_[kLeader].epoch(), kFirstEpoch);
  EXPECT_GT(noted(kLeader, EventKind::quorum_lacking), 0);
  EXPECT_GT(noted(kLoser, EventKind::quorum_lacking), 0);
}

TEST_F(Recovery, AReplicaVotesOnlyInTheEpochThatItJoinedAlsoAfterARestart) {
  cluster_[kLoser].crashed = true;
  cluster_.request(kLeader);
  end_epochs(3);
  cluster_[kLoser].crashed = false;
  cluster_.sent.clear();
  cluster_.tick(10);
  EXPECT_EQ(cluster_[kLoser].committed.size(), 1U);
  EXPECT_EQ(noted(kLoser, EventKind::epoch_entered), 1);

  cluster_.restart(kLoser);
  EXPECT_EQ(cluster_[kLoser].epoch(), Epoch{4});
  EXPECT_EQ(cluster_[kLoser].committed.size(), 1U);
  cluster_.inject(kLeader, kLoser, cluster_.batch(kLeader, 2));
  EXPECT_FALSE(victim_spoke());
}

class Pruning : public Recovery {
 protected:
  Pruning() : Recovery(kKiB) {}

  void reach(Epoch epoch, std::initializer_list<ReplicaId> replicas) {
    for (const ReplicaId replica : replicas) cluster_.step(replica, StateReached{epoch});
  }
};

TEST_F(Pruning, KeepsWhatIsNotExecutedAndTheLastClosedEpoch) {
  end_epochs(4);
  EXPECT_EQ(base_of(kLeader), kFirstEpoch);
  reach(Epoch{3}, {kLeader});
  EXPECT_EQ(base_of(kLeader), Epoch{3});
  reach(Epoch{5}, {kLeader});
  EXPECT_EQ(base_of(kLeader), Epoch{4});
}

TEST_F(Recovery, KeepsOldEpochsWhileTheJournalIsShort) {
  end_epochs(4);
  cluster_.step(kLeader, StateReached{Epoch{5}});
  EXPECT_EQ(base_of(kLeader), kFirstEpoch);
}

TEST_F(Pruning, AJournalCutAnywhereUpToTheFloorRestoresOurVotes) {
  for (int i = 0; i < 3; ++i) {
    cluster_.request(kLeader);
    end_epochs(1);
  }
  reach(Epoch{4}, {kLoser});
  cluster_.loses = [](const Envelope& envelope) { return is<Vote>(envelope); };
  cluster_.request(kLeader);
  cluster_.tick();
  const Vote vote = cluster_.between<Vote>(kLoser, kLeader).back();
  const RecordId floor = cluster_[kLoser].upkeep.floor;
  ASSERT_GT(floor, RecordId{10});
  for (RecordId first{1}; first <= floor; ++first) {
    cluster_.sent.clear();
    cluster_.restart(kLoser, Epoch{4}, std::nullopt, first);
    EXPECT_EQ(cluster_.between<Vote>(kLoser, kLeader), std::vector{vote}) << raw(first);
  }
}

TEST_F(Pruning, NothingGoesUntilTheCurrentEpochsOpeningIsDurable) {
  cluster_[kLoser].crashed = true;
  end_epochs(3);
  cluster_[kLoser].crashed = false;
  cluster_[kLoser].syncs = false;
  reach(Epoch{4}, {kLoser});
  cluster_.tick(4);
  ASSERT_EQ(cluster_[kLoser].epoch(), Epoch{4});
  EXPECT_EQ(cluster_[kLoser].upkeep.floor, RecordId{0});
  cluster_.sync(kLoser);
  EXPECT_EQ(base_of(kLoser), Epoch{4});
}

TEST_F(Pruning, ASnapshotIsNeededOnceFPlusOneHaveDroppedAnEpoch) {
  cluster_[kLoser].crashed = true;
  cluster_.request(kLeader);
  end_epochs(3);
  reach(Epoch{4}, {kLeader});
  cluster_[kLoser].crashed = false;
  cluster_.loses = [](const Envelope& envelope) { return is<FetchBatch>(envelope); };
  cluster_.tick(4);
  EXPECT_FALSE(cluster_[kLoser].upkeep.needs_snapshot);
  reach(Epoch{4}, {kBackup});
  cluster_.tick(4);
  EXPECT_TRUE(cluster_[kLoser].upkeep.needs_snapshot);

  // One peer that still has the epoch is enough to fetch it from.
  cluster_.loses = nothing;
  cluster_.tick(10);
  EXPECT_EQ(cluster_[kLoser].committed.size(), 1U);
  EXPECT_EQ(cluster_[kLoser].for_execution.size(), 4U) << "with the ends of three epochs";
}

TEST_F(Pruning, AnExecutionThatFallsEverFurtherBehindNeedsASnapshotToo) {
  end_epochs(3);
  reach(Epoch{4}, {kLeader, kBackup});
  cluster_.tick(4);
  EXPECT_TRUE(cluster_[kLoser].upkeep.needs_snapshot);
  reach(Epoch{3}, {kLoser});
  cluster_.tick();
  EXPECT_FALSE(cluster_[kLoser].upkeep.needs_snapshot);
}

TEST_F(Pruning, AReplicaWithoutStateDoesNotClaimWhatItHasPruned) {
  end_epochs(3);
  reach(Epoch{4}, {kLoser});
  cluster_.tick();
  cluster_.loses = [](const Envelope& envelope) { return is<FetchClosing>(envelope); };
  cluster_.restart(kLoser, kFirstEpoch, std::nullopt, cluster_[kLoser].upkeep.floor);
  EXPECT_EQ(base_of(kLoser), Epoch{3});
}

TEST_F(Recovery, AnEpochLeftUnfinishedKeepsItsBatchesInTheJournalAlone) {
  cluster_.loses = [](const Envelope& envelope) {
    return envelope.to == kLoser && is<Batch>(envelope) &&
           std::get<Batch>(envelope.message).header.slot.index == SlotIndex{1};
  };
  cluster_.request(kLeader, 2);
  end_epochs(2);
  cluster_.inject(kBackup, kLoser, FetchBatch{{kFirstEpoch, kLeader, SlotIndex{2}}});
  EXPECT_EQ(cluster_.between<Batch>(kLoser, kBackup),
            std::vector{cluster_[kLeader].committed.at(1).batch});

  cluster_.loses = nothing;
  cluster_.tick(10);
  ASSERT_EQ(cluster_[kLoser].committed.size(), 2U);
  EXPECT_TRUE(cluster_[kLoser].committed[1].spilled);
  EXPECT_EQ(cluster_[kLoser].committed[1].weight, cluster_[kLeader].committed[1].weight);
}

TEST_F(Pruning, AnEpochThatHasFilledTheJournalEndsOnceItIsOneTimeoutOld) {
  cluster_.request(kLeader);
  cluster_.tick(kTicksPerTimeout - 1);
  EXPECT_EQ(cluster_[kLeader].epoch(), kFirstEpoch);
  cluster_.tick();
  EXPECT_EQ(cluster_[kLeader].epoch(), Epoch{2});
}

}  // namespace
}  // namespace fnf
