#include <set>

#include "client/caller.h"

namespace fnf {
namespace {

TEST(ClientReplies, NeedOneMoreThanTheFaultyReplicas) {
  for (const std::uint8_t replicas : ByteArray<3>{4, 6, 7}) {
    Caller caller({}, replicas, replicas);
    caller.send("a");
    for (std::uint32_t id = 0; id < replicas; ++id) {
      caller.answer({id}, caller.run(0, {"yes"}));
      EXPECT_EQ(caller.results.size(), id >= faults_max(replicas) ? 1U : 0U);
    }
    EXPECT_THAT(caller.replies(), ElementsAre("yes"));
  }
}

TEST(ClientThatEnds, ReleasesLargeRepliesAndNoOthers) {
  for (const std::size_t size : {std::size_t{10}, 10 * kKiB}) {
    Caller caller;
    caller.send("a");
    caller.answer({0, 1}, caller.run(0, {Bytes(size, 'r')}));
    caller.core.close();
    caller.core.release();
    if (size == 10) {
      EXPECT_THAT(caller.step(), IsEmpty());
    } else {
      EXPECT_THAT(caller.step(), ElementsAre(bundle(1, "-", 1)));
      EXPECT_TRUE(caller.core.releasing());
      caller.answer({0, 1}, caller.run(1, {""}, false, ResultKind::withdrawn));
    }
    EXPECT_FALSE(caller.core.releasing());
    EXPECT_THAT(caller.results, SizeIs(1));
  }
}

TEST(ClientReplies, CountOncePerReplica) {
  Caller caller;
  caller.send("a");
  caller.answer({3, 3}, caller.run(0, {"lie"}));
  caller.connect(ReplicaId{3});
  caller.answer({3}, caller.run(0, {"lie"}));
  caller.answer({0, 0}, caller.run(0, {"truth"}));
  EXPECT_THAT(caller.results, IsEmpty());
  caller.answer({1}, caller.run(0, {"truth"}));
  EXPECT_THAT(caller.replies(), ElementsAre("truth"));
}

TEST(ClientReplies, MatchOnlyIfEverythingDoes) {
  Caller caller({}, 7, 7);
  caller.send("a");
  const fnf::Run truth = caller.run(0, {"yes"});
  caller.answer({0, 1}, truth);
  std::vector<fnf::Run> lies{caller.run(0, {"yes"}, true),
                             caller.run(0, {"yes"}, false, ResultKind::failed), truth, truth};
  lies[2].expiry = Epoch{0};
  lies[3].bucket = kTwo;
  for (std::uint32_t i = 0; i < lies.size(); ++i) caller.answer({2 + i}, lies[i]);
  EXPECT_THAT(caller.results, IsEmpty());
  caller.answer({6}, truth);
  EXPECT_THAT(caller.replies(), ElementsAre("yes"));
}

TEST(ClientReplies, OneLiarsFloodCrowdsOutNobody) {
  Caller caller;
  for (int i = 0; i < 8; ++i) caller.submit("a");
  caller.step();
  for (std::uint64_t first = 0; first < 10; ++first) {
    caller.answer({3}, caller.run(first, {Bytes(kMiB, 'x')}));
  }
  caller.core.on_frame({}, ReplicaId{3}, "junk");
  caller.answer({0, 1}, caller.run(0, std::vector<Bytes>(8, Bytes(100 * kKiB, 'y'))));
  EXPECT_THAT(caller.results, SizeIs(8));
}

TEST(ClientReplies, AreDeliveredInOrder) {
  Caller caller;
  EXPECT_THAT(caller.send("a"), ElementsAre(bundle(0, "a")));
  EXPECT_THAT(caller.send("b"), ElementsAre(bundle(1, "b")));
  caller.answer({0, 1}, caller.run(1, {"second"}));
  EXPECT_THAT(caller.results, IsEmpty());
  caller.answer({2, 3}, caller.run(0, {"first"}));
  EXPECT_THAT(caller.replies(), ElementsAre("first", "second"));
  EXPECT_THAT(caller.send("c"), ElementsAre(bundle(2, "c", 2)));
}

TEST(ClientReplies, CarryTheApplicationsFailure) {
  Caller caller;
  caller.send("a");
  caller.answer({0, 1}, caller.run(0, {"it threw"}, false, ResultKind::failed));
  EXPECT_THAT(caller.results, ElementsAre(ended(Outcome::failed, "it threw")));
}

TEST(ClientReplies, ThatAreHeldBackGetAnAcknowledgementAtOnce) {
  Caller caller;
  caller.submit("a");
  caller.send("b");
  caller.send("c");
  EXPECT_THAT(caller.answer({0, 1}, caller.run(0, {"large"}, true)),
              ElementsAre(bundle(1, "bc", 1)));
  caller.answer({0, 1}, caller.run(1, {"B", "C"}));
  EXPECT_THAT(caller.replies(), ElementsAre("large", "B", "C"));
}

TEST(ClientRequests, StayInsideEachBucketsWindow) {
  Caller caller({.client_window = 3});
  for (const char* text : {"a", "b", "c", "d", "e"}) caller.submit(text);
  EXPECT_THAT(caller.step(), ElementsAre(bundle(0, "abc")));
  EXPECT_THAT(caller.send("x", kTwo), ElementsAre(bundle(0, "x")));
  EXPECT_THAT(caller.answer({0, 1}, caller.run(0, {"A"})), ElementsAre(bundle(3, "d", 1)));
}

TEST(ClientRequests, ShareABundleWhileEarlierOnesAreUnanswered) {
  Caller caller;
  caller.send("a");
  caller.send("b");
  EXPECT_THAT(caller.send("c"), IsEmpty());
  EXPECT_THAT(caller.send("d"), IsEmpty());
  EXPECT_THAT(caller.answer({0, 1}, caller.run(0, {"A"})), ElementsAre(bundle(2, "cd", 1)));
}

TEST(ClientRequests, DoNotWaitForEarlierOnesIfTheyAreMany) {
  const auto sent_with = [](std::uint8_t replicas, int under_way) {
    Caller caller({}, replicas, replicas);
    for (int i = 1; i < under_way; ++i) caller.submit("a");
    caller.step();
    caller.send("b");
    int count = 1;
    while (caller.send("c").empty() && count < 1000) ++count;
    return count;
  };
  EXPECT_EQ(sent_with(4, 2), 8);
  EXPECT_EQ(sent_with(4, 800), 100);
  EXPECT_EQ(sent_with(16, 2), 128);
}

TEST(ClientRequests, ForManyBucketsShareOneSignatureAndGoToTheirLeaders) {
  Caller caller;
  for (std::uint32_t id = 0; id < caller.members.buckets(); ++id) caller.submit("a", BucketId{id});
  const std::vector<Seen> sent = caller.step();
  EXPECT_EQ(sent.size(), caller.members.buckets());
  EXPECT_EQ(caller.signatures.signed_count, 1);
  for (const Seen& seen : sent) {
    EXPECT_EQ(seen.to, caller.leader(seen.head.session.bucket));
    EXPECT_FALSE(seen.broadcast);
  }
}

TEST(ClientRequests, AreSplitToFitBatches) {
  Caller caller({.batch_requests_max = 2, .batch_bytes_max = kKiB});
  const Bytes large(kKiB, 'x');
  for (const char* text : {"a", "b", "c", large.c_str()}) caller.submit(text);
  EXPECT_THAT(caller.step(), ElementsAre(bundle(0, "ab"), bundle(2, "c"), bundle(3, large)));
}

TEST(ClientRequests, OverTheLimitOrUnroutableEndAtOnceAndUseNoNumber) {
  Caller caller;
  const std::size_t limit = caller.members.settings.request_bytes_max;
  caller.submit_raw(Bytes(1, TestApplication::kUnroutable));
  EXPECT_THAT(caller.send(Bytes(limit, 'x')), IsEmpty());
  EXPECT_THAT(caller.results,
              ElementsAre(ended(Outcome::not_executed, "no partition"),
                          ended(Outcome::not_executed, "is " + std::to_string(limit))));
  const std::vector<Seen> sent = caller.send(Bytes(limit - 1, 'x'));
  ASSERT_THAT(sent, SizeIs(1));
  EXPECT_EQ(sent[0].head.first, 0U);
}

TEST(ClientRetries, GoToEveryoneUntilThereIsAnAnswer) {
  Caller caller;
  caller.send("a");
  EXPECT_THAT(caller.step(caller.retry_interval - 1ms), IsEmpty());
  for (const Duration wait : {Duration(1ms), caller.retry_interval}) {
    std::set<ReplicaId> reached;
    for (const Seen& seen : caller.step(wait)) {
      EXPECT_THAT(seen, bundle(0, "a"));
      if (seen.broadcast) reached.insert(seen.to);
    }
    EXPECT_THAT(reached, SizeIs(4));
  }
  caller.answer({0, 1}, caller.run(0, {"A"}));
  EXPECT_THAT(caller.step(caller.retry_interval), IsEmpty());
}

TEST(ClientRetries, WaitForSlowAnswersThatComeInBursts) {
  Caller caller({.batch_requests_max = 1});
  constexpr std::uint64_t kBurst = 30;
  for (std::uint64_t i = 0; i < kBurst; ++i) caller.submit("a");
  caller.step();
  caller.step(400ms);
  for (std::uint64_t i = 0; i < kBurst; ++i) caller.answer({0, 1}, caller.run(i, {"A"}));
  caller.send("b");
  EXPECT_THAT(caller.step(750ms), IsEmpty());
  EXPECT_THAT(caller.step(50ms), SizeIs(4));
}

TEST(ClientRetries, StartAtTheFirstUnansweredNumber) {
  Caller caller;
  caller.submit("a");
  caller.send("b");
  caller.answer({0, 1}, caller.run(0, {"A"}));
  EXPECT_THAT(caller.step(caller.retry_interval),
              testing::AllOf(testing::Not(IsEmpty()), testing::Each(bundle(1, "b", 1))));
}

TEST(ClientRetries, FollowALeadersReconnection) {
  Caller caller;
  caller.send("a");
  caller.core.on_disconnected(caller.leader(), "reset");
  EXPECT_THAT(caller.step(), IsEmpty());
  caller.connect(caller.leader());
  EXPECT_THAT(caller.step(), ElementsAre(bundle(0, "a")));
}

TEST(ClientRetries, RepeatAnUnansweredHello) {
  Caller caller({}, 0);
  caller.step();
  caller.core.on_connected(ReplicaId{0});
  caller.step();
  caller.step(caller.retry_interval);
  caller.tell(ReplicaId{0}, EpochNotice{});
  caller.step(caller.retry_interval);
  EXPECT_EQ(caller.hellos, 2);
}

TEST(ClientDeadlines, WithoutAQuorumNothingLeavesSoNothingExecuted) {
  Caller caller({}, 2);
  EXPECT_THAT(caller.send("a", kOne, 100ms), IsEmpty());
  caller.submit("b");
  caller.step(99ms);
  EXPECT_THAT(caller.results, IsEmpty());
  caller.step(1ms);
  EXPECT_THAT(caller.results, ElementsAre(ended(Outcome::not_executed, "2 of 4 replicas")));
  caller.connect(ReplicaId{2});
  caller.connect(ReplicaId{3});
  EXPECT_THAT(caller.step(), ElementsAre(bundle(0, "b")));
}

TEST(ClientDeadlines, WhatLeftIsUnknownAndWhatWaitedDidNotExecute) {
  Caller caller({.client_window = 1});
  caller.send("a", kOne, 100ms);
  caller.send("b", kOne, 100ms);
  caller.submit("c");
  caller.step(100ms);
  EXPECT_THAT(caller.results, ElementsAre(ended(Outcome::unknown, "may have executed"),
                                          ended(Outcome::not_executed, "did not execute")));
  EXPECT_THAT(caller.answer({0, 1}, caller.run(0, {"late"})), ElementsAre(bundle(1, "c", 1)));
  EXPECT_THAT(caller.results, SizeIs(2));
}

TEST(ClientDeadlines, AnAbandonedRequestIsRetriedAsWithdrawn) {
  Caller caller;
  caller.submit("a", kOne, 100ms);
  caller.send("b");
  caller.step(100ms);
  EXPECT_THAT(caller.step(caller.retry_interval),
              testing::AllOf(testing::Not(IsEmpty()), testing::Each(bundle(0, "-b"))));
  caller.answer({0, 1}, caller.run(0, {"", "B"}));
  EXPECT_THAT(caller.replies(), ElementsAre("not ok", "B"));
}

TEST(ClientDeadlines, DoNotEachSendTheWholeWindowAgain) {
  Caller caller;
  for (int i = 1; i <= 100; ++i) caller.submit("a", kOne, i * 1ms);
  caller.step();
  std::size_t sent_again = 0;
  for (int i = 0; i < 100; ++i) {
    for (const Seen& seen : caller.step(1ms)) sent_again += seen.head.count;
  }
  EXPECT_LE(sent_again, 200U);
}

TEST(ClientClosing, EndsEveryCallOnce) {
  Caller caller;
  caller.send("a");
  caller.submit("b");
  caller.core.close();
  caller.core.close();
  caller.step();
  EXPECT_THAT(caller.results, ElementsAre(ended(Outcome::unknown, "closed"),
                                          ended(Outcome::not_executed, "closed")));
}

TEST(ClientRefusals, CountOnlyFromOneMoreThanTheFaultyReplicas) {
  Caller caller({}, 0);
  caller.submit("a");
  caller.tell(ReplicaId{0}, Refusal{"unknown key"});
  caller.tell(ReplicaId{0}, Refusal{"unknown key"});
  caller.step();
  EXPECT_THAT(caller.results, IsEmpty());
  caller.core.on_disconnected(ReplicaId{0}, "closed");
  caller.tell(ReplicaId{1}, Refusal{"unknown key"});
  caller.step();
  EXPECT_THAT(caller.results, ElementsAre(ended(Outcome::not_executed, "unknown key")));

  for (std::uint32_t id = 0; id < 4; ++id) caller.connect(ReplicaId{id});
  EXPECT_THAT(caller.send("b"), ElementsAre(bundle(0, "b")));
}

auto sent_to(ReplicaId leader, std::uint64_t epoch) {
  return testing::ResultOf(
      [](const Seen& seen) { return std::tuple(seen.to, raw(seen.epoch), seen.broadcast); },
      std::tuple(leader, epoch, false));
}

TEST(ClientEpochs, UnansweredBundlesGoToTheNewLeaderAtOnceAndInOrder) {
  Caller caller;
  caller.send("a");
  caller.send("b");
  EXPECT_THAT(caller.announce({0, 0}, caller.notice(2)), IsEmpty());
  const std::vector<Seen> repeats = caller.announce({1}, caller.notice(2));
  EXPECT_THAT(repeats, ElementsAre(bundle(0, "a"), bundle(1, "b")));
  EXPECT_THAT(repeats, testing::Each(sent_to(ReplicaId{3}, 2)));
  EXPECT_THAT(caller.announce({2, 3}, caller.notice(2)), IsEmpty());
  EXPECT_EQ(caller.certificates.verify_calls, 1);
}

TEST(ClientEpochs, ANewClientStartsInTheLatestProvenEpochAndNeverGoesBack) {
  Caller caller;
  caller.announce({2}, caller.notice(9));
  caller.announce({0, 1}, caller.notice(8, ReplicaId{2}));
  EXPECT_THAT(caller.send("a"), ElementsAre(sent_to(ReplicaId{3}, 9)));
}

TEST(ClientEpochs, AForgedNoticeIsIgnoredAndCheckedOnce) {
  std::vector<void (*)(EpochCertificate&)> forgeries{
      [](EpochCertificate& proof) { proof.configuration.owners.clear(); },
      [](EpochCertificate& proof) { proof.commit.signature.clear(); },
      [](EpochCertificate& proof) { ++proof.commit.header.slot.index; }};
  for (const auto& forge : forgeries) {
    Caller caller;
    EpochNotice forged = caller.notice(9, ReplicaId{2});
    forge(*forged.certificate);
    for (int i = 0; i < 100; ++i) caller.announce({2}, forged);
    EXPECT_LE(caller.certificates.verify_calls, 1);
    EXPECT_THAT(caller.send("a"), ElementsAre(sent_to(caller.leader(), 1)));
    EXPECT_THAT(caller.announce({0, 1}, caller.notice(2)), ElementsAre(sent_to(ReplicaId{3}, 2)));
  }
}

TEST(ClientSessions, AreDrainedBeforeTheyAreRenewed) {
  Caller caller({.session_epochs = 4});
  EXPECT_EQ(caller.send("a").at(0).head.session.expiry, Epoch{5});
  EXPECT_THAT(caller.announce({0, 1}, caller.notice(4)), ElementsAre(bundle(0, "a")));
  EXPECT_THAT(caller.send("b"), IsEmpty());
  const fnf::Run old = caller.run(0, {"A"});
  const std::vector<Seen> renewed = caller.answer({0, 1}, old);
  ASSERT_THAT(renewed, ElementsAre(bundle(0, "b")));
  EXPECT_EQ(renewed[0].head.session.expiry, Epoch{8});
  caller.answer({2, 3}, old);
  caller.answer({0, 1}, caller.run(0, {"B"}));
  EXPECT_THAT(caller.replies(), ElementsAre("A", "B"));
}

TEST(ClientSessions, ARequestOpenAtExpiryIsUnknownAndNeverSentAgain) {
  Caller caller({.session_epochs = 4});
  caller.send("a");
  EXPECT_THAT(caller.announce({0, 1}, caller.notice(5)), ElementsAre(bundle(0, "a")));
  caller.send("b");
  EXPECT_THAT(caller.results, IsEmpty());
  EXPECT_THAT(caller.announce({0, 1}, caller.notice(6)), ElementsAre(bundle(0, "b")));
  EXPECT_THAT(caller.results, ElementsAre(ended(Outcome::unknown, "session expired")));
  EXPECT_THAT(caller.step(caller.retry_interval),
              testing::AllOf(SizeIs(4), testing::Each(bundle(0, "b"))));
}

}  // namespace
}  // namespace fnf
