#include "protocol/sync/journal_guard.h"

#include <gmock/gmock.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

using testing::Each;
using testing::IsEmpty;

// kThird is the replica whose journal goes back.
struct OldJournal : testing::Test {
  void SetUp() override {
    for (auto& node : cluster.nodes) node.guards_journal = true;
    restart_all();
    cluster.request(kLeader);
    copied = cluster[kThird].durable;
  }

  void restart_all() {
    cluster.loses = everything;
    for (const ReplicaId id : cluster.members.ids()) cluster.restart(id);
    cluster.loses = nothing;
    cluster.tick(2);
  }

  void restore_copy() { cluster[kThird].durable = copied; }
  bool forgotten() { return cluster[kThird].replica->forgotten(); }
  std::vector<Vote> votes() { return cluster.between<Vote>(kThird, kLeader); }

  // To its latest question.
  Heartbeat answer(std::optional<JournalMark> mark, SlotIndex committed) {
    Nonce question{};
    for (const Heartbeat& sent : cluster.between<Heartbeat>(kThird, kBackup))
      question = sent.question.value_or(question);
    return {.epoch = kFirstEpoch,
            .committed = Cut(4, committed),
            .offer = Versions{},
            .answer = MarkAnswer{question, mark}};
  }

  HandCluster cluster;
  std::size_t copied = 0;
};

TEST_F(OldJournal, ACurrentOneIsTrusted) {
  cluster.request(kThird, 3);
  cluster.tick(2);
  cluster.restart(kThird);
  cluster.sent.clear();
  cluster.request(kLeader);
  EXPECT_FALSE(forgotten());
  EXPECT_EQ(votes().size(), 2);
}

TEST_F(OldJournal, TheMarksThatPeersKeepShowIt) {
  cluster.request(kLeader, 2);
  cluster.tick(2);
  restore_copy();
  cluster.sent.clear();
  cluster.loses = [](const Envelope& sent) { return sent.to == kThird && sent.from == kBackup; };
  cluster.restart(kThird);
  EXPECT_TRUE(forgotten());

  cluster.loses = nothing;
  cluster.request(kLeader);
  EXPECT_THAT(votes(), IsEmpty());
  cluster.tick(2 * kTicksPerTimeout);
  EXPECT_FALSE(forgotten());
  EXPECT_EQ(cluster[kThird].epoch(), Epoch{2});
}

TEST_F(OldJournal, ItSignsNothingUntilEnoughPeersHaveAnswered) {
  cluster.loses = [](const Envelope& sent) {
    return is<Heartbeat>(sent) && sent.from != kBackup && sent.to == kThird;
  };
  cluster.restart(kThird);
  cluster.sent.clear();
  cluster.request(kLeader);
  cluster.tick(4);
  EXPECT_THAT(votes(), IsEmpty());

  cluster[kBackup].crashed = true;
  cluster.loses = nothing;
  cluster.tick(2);
  cluster.request(kLeader);
  EXPECT_EQ(cluster[kLeader].committed.size(), 3);
}

TEST_F(OldJournal, AFaultyPeersDenialDoesNotLetItVoteBeforeASlowPeerAnswers) {
  cluster.request(kLeader, 2);
  cluster.tick(2);
  restore_copy();
  cluster.sent.clear();
  cluster.loses = [](const Envelope& sent) {
    return sent.to == kThird && is<Heartbeat>(sent) && sent.from != kLeader;
  };
  cluster.restart(kThird);
  cluster.inject(kBackup, kThird, answer(std::nullopt, SlotIndex{0}));
  cluster.request(kLeader);
  EXPECT_THAT(votes(), IsEmpty());
  cluster.loses = nothing;
  cluster.tick(2);
  EXPECT_TRUE(forgotten());
  EXPECT_THAT(votes(), IsEmpty());
}

TEST_F(OldJournal, PeersThatHaveRestartedTooShowItsOwnSlots) {
  cluster.request(kThird, 2);
  cluster.tick(2);
  restore_copy();
  restart_all();
  EXPECT_TRUE(forgotten());
}

TEST_F(OldJournal, AClosingShowsItsOwnSlots) {
  cluster.request(kThird, 2);
  for (const ReplicaId caller : {kThird, kFourth}) {
    for (const ReplicaId to : {kLeader, kBackup})
      cluster.inject(caller, to, EpochChangeRequest{kFirstEpoch});
  }
  restore_copy();
  restart_all();
  cluster.tick(2);
  EXPECT_EQ(cluster[kThird].epoch(), Epoch{2});
  EXPECT_TRUE(forgotten());
}

TEST_F(OldJournal, AFaultyPeerCannotMakeACurrentOneLookOld) {
  cluster.loses = everything;
  cluster.restart(kThird);
  Heartbeat lie = answer(JournalMark{{Epoch{9}, RecordId{99}}, {7}}, SlotIndex{99});
  for (const std::size_t lanes : {0, 4, 4}) {
    lie.committed.resize(lanes, SlotIndex{99});
    cluster.inject(kBackup, kThird, lie);
  }
  cluster.loses = nothing;
  cluster.tick(2);
  EXPECT_FALSE(forgotten());
  cluster.request(kThird);
  EXPECT_THAT(cluster.commits(), Each(2));
}

}  // namespace
}  // namespace fnf
