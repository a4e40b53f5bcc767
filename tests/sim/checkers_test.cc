// Each checker is fed a good history, which it must accept, and then one wrong step.
#include <gmock/gmock.h>

#include "sim/agreement_checker.h"
#include "sim/amnesia_checker.h"
#include "sim/conduct_checker.h"
#include "sim/double_vote_checker.h"
#include "sim/durability_checker.h"
#include "sim/exactly_once_checker.h"
#include "sim/fingerprint.h"
#include "sim/liveness_checker.h"
#include "sim/pruning_checker.h"
#include "sim/versions_checker.h"

namespace fnf::sim {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr ReplicaId kLeader{0};
constexpr ReplicaId kBackup{1};
constexpr Slot kSlot{kFirstEpoch, kLeader, SlotIndex{1}};
constexpr Header kHeader{kSlot, 1, 1, Digest{1}};
constexpr Header kRival{kSlot, 1, 1, Digest{2}};

auto only(const char* words) { return ElementsAre(HasSubstr(words)); }

TEST(AgreementChecker, CatchesTwoDigestsForOneSlot) {
  AgreementChecker checker(Order::partitioned);
  checker.on_event(kLeader, {EventKind::committed, kSlot, kHeader.digest});
  checker.on_event(kBackup, {EventKind::committed, kSlot, kHeader.digest});
  EXPECT_THAT(checker.violations(), IsEmpty());
  checker.on_event(ReplicaId{2}, {EventKind::committed, kSlot, kRival.digest});
  EXPECT_THAT(checker.violations(), only("replica 2 has committed 1/0/1"));
}

TEST(VersionsChecker, CatchesARiseThatOneReplicaNeverOfferedAndAFall) {
  const auto opening = [](std::uint64_t epoch, const Versions& versions) {
    return Closing{.certificate = {.configuration = {.epoch = Epoch{epoch}, .versions = versions}}};
  };
  for (const auto& [wrong, words] : {std::pair{Versions{2, 2}, "which replica 1 never offered"},
                                     {Versions{1, 1}, "less than an earlier one"}}) {
    VersionsChecker checker({}, {kLeader, kBackup});
    checker.on_sent(kLeader, kBackup, Heartbeat{.offer = Versions{2, 2}});
    checker.on_sent(kBackup, kLeader, Heartbeat{.offer = Versions{2, 1}});
    checker.on_durable(kLeader, opening(2, {2, 1}));
    EXPECT_THAT(checker.violations(), IsEmpty());
    checker.on_durable(kLeader, opening(3, wrong));
    EXPECT_THAT(checker.violations(), only(words));
  }
}

TEST(AgreementChecker, CatchesAnotherRequestOrResult) {
  for (const Execution& wrong : {Execution{8, 0, 1, false, 5}, Execution{7, 0, 1, false, 6}}) {
    AgreementChecker checker(Order::partitioned);
    checker.on_executed(kLeader, {7, 0, 1, false, 5});
    checker.on_executed(kBackup, wrong);
    EXPECT_THAT(checker.violations(), only("where another ran request 7"));
  }
}

TEST(AgreementChecker, LetsBucketsInterleaveInPartitionedOrderOnly) {
  for (const Order order : {Order::partitioned, Order::total}) {
    AgreementChecker checker(order);
    checker.on_executed(kLeader, {7, 0, 1});
    checker.on_executed(kBackup, {8, 1, 1});
    EXPECT_EQ(checker.violations().size(), order == Order::total ? 1U : 0U);
  }
}

TEST(AgreementChecker, CatchesAFailedWriteThatWasKept) {
  AgreementChecker checker(Order::partitioned);
  checker.on_executed(kLeader, {0, 0, 1, true});
  checker.on_executed(kLeader, {1, 0, 1, true});
  EXPECT_THAT(checker.violations(), IsEmpty());
  checker.on_executed(kLeader, {2, 0, 2, false});
  EXPECT_THAT(checker.violations(), only("when the counter stood at 0"));
}

TEST(AgreementChecker, WantsTheEpochsFirstRequestAfterAnInstall) {
  const std::vector<Execution> history{
      {0, 0, 1, false, 5, Epoch{1}}, {1, 0, 2, false, 5, Epoch{2}}, {2, 0, 3, false, 5, Epoch{2}}};
  for (std::size_t next = 0; next < history.size(); ++next) {
    AgreementChecker checker(Order::partitioned);
    for (const Execution& execution : history) checker.on_executed(kLeader, execution);
    checker.on_restart(kBackup);
    checker.on_event(kBackup, {EventKind::state_installed, {Epoch{2}}});
    checker.on_executed(kBackup, history[next]);
    EXPECT_EQ(checker.violations().empty(), next == 1) << next;
  }
}

TEST(AgreementChecker, WantsTheFirstRequestAfterAWipe) {
  AgreementChecker checker(Order::partitioned);
  checker.on_executed(kLeader, {0, 0, 1});
  checker.on_executed(kLeader, {1, 0, 2});
  checker.on_restart(kLeader);
  checker.on_lost(kLeader, Loss::everything);
  checker.on_executed(kLeader, {1, 0, 2});
  EXPECT_THAT(checker.violations(), only("where another ran request 0"));
}

TEST(AgreementChecker, CatchesOtherContentsAtABoundary) {
  AgreementChecker checker(Order::total);
  checker.on_boundary(kLeader, Epoch{2}, 7);
  checker.on_boundary(kBackup, Epoch{3}, 8);
  EXPECT_THAT(checker.violations(), IsEmpty());
  checker.on_boundary(kBackup, Epoch{2}, 8);
  EXPECT_THAT(checker.violations(), only("replica 1 begins epoch 2 with other contents"));
}

class ExactlyOnce : public testing::Test {
 protected:
  ExactlyOnce() {
    for (RequestId request = 0; request < 3; ++request) checker.on_submitted({request});
    run(kLeader, 1);
    run(kBackup, 1);
  }

  void run(ReplicaId replica, RequestId request) {
    checker.on_executed(replica, {request, 0, 1, false, fingerprint("reply")});
  }

  ExactlyOnceChecker checker;
};

TEST_F(ExactlyOnce, AcceptsTrueAnswers) {
  checker.on_answered({0}, {Outcome::not_executed});
  checker.on_answered({1}, {Outcome::executed, "reply"});
  checker.on_answered({2}, {Outcome::unknown});
  run(kLeader, 2);
  EXPECT_THAT(checker.violations(), IsEmpty());
}

TEST_F(ExactlyOnce, CatchesARepeat) {
  run(kBackup, 1);
  EXPECT_THAT(checker.violations(), only("request 1 ran twice or out of order on replica 1"));
}

TEST_F(ExactlyOnce, CatchesARepeatOfWhatASnapshotHolds) {
  checker.on_event(ReplicaId{2}, {EventKind::state_installed, {Epoch{2}}});
  run(ReplicaId{2}, 1);
  EXPECT_THAT(checker.violations(), only("request 1 ran twice or out of order on replica 2"));
}

TEST_F(ExactlyOnce, CatchesASwap) {
  run(kBackup, 0);
  EXPECT_THAT(checker.violations(), only("request 0 ran twice or out of order"));
}

TEST_F(ExactlyOnce, CatchesAnInventedRequest) {
  run(kBackup, 3);
  EXPECT_THAT(checker.violations(), only("never submitted"));
}

TEST_F(ExactlyOnce, CatchesAFalseNotExecuted) {
  checker.on_answered({1}, {Outcome::not_executed});
  checker.on_answered({2}, {Outcome::not_executed});
  run(kLeader, 2);
  EXPECT_THAT(checker.violations(), ElementsAre(HasSubstr("after it ran"), HasSubstr("ran after")));
}

TEST_F(ExactlyOnce, CatchesAFalseAcknowledgement) {
  checker.on_answered({2}, {Outcome::executed, "reply"});
  EXPECT_THAT(checker.violations(), only("has not run"));
}

TEST_F(ExactlyOnce, CatchesAnotherReply) {
  checker.on_answered({1}, {Outcome::executed, "other"});
  EXPECT_THAT(checker.violations(), only("another reply"));
}

TEST_F(ExactlyOnce, CatchesASecondAnswer) {
  checker.on_answered({1}, {Outcome::unknown});
  checker.on_answered({1}, {Outcome::executed, "reply"});
  EXPECT_THAT(checker.violations(), only("answered twice"));
}

TEST(DoubleVoteChecker, CatchesTwoVotesInOnePhase) {
  DoubleVoteChecker checker;
  checker.on_sent(kBackup, kLeader, Vote{Phase::prepare, kHeader});
  checker.on_sent(kBackup, kLeader, Vote{Phase::prepare, kHeader});
  checker.on_sent(kBackup, kLeader, Vote{Phase::commit, kRival});
  EXPECT_THAT(checker.violations(), IsEmpty());
  checker.on_sent(kBackup, kLeader, Vote{Phase::prepare, kRival});
  EXPECT_THAT(checker.violations(), only("replica 1 contradicted itself with prepare vote"));
}

TEST(DoubleVoteChecker, CatchesTwoProposals) {
  DoubleVoteChecker checker;
  checker.on_sent(kLeader, kBackup, Batch{kHeader});
  checker.on_sent(kLeader, ReplicaId{2}, Batch{kRival});
  EXPECT_THAT(checker.violations(), only("replica 0 contradicted itself with batch"));
}

TEST(DurabilityChecker, WantsEachRecordBeforeItsMessage) {
  const std::vector<std::pair<Message, Message>> record_and_message{
      {Batch{kHeader}, Vote{Phase::prepare, kHeader}},
      {Batch{kRival}, Batch{kRival}},
      {Certificate{Phase::prepare, kHeader}, Vote{Phase::commit, kHeader}},
      {Certificate{Phase::commit, kHeader}, Vote{Phase::checkpoint, {kSlot}}}};
  DurabilityChecker checker;
  std::size_t early = 0;
  for (const auto& [record, message] : record_and_message) {
    checker.on_durable(kBackup, record);
    checker.on_sent(kLeader, kBackup, message);
    EXPECT_EQ(checker.violations().size(), ++early);
    checker.on_durable(kLeader, record);
    checker.on_sent(kLeader, kBackup, message);
    EXPECT_EQ(checker.violations().size(), early);
  }
}

TEST(DurabilityChecker, ForgetsWhatRecoveryDoesNotFind) {
  DurabilityChecker checker;
  checker.on_durable(kBackup, Batch{kHeader});
  checker.on_restart(kBackup);
  checker.on_sent(kBackup, kLeader, Vote{Phase::prepare, kHeader});
  EXPECT_THAT(checker.violations(), only("before its record was synced"));
}

TEST(AmnesiaChecker, AllowsVotesOnlyOnceTrustedAndInLaterEpochs) {
  const Vote old{Phase::prepare, kHeader};
  const Vote later{Phase::prepare, {{Epoch{2}, kLeader, SlotIndex{1}}}};
  AmnesiaChecker checker;
  checker.on_sent(kBackup, kLeader, old);
  checker.on_lost(kBackup, Loss::journal);
  checker.on_started(kBackup, true, kFirstEpoch);
  checker.on_event(kBackup, {EventKind::rejoined, {Epoch{2}}});
  checker.on_sent(kBackup, kLeader, later);
  checker.on_trusted(kBackup);
  checker.on_sent(kBackup, kLeader, later);
  checker.on_sent(kBackup, kLeader, old);
  EXPECT_THAT(checker.violations(),
              ElementsAre(HasSubstr("and yet sent"), HasSubstr("an epoch that it has forgotten")));
}

TEST(AmnesiaChecker, CatchesAJournalThatAPowerCutLost) {
  AmnesiaChecker checker;
  checker.on_started(kBackup, true, kFirstEpoch);
  EXPECT_THAT(checker.violations(), only("gave up a sound journal"));
}

TEST(PruningChecker, CatchesASegmentThatStays) {
  for (const bool prunes : {true, false}) {
    PruningChecker checker(200);
    for (std::uint64_t epoch = 1; epoch < 12; ++epoch) {
      checker.on_durable(kBackup, Closing{Epoch{epoch}});
      checker.on_event(kBackup, {EventKind::epoch_entered, {Epoch{epoch + 1}}});
      checker.on_boundary(kBackup, Epoch{epoch + 1}, 0);
      for (int beat = 0; beat < 3; ++beat) checker.on_sent(kBackup, kLeader, Heartbeat{});
      const std::uint64_t end = 100 * epoch;
      checker.on_journal(kBackup, {prunes && end > 400 ? end - 300 : 100, end - 100, end});
    }
    EXPECT_EQ(checker.violations().empty(), prunes);
  }
}

TEST(ConductChecker, CatchesAnAccusation) {
  ConductChecker checker;
  checker.on_event(kLeader, {EventKind::results_differ, kSlot});
  checker.on_event(kLeader, {EventKind::donor_lied, kSlot});
  EXPECT_THAT(checker.violations(),
              ElementsAre(HasSubstr("results_differ"), HasSubstr("donor_lied")));
}

TEST(ConductChecker, CatchesAHaltThatNoFaultExplains) {
  ConductChecker checker;
  checker.on_halted(kLeader, "no space", true);
  checker.on_halted(kBackup, "lost its replies", false);
  EXPECT_THAT(checker.violations(), only("replica 1 halted: lost its replies"));
}

TEST(LivenessChecker, CountsOnlyNewRequestsThatExecuted) {
  LivenessChecker checker;
  checker.on_submitted({0, 0, 1});
  checker.begin(1, 2);
  checker.on_answered({0, 0, 1}, {Outcome::executed});
  checker.on_answered({1, 0, 1}, {Outcome::unknown});
  checker.on_answered({2, 0, 0}, {Outcome::executed});
  checker.judge({}, "1 s");
  EXPECT_THAT(checker.violations(), only("client 0's in bucket 1"));
}

TEST(LivenessChecker, CatchesAReplicaThatStaysBehind) {
  std::vector<ReplicaStatus> healthy(3, {.state_digest = "aa"});
  LivenessChecker checker;
  checker.judge(healthy, "1 s");
  EXPECT_THAT(checker.violations(), IsEmpty());
  healthy[2].state_digest = "bb";
  checker.judge(healthy, "1 s");
  EXPECT_THAT(checker.violations(), only("did not reach one state"));
}

}  // namespace
}  // namespace fnf::sim
