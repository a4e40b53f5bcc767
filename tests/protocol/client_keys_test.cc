#include <gmock/gmock.h>

#include "protocol/messages/digests.h"
#include "protocol/messages/wire.h"
#include "protocol/schedule/schedule.h"
#include "support/hand_cluster.h"

namespace fnf {
namespace {

using testing::Each;

constexpr std::uint8_t kNewcomer = kTestClients;
constexpr std::uint8_t kRevoked = 1;

struct KeyChanges : testing::Test {
  [[nodiscard]] KeyChange change(std::uint64_t number,
                                 const std::vector<std::uint32_t>& signers = {0, 2}) const {
    KeyChange made{
        number, {client_key(kNewcomer).public_key()}, {client_key(kRevoked).public_key()}};
    for (const std::uint32_t id : signers)
      made.approvals.push_back(
          {ReplicaId{id},
           ed25519().sign(replica_key(ReplicaId{id}), statement(cluster.members.identity, made))});
    return made;
  }

  void hand_in(const KeyChange& approved, const std::vector<ReplicaId>& to) {
    for (const ReplicaId id : to) cluster.step(id, KeysApproved{approved, {}});
    cluster.tick(kTicksPerTimeout + 2);
  }

  bool commits_for(std::uint8_t client) {
    const std::size_t before = cluster[kBackup].committed.size();
    cluster.request(kLeader, 1, "a", client);
    return cluster[kBackup].committed.size() > before;
  }

  [[nodiscard]] EpochChange change(const KeyChange& carried) const {
    EpochChange made{.epoch = kFirstEpoch, .sender = kLeader, .key_change = carried};
    made.signature =
        ed25519().sign(replica_key(kLeader),
                       statement(cluster.members.identity, Signed::epoch_change, digest_of(made)));
    return made;
  }

  HandCluster cluster;
};

TEST_F(KeyChanges, TakeEffectEverywhereWithTheNextEpochAndSurviveARestart) {
  EXPECT_FALSE(commits_for(kNewcomer));
  EXPECT_TRUE(commits_for(kRevoked));
  hand_in(change(1), {kLeader, kBackup});
  for (const ReplicaId id : cluster.members.ids()) {
    cluster.restart(id);
    EXPECT_EQ(cluster[id].epoch(), kFirstEpoch + 1);
    EXPECT_EQ(cluster[id].replica->configuration().clients.changes, 1U);
  }
  EXPECT_TRUE(commits_for(kNewcomer));
  EXPECT_FALSE(commits_for(kRevoked));
  EXPECT_TRUE(commits_for(0));
}

TEST_F(KeyChanges, NoBackupVotesForARevokedClient) {
  hand_in(change(1), cluster.members.ids());
  const Draft draft{.bucket = cluster.bucket_of(kLeader), .client = kRevoked};
  cluster.sent.clear();
  cluster.inject(kLeader, kBackup,
                 make_batch(cluster.members, {kFirstEpoch + 1, kLeader, SlotIndex{1}},
                            {sign(cluster.members, draft)}));
  EXPECT_EQ(cluster[kBackup].rejected(Reject::unknown_client), 1);
  EXPECT_THAT(cluster.between<Vote>(kBackup, kLeader), testing::IsEmpty());
}

TEST_F(KeyChanges, ALateReplicaStillTakesWhatTheRevokedClientCommitted) {
  cluster[kThird].crashed = true;
  EXPECT_TRUE(commits_for(kRevoked));
  hand_in(change(1), cluster.members.ids());
  cluster[kThird].crashed = false;
  cluster.tick(2 * kTicksPerTimeout);
  EXPECT_THAT(cluster.commits(), Each(1U));
  EXPECT_EQ(cluster[kThird].replica->configuration().clients.changes, 1U);
}

TEST_F(KeyChanges, OneThatIsOutOfTurnDoesNothing) {
  hand_in(change(2), cluster.members.ids());
  EXPECT_EQ(cluster[kBackup].epoch(), kFirstEpoch);
  for (const ReplicaId to : {kBackup, kThird, kFourth})
    cluster.inject(kLeader, to, change(change(2)));
  for (const ReplicaId to : cluster.members.ids()) {
    for (const ReplicaId from : {kBackup, kThird, kFourth})
      cluster.inject(from, to, EpochChangeRequest{kFirstEpoch});
  }
  EXPECT_EQ(cluster[kBackup].epoch(), kFirstEpoch + 1);
  EXPECT_EQ(cluster[kBackup].replica->configuration().clients, ClientKeys());
}

TEST_F(KeyChanges, AReportWithTooFewTrueSignaturesIsRefused) {
  KeyChange forged = change(1);
  forged.approvals[1].signer = kThird;
  const std::vector<std::pair<KeyChange, Reject>> cases{
      {change(1, {1}), Reject::inconsistent_report},
      {change(1, {1, 1}), Reject::inconsistent_report},
      {change(1, {1, 4}), Reject::inconsistent_report},
      {forged, Reject::bad_signature}};
  for (const auto& [carried, reason] : cases) {
    const std::vector<Input> results =
        cluster[kBackup].signer.run({CheckMessage{kLeader, change(carried)}});
    EXPECT_EQ(std::get<Reject>(std::get<MessageChecked>(results.at(0)).result), reason);
  }
}

TEST_F(KeyChanges, CrossTheWireAndCountInDigests) {
  const EpochChange carrying = change(change(1));
  EXPECT_EQ(decode_message(encode(Message(carrying)).view()), Message(carrying));
  EXPECT_NE(digest_of(carrying), digest_of(change(change(1, {0, 3}))));
  Closing closing{kFirstEpoch,
                  {{Phase::epoch_commit}, {}, {}, first_configuration(cluster.members)}};
  Configuration& configuration = closing.certificate.configuration;
  const Digest before = digest_of(configuration);
  configuration.clients = configuration.clients.after(cluster.members, change(1));
  EXPECT_NE(digest_of(configuration), before);
  EXPECT_EQ(decode_message(encode(Message(closing)).view()), Message(closing));
}

}  // namespace
}  // namespace fnf
