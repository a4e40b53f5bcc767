#include "client/caller.h"

namespace fnf {
namespace {

using AnswerKind = ReadAnswer::Kind;

Bytes packed(const std::vector<Bytes>& items) {
  Bytes bytes;
  for (const Bytes& item : items) ByteWriter(bytes).sized(item);
  return bytes;
}

struct ClientReads : testing::Test {
  Caller caller{{}, 4, 4, kLevel2};
  const Duration wait = caller.members.timeouts().read_wait;

  std::vector<Read>& asked(std::uint32_t replica = 0) { return caller.reads[ReplicaId{replica}]; }

  std::vector<Seen> answer(const std::vector<std::uint32_t>& replicas, std::uint64_t id,
                           AnswerKind kind, const Bytes& body = {}) {
    for (const std::uint32_t replica : replicas)
      caller.tell(ReplicaId{replica}, ReadAnswers{{{id, kind, body}}});
    return caller.step();
  }

  // Answers the latest read.
  std::vector<Seen> say(const std::vector<std::uint32_t>& replicas,
                        const std::vector<Bytes>& replies) {
    return answer(replicas, asked().back().id, AnswerKind::replies, packed(replies));
  }

  void find_too_large(std::uint64_t id, std::size_t bytes) {
    Bytes size;
    ByteWriter(size).varint(bytes);
    answer({0, 1, 2}, id, AnswerKind::too_large, size);
  }

  // The replica that was asked for the bytes of the latest read, and then the others.
  std::vector<std::uint32_t> source_first() {
    std::vector<std::uint32_t> replicas{0, 1, 2, 3};
    std::ranges::stable_sort(replicas, {}, [&](std::uint32_t id) { return asked(id).back().form; });
    EXPECT_EQ(asked(replicas[0]).back().form, Read::Form::large);
    EXPECT_EQ(asked(replicas[1]).back().form, Read::Form::digest);
    return replicas;
  }

  std::vector<Seen> send(ByteView text, ReadOrder order) {
    caller.submit_call({.request = request_for(kOne, text), .read_order = order});
    return caller.step();
  }
};

TEST_F(ClientReads, NeedAQuorumOfEqualAnswersFromDifferentReplicas) {
  EXPECT_THAT(caller.send("?a"), IsEmpty());
  EXPECT_EQ(caller.signatures.signed_count, 0);
  say({0, 1, 1}, {"new"});
  say({2}, {"old"});
  say({2}, {"new"});
  EXPECT_THAT(caller.results, IsEmpty());
  EXPECT_THAT(say({3}, {"new"}), IsEmpty());
  EXPECT_THAT(caller.replies(), ElementsAre("new"));
}

TEST_F(ClientReads, AreOrderedAtLevel1AndForAReceipt) {
  Caller old;
  EXPECT_THAT(old.send("?a"), ElementsAre(bundle(0, "?a")));
  EXPECT_THAT(old.reads, IsEmpty());
  caller.submit_call({.request = request_for(kOne, "?b"), .receipt = true});
  EXPECT_THAT(caller.step(), ElementsAre(bundle(0, "?b")));
  EXPECT_THAT(caller.reads, IsEmpty());
}

TEST_F(ClientReads, AreOrderedAsSoonAsNoQuorumCanAgree) {
  caller.send("?a");
  EXPECT_THAT(say({0, 1}, {"new"}), IsEmpty());
  EXPECT_THAT(say({2}, {"old"}), IsEmpty());
  EXPECT_THAT(answer({3}, asked().back().id, AnswerKind::declined), ElementsAre(bundle(0, "?a")));
}

TEST_F(ClientReads, AreOrderedAfterAWaitAndStillBeforeLaterWrites) {
  caller.send("?a");
  EXPECT_THAT(caller.send("b"), IsEmpty());
  say({0, 1}, {"new"});
  EXPECT_THAT(caller.step(wait - 1ms), IsEmpty());
  EXPECT_THAT(caller.step(1ms), ElementsAre(bundle(0, "?ab")));
  say({2}, {"new"});
  EXPECT_THAT(caller.results, IsEmpty());
}

TEST_F(ClientReads, HoldBackOnlyTheLaterCallsOfTheirOwnBucket) {
  caller.send("?a");
  EXPECT_THAT(caller.send("b"), IsEmpty());
  EXPECT_THAT(caller.send("c", kTwo), ElementsAre(bundle(0, "c")));
  EXPECT_THAT(say({0, 1, 2}, {"x"}), ElementsAre(bundle(0, "b")));
}

TEST_F(ClientReads, AreOrderedBehindAWriteEvenAfterItHasTimedOut) {
  caller.send("a", kOne, 1ms);
  caller.step(1ms);
  ASSERT_THAT(caller.results, ElementsAre(ended(Outcome::unknown, "may have executed")));
  EXPECT_THAT(caller.send("?b"), ElementsAre(bundle(1, "?b")));
  EXPECT_THAT(send("?c", ReadOrder::after_writes), IsEmpty()) << "it waits for the next bundle";
  EXPECT_THAT(caller.reads, IsEmpty());
}

TEST_F(ClientReads, ThatWaitTogetherAreAnsweredFromOneState) {
  caller.send("?a");
  caller.send("?b");
  caller.send("?c");
  ASSERT_THAT(asked(), SizeIs(1));
  say({0, 1, 2}, {"1"});
  ASSERT_THAT(asked(), SizeIs(2));
  EXPECT_EQ(asked().back().requests, packed({request_for(kOne, "?b"), request_for(kOne, "?c")}));
  say({1, 2, 3}, {"2", "3"});
  EXPECT_THAT(caller.replies(), ElementsAre("1", "2", "3"));
}

TEST_F(ClientReads, OfAProxyHoldNothingBackAndMayPassWrites) {
  send("?a", ReadOrder::after_writes);
  EXPECT_THAT(caller.send("b"), ElementsAre(bundle(0, "b")));
  EXPECT_THAT(send("?c", ReadOrder::free), IsEmpty());
  EXPECT_THAT(asked(), SizeIs(2));
}

TEST_F(ClientReads, EndAsNotExecutedAtTheirDeadlineOrWithTheClient) {
  caller.send("?a", kOne, 10ms);
  caller.send("b", kOne, 5ms);
  caller.send("?c", kTwo);
  EXPECT_THAT(caller.step(5ms), IsEmpty());
  EXPECT_THAT(caller.step(5ms), IsEmpty());
  caller.core.close();
  caller.step();
  const auto timed_out = ended(Outcome::not_executed, "timed out");
  EXPECT_THAT(caller.results,
              ElementsAre(timed_out, timed_out, ended(Outcome::not_executed, "closed")));
}

TEST_F(ClientReads, TakeALargeAnswerFromOneReplicaAndItsDigestFromTheOthers) {
  const Bytes value(kMiB, 'v');
  const Bytes digest(view(sha256(packed({value}))));
  caller.send("?a");
  find_too_large(asked().back().id, value.size());
  const std::vector<std::uint32_t> replicas = source_first();
  answer({replicas[1], replicas[2], replicas[3]}, asked().back().id, AnswerKind::digest, digest);
  EXPECT_THAT(caller.results, IsEmpty());
  say({replicas[0]}, {value});
  EXPECT_TRUE(caller.replies() == std::vector{value});
}

TEST_F(ClientReads, AskAnotherReplicaAfterAFalseLargeAnswer) {
  caller.send("?a");
  find_too_large(asked().back().id, kMiB);
  const std::vector<std::uint32_t> replicas = source_first();
  answer({replicas[1], replicas[2], replicas[3]}, asked().back().id, AnswerKind::digest,
         Bytes(view(sha256(packed({"true"})))));
  EXPECT_THAT(say({replicas[0]}, {"false"}), ElementsAre(bundle(0, "?a")));
  caller.send("?b", kTwo);
  find_too_large(asked().back().id, kMiB);
  EXPECT_NE(source_first()[0], replicas[0]);
}

TEST_F(ClientReads, AskAnotherReplicaAfterASlowLargeAnswer) {
  const auto source_for = [&](Duration delay) {
    caller.send("?a");
    find_too_large(asked().back().id, kMiB);
    const std::vector<std::uint32_t> replicas = source_first();
    const Bytes value(kMiB, 'v');
    answer({replicas[1], replicas[2]}, asked().back().id, AnswerKind::digest,
           Bytes(view(sha256(packed({value})))));
    caller.step(delay);
    EXPECT_THAT(say({replicas[0]}, {value}), IsEmpty());
    return replicas[0];
  };
  const std::uint32_t first = source_for(5ms);
  EXPECT_EQ(source_for(wait - 1ms), first);
  EXPECT_NE(source_for(5ms), first);
  EXPECT_THAT(caller.results, SizeIs(3));
}

TEST_F(ClientReads, ThatAreSmallPassAQueueOfLargeOnes) {
  for (int i = 0; i < 10; ++i) send("?large", ReadOrder::free);
  for (const Read& read : std::vector(asked())) find_too_large(read.id, kMiB);
  EXPECT_THAT(asked(), SizeIs(11));
  send("?small", ReadOrder::free);
  say({0, 1, 2}, {"s"});
  EXPECT_THAT(caller.replies(), ElementsAre("s"));
}

}  // namespace
}  // namespace fnf
