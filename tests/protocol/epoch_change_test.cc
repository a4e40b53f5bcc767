#include <gmock/gmock.h>

#include "protocol/messages/digests.h"
#include "protocol/schedule/schedule.h"
#include "support/hand_cluster.h"

namespace fnf {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

// kFirst, kSecond and kLiar are the proposers of rounds 0, 1 and 2 of the first epoch change. The
// tests send their messages to kVictim.
constexpr ReplicaId kFirst{1};
constexpr ReplicaId kSecond{2};
constexpr ReplicaId kLiar{3};
constexpr ReplicaId kVictim{0};

constexpr int kRepeats = 1000;
constexpr int kChecksMax = 32;

// A cluster in which all four replicas have left the first epoch, and every EPOCH-CHANGE message
// has been lost.
struct Scene {
  Scene() {
    cluster.request(kLiar, 2);
    cluster.loses = [](const Envelope& sent) { return !is<EpochChangeRequest>(sent); };
    for (const ReplicaId sender : {kFirst, kSecond}) {
      for (const ReplicaId to : {kVictim, kLiar})
        cluster.inject(sender, to, EpochChangeRequest{kFirstEpoch});
    }
  }

  template <class Change>
  [[nodiscard]] Change signed_message(Change change) const {
    const Signed kind =
        std::is_same_v<Change, EpochChange> ? Signed::epoch_change : Signed::round_change;
    change.signature = ed25519().sign(replica_key(change.sender),
                                      statement(cluster.members.identity, kind, digest_of(change)));
    return change;
  }

  [[nodiscard]] EpochChange change(ReplicaId sender = kLiar) const {
    return cluster.between<EpochChange>(sender, kVictim).at(0);
  }

  template <class Edit>
  [[nodiscard]] EpochChange edited_change(Edit edit) const {
    EpochChange made = change();
    edit(made);
    return signed_message(made);
  }

  [[nodiscard]] EpochChange other_change() const {
    return edited_change([](EpochChange& change) { change.accused = {kFirst}; });
  }

  [[nodiscard]] ClosingValue value(std::uint64_t round) const {
    return {round, {digest_of(change(kFirst)), digest_of(change(kSecond)), digest_of(change())}};
  }

  [[nodiscard]] Certificate certified(Phase phase, const Header& header) const {
    return certify(cluster.members, cluster.dealing, phase, header);
  }

  [[nodiscard]] Lock lock(std::uint64_t round, Phase phase = Phase::epoch_prepare) const {
    return {certified(phase, closing_subject(kFirstEpoch, round, digest_of(value(round)), {})),
            value(round),
            {}};
  }

  [[nodiscard]] RoundChange change(std::uint64_t round, std::optional<Lock> held = {},
                                   ReplicaId sender = kLiar) const {
    return signed_message(RoundChange{kFirstEpoch, round, sender, std::move(held)});
  }

  // A valid proposal of a fresh value.
  [[nodiscard]] NewEpoch proposal(std::uint64_t round) const {
    NewEpoch made{kFirstEpoch, round, value(round), {}};
    for (const ReplicaId sender : {kFirst, kSecond, kLiar}) {
      if (round > 0) made.justification.push_back(change(round, {}, sender));
    }
    return made;
  }

  [[nodiscard]] Closing closing() const {
    Closing made{kFirstEpoch, {{}, digest_of(value(0)), {}, first_configuration(cluster.members)}};
    for (const ReplicaId leader : cluster.members.ids())
      made.endings.push_back({{{kFirstEpoch, leader, {}}}, {}});
    EpochCertificate& proof = made.certificate;
    ++proof.configuration.epoch;
    proof.configuration.standings[1].recent = {3};
    proof.endings = root_of(made.endings, {});
    proof.commit = certified(Phase::epoch_commit,
                             closing_subject(kFirstEpoch, 0, proof.value,
                                             outcome_digest(proof.endings, proof.configuration)));
    return made;
  }

  void deliver_epoch_changes() {
    for (const ReplicaId sender : {kFirst, kSecond, kLiar})
      cluster.inject(sender, kVictim, change(sender));
  }

  [[nodiscard]] std::vector<Vote> votes(Phase phase) const {
    return cluster.between<Vote>(kVictim, kFirst, phase);
  }

  void inject_votes(Phase phase, const Header& header) {
    for (const ReplicaId voter : {kFirst, kSecond, kLiar}) {
      const Bytes message = statement(cluster.members.identity, phase, header);
      cluster.inject(voter, kVictim,
                     Vote{phase, header, cluster[voter].signer.scheme.sign(message)});
    }
  }

  [[nodiscard]] int checks() const {
    const Signer& signer = victim.signer;
    return signer.signatures.verified_count + signer.scheme.verify_calls +
           signer.scheme.verified_shares;
  }

  // Sends the message to the victim many times, and returns how many signature checks that cost.
  int repeat(ReplicaId from, const Message& message) {
    const int before = checks();
    for (int i = 0; i < kRepeats; ++i) cluster.inject(from, kVictim, message);
    return checks() - before;
  }

  // The same, but all the copies arrive before the first is checked.
  int burst(ReplicaId from, const Message& message) {
    const int before = checks();
    victim.inputs.assign(kRepeats - 1, Received{from, message});
    cluster.inject(from, kVictim, message);
    return checks() - before;
  }

  void expect_the_closing_to_complete() {
    cluster.loses = nothing;
    cluster.tick(40);
    for (const auto& node : cluster.nodes) {
      EXPECT_EQ(node.epoch(), Epoch{2});
      EXPECT_TRUE(node.replica->configuration() == victim.replica->configuration());
      EXPECT_EQ(node.replica->configuration().slots_before, 2U);
    }
  }

  HandCluster cluster;
  HandCluster::Node& victim = cluster[kVictim];
};

// An invalid message, with the reason for which the victim must reject it.
struct Lie {
  const char* name;
  Reject reason;
  ReplicaId from;
  Message (*make)(const Scene&);
};

void PrintTo(const Lie& lie, std::ostream* out) { *out << lie.name; }

template <class Body, class Edit>
Message edited(Body body, Edit edit) {
  edit(body);
  return body;
}

void forge(Signature& signature) { signature[0] ^= 1U; }

const std::vector<Lie> kEpochChangeLies{
    {"Forged", Reject::bad_signature, kLiar,
     [](const Scene& s) { return edited(s.change(), [](auto& m) { m.certificates.pop_back(); }); }},
    {"InAnothersName", Reject::duplicate_sender, kLiar,
     [](const Scene& s) { return edited(s.change(), [](auto& m) { m.sender = kFirst; }); }},
    {"FromFarAhead", Reject::future_epoch, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { m.epoch = Epoch{UINT64_MAX}; });
     }},
    {"WithAForgedCertificate", Reject::bad_certificate, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { ++m.certificates[1].header.requests; });
     }},
    {"WithASlotTwice", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { m.certificates[1] = m.certificates[0]; });
     }},
    {"WithAnotherEpochsSlot", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { ++m.certificates[1].header.slot.epoch; });
     }},
    {"WithASlotBeyondTheWatermarks", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { m.certificates[1].header.slot.index = SlotIndex{33}; });
     }},
    {"WithAnEpochPrepareForASlot", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { m.certificates[1].phase = Phase::epoch_prepare; });
     }},
    {"AccusingALeaderTwice", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { m.accused = {kFirst, kFirst}; });
     }},
    {"HavingHeardAStranger", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message {
       return s.edited_change([](auto& m) { m.heard = {ReplicaId{4}}; });
     }},
};

const std::vector<Lie> kRoundChangeLies{
    {"Forged", Reject::bad_signature, kLiar,
     [](const Scene& s) { return edited(s.change(1), [](auto& m) { forge(m.signature); }); }},
    {"InAnothersName", Reject::duplicate_sender, kLiar,
     [](const Scene& s) -> Message { return s.change(1, {}, kFirst); }},
    {"FromFarAhead", Reject::future_epoch, kLiar,
     [](const Scene& s) { return edited(s.change(1), [](auto& m) { m.epoch = Epoch{3}; }); }},
    {"ToTheFirstRound", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message { return s.change(0); }},
    {"WithALockFromItsOwnRound", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message { return s.change(1, s.lock(1)); }},
    {"WithALockOfAnotherPhase", Reject::inconsistent_report, kLiar,
     [](const Scene& s) -> Message { return s.change(1, s.lock(0, Phase::prepare)); }},
    {"WithALockOnAnotherValue", Reject::inconsistent_report, kLiar,
     [](const Scene& s) {
       return edited(s.change(1, s.lock(0)), [](auto& m) { m.lock->value.epoch_changes[0] = {}; });
     }},
    {"WithAForgedLock", Reject::bad_certificate, kLiar,
     [](const Scene& s) {
       return edited(s.change(1, s.lock(0)), [&](auto& m) {
         m.lock->certificate.signature = s.lock(1).certificate.signature;
       });
     }},
};

const std::vector<Lie> kProposalLies{
    {"FromTheWrongProposer", Reject::wrong_proposer, kLiar,
     [](const Scene& s) -> Message { return s.proposal(0); }},
    {"FromFarAhead", Reject::future_epoch, kFirst,
     [](const Scene& s) { return edited(s.proposal(0), [](auto& m) { m.epoch = Epoch{3}; }); }},
    {"WithTooFewEpochChanges", Reject::unjustified_proposal, kFirst,
     [](const Scene& s) {
       return edited(s.proposal(0), [](auto& m) { m.value.epoch_changes.pop_back(); });
     }},
    {"WithOneDigestTwice", Reject::duplicate_sender, kFirst,
     [](const Scene& s) {
       return edited(s.proposal(0),
                     [](auto& m) { m.value.epoch_changes[2] = m.value.epoch_changes[0]; });
     }},
    {"ForAFarRoundUnjustified", Reject::unjustified_proposal, kFirst,
     [](const Scene& s) -> Message {
       return NewEpoch{kFirstEpoch, 4000, s.value(4000), {}};
     }},
    {"WithTooFewChanges", Reject::unjustified_proposal, kSecond,
     [](const Scene& s) {
       return edited(s.proposal(1), [](auto& m) { m.justification.pop_back(); });
     }},
    {"WithOneChangeTwice", Reject::duplicate_sender, kSecond,
     [](const Scene& s) {
       return edited(s.proposal(1), [](auto& m) { m.justification[2] = m.justification[1]; });
     }},
    {"WithAnEarlierRoundsChange", Reject::unjustified_proposal, kLiar,
     [](const Scene& s) {
       return edited(s.proposal(2), [&](auto& m) { m.justification[2] = s.change(1); });
     }},
    {"WithAForgedChange", Reject::bad_signature, kSecond,
     [](const Scene& s) {
       return edited(s.proposal(1), [](auto& m) { forge(m.justification[2].signature); });
     }},
    {"GivingAFreshValueAnOldRound", Reject::unjustified_proposal, kSecond,
     [](const Scene& s) { return edited(s.proposal(1), [](auto& m) { m.value.round = 0; }); }},
    {"IgnoringALock", Reject::unjustified_proposal, kSecond,
     [](const Scene& s) {
       return edited(s.proposal(1), [&](auto& m) { m.justification[2] = s.change(1, s.lock(0)); });
     }},
    {"StrippingALock", Reject::bad_signature, kSecond,
     [](const Scene& s) {
       return edited(s.proposal(1), [&](auto& m) {
         m.justification[2].signature = s.change(1, s.lock(0)).signature;
       });
     }},
    {"RepeatingTheLowerLock", Reject::unjustified_proposal, kLiar,
     [](const Scene& s) -> Message {
       return NewEpoch{kFirstEpoch,
                       2,
                       s.value(0),
                       {s.change(2, s.lock(0), kFirst), s.change(2, s.lock(1), kSecond),
                        s.change(2, s.lock(0))}};
     }},
};

template <auto Alter>
Message with_altered(const Scene& scene) {
  Closing closing = scene.closing();
  Alter(closing.certificate.configuration);
  return closing;
}

const std::vector<Lie> kClosingLies{
    {"Forged", Reject::bad_certificate, kLiar,
     [](const Scene& s) {
       return edited(s.closing(), [&](auto& m) {
         m.certificate.commit.signature = s.lock(0).certificate.signature;
       });
     }},
    {"RelabelledAsALaterOne", Reject::wrong_digest, kLiar,
     [](const Scene& s) { return edited(s.closing(), [](auto& m) { m.epoch = Epoch{3}; }); }},
    {"ThatWasOnlyPrepared", Reject::wrong_digest, kLiar,
     [](const Scene& s) {
       return edited(s.closing(), [&](auto& m) {
         m.certificate.commit = s.certified(Phase::epoch_prepare, m.certificate.commit.header);
       });
     }},
    {"WithAnotherConfiguration", Reject::wrong_digest, kLiar,
     [](const Scene& s) {
       return edited(s.closing(), [](auto& m) { m.certificate.configuration.owners[0] = kLiar; });
     }},
    {"WithAnotherPrimary", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { c.primary = kLiar; }>},
    {"WithOtherSlotsBefore", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.slots_before; }>},
    {"WithAnotherQuota", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].quota; }>},
    {"WithALongerHistory", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { c.standings[1].recent.push_back(0); }>},
    {"WithOtherRecentSlots", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].recent[0]; }>},
    {"WithHistoryMovedToAnotherLeader", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) {
       std::swap(c.standings[1].recent, c.standings[2].recent);
     }>},
    {"WithALeaderBenched", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { c.standings[1].benched = true; }>},
    {"WithALongerBenching", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].benched_until; }>},
    {"WithAnotherBackOff", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].back_off; }>},
    {"WithAnotherLastTurn", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].last_turn; }>},
    {"WithMoreTurns", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].turns; }>},
    {"WithAnotherScore", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.standings[1].score; }>},
    {"WithAnotherShortlist", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { c.shortlist.push_back(kLiar); }>},
    {"WithANonce", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { c.nonces.emplace_back(); }>},
    {"WithOtherClientKeys", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { ++c.clients.changes; }>},
    {"WithOtherVersions", Reject::wrong_digest, kLiar,
     with_altered<[](Configuration& c) { c.versions.level = 2; }>},
    {"WithAnotherEnding", Reject::wrong_digest, kLiar,
     [](const Scene& s) {
       return edited(s.closing(), [](auto& m) { m.endings[0].slots.emplace_back(); });
     }},
    {"WithNoEndings", Reject::wrong_digest, kLiar,
     [](const Scene& s) { return edited(s.closing(), [](auto& m) { m.endings.clear(); }); }},
};

class BadMessage : public testing::TestWithParam<Lie>, protected Scene {};

TEST_P(BadMessage, IsRejectedAtBoundedCostAndTheClosingCompletes) {
  const Lie& lie = GetParam();
  EXPECT_LE(repeat(lie.from, lie.make(*this)), kChecksMax);
  ASSERT_EQ(victim.rejects.size(), std::size_t{kRepeats});
  EXPECT_EQ(name(victim.rejects.front()), name(lie.reason));
  EXPECT_THAT(votes(Phase::epoch_prepare), IsEmpty());
  EXPECT_THAT(cluster.between<RoundChange>(kVictim, kFirst), IsEmpty());
  expect_the_closing_to_complete();
}

INSTANTIATE_TEST_SUITE_P(EpochChange, BadMessage, testing::ValuesIn(kEpochChangeLies),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(RoundChange, BadMessage, testing::ValuesIn(kRoundChangeLies),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(NewEpoch, BadMessage, testing::ValuesIn(kProposalLies),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Closing, BadMessage, testing::ValuesIn(kClosingLies),
                         testing::PrintToStringParamName());

class Agreeing : public testing::Test, protected Scene {};

TEST_F(Agreeing, AProposalThatRepeatsTheHighestLockIsPrepared) {
  deliver_epoch_changes();
  cluster.inject(kLiar, kVictim,
                 NewEpoch{kFirstEpoch,
                          2,
                          value(1),
                          {change(2, lock(0), kFirst), change(2, lock(1), kSecond), change(2)}});
  EXPECT_THAT(victim.rejects, IsEmpty());
  ASSERT_THAT(votes(Phase::epoch_prepare), SizeIs(1));
  EXPECT_EQ(round_of(votes(Phase::epoch_prepare)[0].header), 2U);
}

TEST_F(Agreeing, MessagesOfAClosedEpochAreStaleAndCostNothing) {
  expect_the_closing_to_complete();
  for (const Message& stale :
       std::vector<Message>{change(kSecond), change(1, {}, kSecond), proposal(1), closing(),
                            EpochChangeRequest{kFirstEpoch}}) {
    victim.rejects.clear();
    EXPECT_EQ(repeat(kSecond, stale), 0);
    EXPECT_EQ(victim.rejected(Reject::stale_epoch), kRepeats);
  }
}

TEST_F(Agreeing, AProposalForARoundThatWeLeftIsStale) {
  deliver_epoch_changes();
  cluster.inject(kLiar, kVictim, change(1));
  cluster.inject(kSecond, kVictim, change(1, {}, kSecond));
  ASSERT_THAT(cluster.between<RoundChange>(kVictim, kFirst), SizeIs(1));
  EXPECT_EQ(repeat(kFirst, proposal(0)), 0);
  EXPECT_EQ(victim.rejected(Reject::stale_round), kRepeats);
  EXPECT_THAT(votes(Phase::epoch_prepare), IsEmpty());
  expect_the_closing_to_complete();
}

// Each peer is allowed four checks in a tick. Here the victim changes round more often than that,
// and is the proposer of the last round. With one replica silent, the epoch change then needs every
// message of the victim's.
TEST_F(Agreeing, OurOwnMessagesAreNeverRateLimited) {
  deliver_epoch_changes();
  // Different replicas propose in these rounds, so that no peer exceeds its limit.
  for (const auto& [round, proposer] :
       {std::pair{1, kSecond}, {2, kLiar}, {4, kFirst}, {5, kSecond}, {6, kLiar}})
    cluster.inject(proposer, kVictim, proposal(round));
  for (const ReplicaId sender : {kFirst, kSecond})
    cluster.inject(sender, kVictim, change(7, {}, sender));

  EXPECT_EQ(victim.rejected(Reject::over_limit), 0);
  ASSERT_THAT(cluster.between<NewEpoch>(kVictim, kFirst), SizeIs(1));
  EXPECT_EQ(round_of(votes(Phase::epoch_prepare).back().header), 7);
  cluster.sent.clear();
  cluster.tick(2);
  EXPECT_THAT(cluster.between<RoundChange>(kVictim, kFirst), SizeIs(1));
  EXPECT_THAT(cluster.between<NewEpoch>(kVictim, kFirst), SizeIs(1));
}

TEST_F(Agreeing, OneReplicaFarAheadMovesNobody) {
  EXPECT_EQ(repeat(kLiar, change(UINT64_MAX)), 1);
  EXPECT_THAT(cluster.between<RoundChange>(kVictim, kFirst), IsEmpty());
  expect_the_closing_to_complete();
}

TEST_F(Agreeing, ASendersSecondEpochChangeIsNotChecked) {
  cluster.inject(kLiar, kVictim, change());
  EXPECT_EQ(repeat(kLiar, other_change()), 0);
  EXPECT_EQ(victim.rejected(Reject::duplicate_sender), kRepeats);
  expect_the_closing_to_complete();
}

TEST_F(Agreeing, AValueWithTwoEpochChangesOfOneSenderIsNotPrepared) {
  deliver_epoch_changes();
  NewEpoch twice = proposal(0);
  twice.value.epoch_changes[1] = digest_of(other_change());
  EXPECT_LE(repeat(kFirst, twice), kChecksMax);
  ASSERT_THAT(cluster.between<FetchEpochChange>(kVictim, kFirst), SizeIs(1));
  EXPECT_LE(repeat(kFirst, other_change()), kChecksMax);
  // The sender is now a suspect, and is rate-limited.
  std::erase(victim.rejects, Reject::over_limit);
  EXPECT_THAT(victim.rejects, ElementsAre(Reject::duplicate_sender));
  EXPECT_THAT(votes(Phase::epoch_prepare), IsEmpty());
  expect_the_closing_to_complete();
}

TEST_F(Agreeing, OnePreparePerRound) {
  deliver_epoch_changes();
  NewEpoch second = proposal(0);
  second.value.epoch_changes.insert(second.value.epoch_changes.begin(),
                                    digest_of(cluster.between<EpochChange>(kVictim, kFirst).at(0)));
  victim.inputs.emplace_back(Received{kFirst, proposal(0)});
  cluster.inject(kFirst, kVictim, second);
  EXPECT_EQ(repeat(kFirst, second), 0);
  EXPECT_EQ(victim.rejected(Reject::conflicting_proposal), kRepeats);
  EXPECT_THAT(votes(Phase::epoch_prepare), SizeIs(1));
}

TEST_F(Agreeing, ThePrepareAndTheCommitWaitForTheirRecords) {
  deliver_epoch_changes();
  victim.syncs = false;
  cluster.inject(kFirst, kVictim, proposal(0));
  EXPECT_THAT(votes(Phase::epoch_prepare), IsEmpty());
  cluster.sync(kVictim);
  ASSERT_THAT(votes(Phase::epoch_prepare), SizeIs(1));
  EXPECT_EQ(std::count(victim.journal.begin(), victim.journal.end(), Message(change())), 1);
  inject_votes(Phase::epoch_prepare, votes(Phase::epoch_prepare)[0].header);
  EXPECT_THAT(votes(Phase::epoch_commit), IsEmpty());
  cluster.sync(kVictim);
  EXPECT_THAT(votes(Phase::epoch_commit), SizeIs(1));
}

TEST_F(Agreeing, CommitVotesDecideButAreNeverAmplified) {
  deliver_epoch_changes();
  cluster.inject(kFirst, kVictim, proposal(0));
  inject_votes(Phase::epoch_commit, votes(Phase::epoch_prepare).at(0).header);
  EXPECT_EQ(victim.epoch(), Epoch{2});
  EXPECT_THAT(votes(Phase::epoch_commit), IsEmpty());
}

TEST_F(Agreeing, NoCommitInARoundThatWeLeft) {
  deliver_epoch_changes();
  cluster.inject(kFirst, kVictim, proposal(0));
  cluster.tick(10);
  ASSERT_FALSE(cluster.between<RoundChange>(kVictim, kFirst).empty());
  inject_votes(Phase::epoch_prepare, votes(Phase::epoch_prepare).at(0).header);
  EXPECT_THAT(votes(Phase::epoch_commit), IsEmpty());
}

TEST_F(Agreeing, VotesForFarRoundsAreNotKept) {
  const int before = checks();
  inject_votes(Phase::epoch_commit, closing_subject(kFirstEpoch, 2, {}, {}));
  EXPECT_EQ(victim.rejected(Reject::future_round), 3);
  EXPECT_EQ(checks(), before);
}

TEST_F(Agreeing, NoVoteInALaneAfterLeaving) {
  cluster.sent.clear();
  cluster.inject(kFirst, kVictim, cluster.batch(kFirst, 1));
  EXPECT_THAT(votes(Phase::prepare), IsEmpty());
}

TEST_F(Agreeing, ABurstOfForgedEpochChangesOrClosingsCostsFewChecks) {
  EXPECT_LE(burst(kLiar, kEpochChangeLies[0].make(*this)), kChecksMax);
  EXPECT_LE(burst(kSecond, kClosingLies[0].make(*this)), kChecksMax);
}

TEST_F(Agreeing, ABurstOfForgedRoundChangesOrProposalsCostsFewChecks) {
  EXPECT_LE(burst(kLiar, kRoundChangeLies[0].make(*this)), kChecksMax);
  NewEpoch forged = proposal(1);
  forge(forged.justification[2].signature);
  EXPECT_LE(burst(kSecond, forged), kChecksMax);
}

TEST_F(Agreeing, ABurstOfOneValidProposalCostsFewChecks) {
  EXPECT_LE(burst(kSecond, proposal(1)), kChecksMax);
}

TEST_F(Agreeing, EverHigherRoundChangesCostFewChecksBetweenTicks) {
  const int before = checks();
  for (std::uint64_t round = 1; round <= kRepeats; ++round)
    cluster.inject(kLiar, kVictim, change(round));
  EXPECT_LE(checks() - before, kChecksMax);
}

TEST_F(Agreeing, TheNextEpochsMessagesAreHeldWithinEachPeersLimit) {
  const EpochChangeRequest request{Epoch{2}};
  const Permit permit = std::make_shared<int>();
  // With more permits than this, the peer rate limiter would keep some of them.
  const Forward large{Epoch{2}, false, SharedBytes(Bytes(kMiB, 'x'))};
  cluster.step(kVictim, Received{kLiar, request});
  for (int i = 0; i < 20; ++i)
    cluster.step(kVictim, Received{kLiar, large, kMiB, i < 12 ? permit : Permit()});
  EXPECT_EQ(victim.rejected(Reject::over_limit), 12);
  EXPECT_EQ(permit.use_count(), 1);
  cluster.step(kVictim, Received{kSecond, request, kMiB});
  EXPECT_EQ(victim.rejected(Reject::over_limit), 12);
  expect_the_closing_to_complete();
  EXPECT_TRUE(cluster.between<EpochChangeRequest>(kVictim, kFirst).back() == request);
}

// A single backup, to which the test hands batches directly. Replica 0 is the primary.
struct Backup {
  explicit Backup(Settings settings) : cluster(std::move(settings)) { cluster.loses = everything; }

  bool prepares(ReplicaId leader, std::uint64_t index, const std::vector<std::uint64_t>& cut,
                bool filled = true) {
    std::vector<SharedBytes> bundles;
    if (filled)
      bundles.push_back(sign(cluster.members, {cluster.bucket_of(leader), index, {"a"}, index}));
    Cut indexes;
    for (const std::uint64_t each : cut) indexes.push_back(SlotIndex{each});
    cluster.sent.clear();
    cluster.inject(
        leader, kBackup,
        make_batch(cluster.members, {kFirstEpoch, leader, SlotIndex{index}}, bundles, indexes));
    return !cluster.between<Vote>(kBackup, leader).empty();
  }

  HandCluster cluster;
  const std::vector<Reject>& rejects = cluster[kBackup].rejects;
};

constexpr ReplicaId kPrimary{0};

TEST(Mandate, EndsAtTheQuota) {
  Backup backup({.quota_min = 2});
  EXPECT_FALSE(backup.prepares(kLeader, 3, {}));
  EXPECT_TRUE(backup.prepares(kLeader, 2, {}));
  EXPECT_THAT(backup.rejects, ElementsAre(Reject::over_quota));
}

TEST(Mandate, OfThePrimaryCountsOnlySlotsWithRequests) {
  Backup backup({.order = Order::total, .quota_min = 1});
  EXPECT_TRUE(backup.prepares(kPrimary, 1, {0, 0, 0, 0}, false));
  EXPECT_TRUE(backup.prepares(kPrimary, 2, {0, 0, 0, 0}));
  EXPECT_TRUE(backup.prepares(kPrimary, 3, {0, 0, 0, 0}, false));
  EXPECT_FALSE(backup.prepares(kPrimary, 4, {0, 0, 0, 0}));
  EXPECT_THAT(backup.rejects, ElementsAre(Reject::over_quota));
}

TEST(Mandate, AllowsNoNullBatch) {
  Backup backup({});
  EXPECT_FALSE(backup.prepares(kLeader, 1, {}, false));
  EXPECT_THAT(backup.rejects, ElementsAre(Reject::malformed));
}

TEST(Cuts, AreThePrimarysInTotalOrderAndCoverEachOtherLane) {
  Backup total({.order = Order::total});
  EXPECT_FALSE(total.prepares(kLeader, 1, {0, 0, 0, 0}));
  EXPECT_FALSE(total.prepares(kPrimary, 1, {}));
  EXPECT_FALSE(total.prepares(kPrimary, 1, {0, 0, 0, 0, 0}));
  EXPECT_FALSE(total.prepares(kPrimary, 2, {1, 0, 0, 0}));
  EXPECT_THAT(total.rejects, testing::AllOf(SizeIs(4), Each(Reject::bad_cut)));
  Backup partitioned({});
  EXPECT_FALSE(partitioned.prepares(kPrimary, 1, {0, 0, 0, 0}));
  EXPECT_THAT(partitioned.rejects, ElementsAre(Reject::bad_cut));
}

TEST(Cuts, ArePreparedOnlyOnceTheirSlotsAreSeenCommitted) {
  Backup backup({.order = Order::total});
  HandCluster& cluster = backup.cluster;
  EXPECT_FALSE(backup.prepares(kPrimary, 1, {0, 1, 0, 0}));
  const Batch covered = cluster.batch(kLeader, 1);
  cluster.inject(kLeader, kBackup, covered);
  for (const Phase phase : {Phase::prepare, Phase::commit}) {
    EXPECT_THAT(cluster.between<Vote>(kBackup, kPrimary), IsEmpty());
    cluster.inject(kLeader, kBackup,
                   certify(cluster.members, cluster.dealing, phase, covered.header));
  }
  EXPECT_THAT(cluster.between<Vote>(kBackup, kPrimary), SizeIs(1));
  EXPECT_THAT(backup.rejects, IsEmpty());
}

}  // namespace
}  // namespace fnf
