#include "execution/executor.h"

#include <gmock/gmock.h>

#include "execution/machine.h"
#include "fnf/error.h"
#include "node/worker_pool.h"
#include "protocol/schedule/schedule.h"
#include "storage/support.h"
#include "support/batches.h"

namespace fnf {
namespace {

std::string list_keys(State& state) {
  std::string keys;
  state.scan("", [&](ByteView key, ByteView /*value*/) {
    keys += "[" + Bytes(key) + "]";
    return true;
  });
  return keys;
}

// Otherwise an upgraded replica would differ from its peers, and stop (rule X7).
TEST(Results, KeepTheirDigestFromReleaseToRelease) {
  Machine machine({.reply_bytes_max = 2000});
  machine.application.behaviour = [](ByteView text, State& /*state*/) -> std::string {
    if (text == "long error") throw std::runtime_error(Bytes(3000, 'e'));
    if (text == "odd error") throw 7;
    return text == "long" ? Bytes(2001, 'x') : "fine";
  };
  EXPECT_THAT(machine.run({kOne, 0, {"good", "long", "long error", "odd error"}}), SizeIs(4));
  EXPECT_EQ(to_hex(view(machine.executor.digest())),
            "1395fb6cb14f4721342e1566ef50cb77a28ca812ffee2d50dd6cedfa45f7b874");
}

TEST(ExactlyOnce, ARepeatGetsTheStoredReply) {
  Machine machine;
  EXPECT_THAT(machine.run({kOne, 0, {"a", "b"}}), ElementsAre("0=a", "1=ab"));
  const Digest digest = machine.executor.digest();
  EXPECT_THAT(machine.run({kOne, 0, {"a", "b"}}), ElementsAre("0=a", "1=ab"));
  machine.executor.flush();
  EXPECT_THAT(machine.run({kOne, 0, {"other", "texts"}}), ElementsAre("0=a", "1=ab"));
  EXPECT_EQ(machine.executor.executed_requests(), 2U);
  EXPECT_EQ(machine.executor.digest(), digest);
}

TEST(ExactlyOnce, HoldsWithinOneBatch) {
  Machine machine;
  EXPECT_THAT(machine.run_batch({{kOne}, {kOne}, {kOne, 1, {"b"}}}),
              ElementsAre("0=a", "0=a", "1=ab"));
}

TEST(ExactlyOnce, AnEarlyRequestIsSkippedAndCanBeRetried) {
  Machine machine;
  EXPECT_THAT(machine.run({kOne, 1, {"b"}}), IsEmpty());
  EXPECT_THAT(machine.run({kOne, 0, {"a"}}), ElementsAre("0=a"));
  EXPECT_THAT(machine.run({kOne, 2, {"c"}}), IsEmpty());
  EXPECT_THAT(machine.run_batch({{kOne, 1, {"b"}}, {kOne, 2, {"c"}}}),
              ElementsAre("1=ab", "2=abc"));
}

TEST(ExactlyOnce, AnOverlappingBundleExecutesOnlyWhatIsNew) {
  Machine machine;
  machine.run({kOne, 0, {"a", "b"}});
  EXPECT_THAT(machine.run({kOne, 0, {"a", "b", "c"}}), ElementsAre("0=a", "1=ab", "2=abc"));
  EXPECT_THAT(machine.run({kOne, 1, {"b", "c", "d"}}), testing::Contains("3=abcd"));
  EXPECT_EQ(machine.executor.executed_requests(), 4U);
}

TEST(ExactlyOnce, AnAcknowledgedRequestStaysExecuted) {
  Machine machine;
  machine.run({kOne, 0, {"a"}});
  machine.run({kOne, 1, {"b"}, 1});
  EXPECT_THAT(machine.run({kOne, 0, {"a"}}), IsEmpty());
  EXPECT_EQ(machine.executor.executed_requests(), 2U);
}

TEST(ExactlyOnce, AnExpiredSessionExecutesNothing) {
  Machine machine;
  EXPECT_THAT(machine.run({kOne, 0, {"a"}}, kSessionExpiry), ElementsAre("0=a"));
  machine.run_batch({{kOne, 0, {"a"}}, {kOne, 1, {"b"}}, {kOne, 0, {"c"}, 0, 1}},
                    kSessionExpiry + 1);
  EXPECT_EQ(machine.executor.executed_requests(), 1U);
}

TEST(ExactlyOnce, AWithdrawnRequestOnlyUsesUpItsNumber) {
  Machine machine;
  EXPECT_THAT(machine.run({kOne, 0, {std::nullopt, "b"}}), ElementsAre("0 withdrawn", "1=b"));
  EXPECT_THAT(machine.run({kOne, 0, {"a", "b"}}), ElementsAre("0 withdrawn", "1=b"));
  EXPECT_EQ(machine.executor.executed_requests(), 1U);
}

TEST(ExactlyOnce, WithdrawingAnExecutedRequestChangesNothing) {
  Machine machine;
  machine.run({kOne, 0, {"a"}});
  EXPECT_THAT(machine.run({kOne, 0, {std::nullopt, "b"}}), ElementsAre("0=a", "1=ab"));
}

TEST(Lanes, OneNumberInTwoBucketsGivesOneStateWhicheverRunsFirst) {
  Machine left({.sessions_max = 1});
  Machine right({.sessions_max = 1});
  const Configuration configuration = first_configuration(left.members);
  const Draft first{bucket_led_by(configuration, ReplicaId{0}), 0, {"a"}};
  const Draft second{bucket_led_by(configuration, ReplicaId{1}), 0, {"b"}};
  EXPECT_THAT(left.run(first), ElementsAre("0=a"));
  EXPECT_THAT(right.run(second), ElementsAre("0=b"));
  EXPECT_NE(left.executor.digest(), right.executor.digest());
  EXPECT_THAT(left.run(second), ElementsAre("0=b"));
  EXPECT_THAT(right.run(first), ElementsAre("0=a"));
  EXPECT_EQ(left.executor.digest(), right.executor.digest());
  EXPECT_EQ(left.contents(), right.contents());
}

TEST(Lanes, TheDigestShowsADivergentReply) {
  Machine left;
  Machine right;
  right.application.behaviour = [](ByteView /*text*/, State& /*state*/) { return "different"; };
  left.run({kOne});
  right.run({kOne});
  EXPECT_NE(left.executor.digest(), right.executor.digest());
}

TEST(Buckets, SeeNothingOfEachOther) {
  Machine machine;
  machine.application.behaviour = [](ByteView key, State& state) {
    std::string before = list_keys(state) + state.get(key).value_or("");
    state.erase("low");
    state.put(key, "set");
    return before;
  };
  const auto last_seen = [&](BucketId bucket, std::uint64_t number, const Bytes& key) {
    return machine.run({bucket, number, {key}}).at(0).substr(2);
  };
  EXPECT_EQ(last_seen(kOne, 0, "low"), "");
  EXPECT_EQ(last_seen(BucketId{3}, 0, ""), "");
  EXPECT_EQ(last_seen(kTwo, 0, "low"), "");
  machine.executor.flush();
  EXPECT_EQ(last_seen(kTwo, 1, "\xff\xff"), "[low]");
  EXPECT_EQ(last_seen(kTwo, 2, ""), "[\xff\xff]");
  EXPECT_EQ(last_seen(kOne, 1, "low"), "[low]set");
  EXPECT_EQ(last_seen(BucketId{machine.members.buckets() - 1}, 0, "last"), "");
}

TEST(ErasingARange, StaysInItsBucketAndIsUndoneByAThrow) {
  Machine machine;
  machine.application.behaviour = [](ByteView text, State& state) {
    std::ignore = state.get("b");  // A first read is remembered.
    if (text == "fill") {
      for (const char* key : {"a", "b", "c"}) state.put(key, "!");
    }
    if (text == "erase" || text == "fail") state.erase_range("b", {});
    if (text == "fail") throw std::runtime_error("no");
    return list_keys(state) + state.get("b").value_or("");
  };
  machine.run({kOne, 0, {"fill"}});
  machine.run({kTwo, 0, {"fill"}});
  machine.executor.flush();
  EXPECT_THAT(machine.run({kOne, 1, {"fail", "list"}}),
              ElementsAre("1 failed: no", "2=[a][b][c]!"));
  EXPECT_THAT(machine.run({kOne, 3, {"erase"}}), ElementsAre("3=[a]"));
  machine.executor.flush();
  EXPECT_THAT(machine.run({kOne, 4, {"list"}}), ElementsAre("4=[a]"));
  EXPECT_THAT(machine.run({kTwo, 1, {"list"}}), ElementsAre("1=[a][b][c]!"));
}

TEST(Buckets, AScanStopsBeforeItsEnd) {
  Machine machine;
  machine.application.behaviour = [](ByteView end, State& state) {
    for (const char* key : {"a", "b", "c", "d"}) state.put(key, "");
    std::string keys;
    state.scan("b", end, [&](ByteView key, ByteView /*value*/) { return !(keys += key).empty(); });
    return keys;
  };
  EXPECT_THAT(machine.run({kOne, 0, {"d", "", "b", "a"}}),
              ElementsAre("0=bc", "1=bcd", "2=", "3="));
}

TEST(Buckets, ShareOneStateInTotalOrder) {
  Machine machine({.order = Order::total, .leaders = 1});
  machine.run({kOne, 0, {"a"}});
  EXPECT_THAT(machine.run({kTwo, 0, {"b"}}), ElementsAre("0=ab"));
}

TEST(Failures, AThrowUndoesThatRequestsWritesAlone) {
  Machine machine;
  machine.application.behaviour = [](ByteView text, State& state) {
    std::string log = TestApplication::append(text, state);
    if (text == "x") throw std::runtime_error("no x");
    if (text == "y") throw 7;
    return log;
  };
  const Draft draft{kOne, 0, {"x", "a", "y", "b"}};
  const auto expected =
      ElementsAre("0 failed: no x", "1=a", testing::StartsWith("2 failed: "), "3=ab");
  EXPECT_THAT(machine.run(draft), expected);
  EXPECT_THAT(machine.run(draft), expected);
}

TEST(Failures, ALaterRequestNeverReadsWhatWasUndone) {
  Machine machine;
  machine.application.behaviour = [](ByteView text, State& state) {
    if (text == "r") return state.get("k").value_or("none");
    state.put("k", text);
    if (text == "x") throw std::runtime_error(state.get("k").value());
    return state.get("k").value();
  };
  EXPECT_THAT(machine.run({kOne, 0, {"r", "x", "r", "a", "r"}}),
              ElementsAre("0=none", "1 failed: x", "2=none", "3=a", "4=a"));
  EXPECT_THAT(machine.run({kOne, 5, {"x", "r"}}), ElementsAre("5 failed: x", "6=a"));
}

TEST(Runs, EndOnceTheyHaveWrittenTooMuchAndGoOnInTheNextBundle) {
  Machine machine;
  machine.application.behaviour = [](ByteView text, State& state) {
    state.put("k", Bytes(16 * kMiB, 'x'));
    return Bytes(text);
  };
  EXPECT_THAT(machine.run({kOne, 0, {"a", "b", "c"}}), ElementsAre("0=a", "1=b", "held back"));
  EXPECT_THAT(machine.run({kOne, 2, {"c"}}), ElementsAre("2=c"));
}

TEST(Failures, AWriteDuringAScanFailsTheRequestAndNotTheReplica) {
  Machine machine;
  machine.run({kOne, 0, {"a"}});
  machine.application.behaviour = [](ByteView /*text*/, State& state) {
    state.scan("", [&](ByteView key, ByteView /*value*/) {
      state.erase(key);
      return true;
    });
    return "";
  };
  EXPECT_THAT(machine.run({kOne, 1, {"b"}}), ElementsAre(HasSubstr("during a scan")));
  machine.application.behaviour = TestApplication::append;
  EXPECT_THAT(machine.run({kOne, 2, {"c"}}), ElementsAre("2=ac"));
}

TEST(Failures, AnOversizedReplyFailsAndIsUndone) {
  Machine machine({.reply_bytes_max = kKiB});
  const Bytes almost(kKiB - 1, 'a');
  EXPECT_THAT(machine.run({kOne, 0, {almost, "bb", "c"}}),
              ElementsAre("0=" + almost, HasSubstr("1 failed: the reply has 1025 bytes"),
                          "2=" + almost + "c"));
}

TEST(Failures, AStoreFailureStopsExecutionEvenIfTheApplicationCatchesIt) {
  for (const bool scans : {false, true}) {
    for (const bool throws_its_own : {false, true}) {
      Machine machine;
      machine.application.behaviour = [&](ByteView /*text*/, State& state) {
        machine.store.failing = true;
        try {
          return scans ? list_keys(state) : state.get("key").value_or("");
        } catch (const Error&) {
          machine.store.failing = false;
          if (throws_its_own) throw std::runtime_error("its own");
          return std::string("caught");
        }
      };
      EXPECT_THAT([&] { machine.run({kOne}); },
                  testing::ThrowsMessage<Error>(HasSubstr("the disk is gone")));
      EXPECT_THAT(machine.results(), IsEmpty());
    }
  }
}

class StoredReplies : public testing::Test {
 protected:
  StoredReplies() {
    machine.application.behaviour = [](ByteView text, State& /*state*/) { return Bytes(text); };
  }

  Machine machine{{.session_reply_bytes_max = kKiB}};
  const Bytes half = Bytes(600, 'x');
};

TEST_F(StoredReplies, AreCappedAndReleasedByAcknowledgement) {
  EXPECT_THAT(machine.run({kOne, 0, {half, half, "c"}}),
              ElementsAre("0=" + half, "1=" + half, "held back"));
  EXPECT_THAT(machine.run({kOne, 2, {"c"}, 0}), IsEmpty());
  EXPECT_THAT(machine.run({kOne, 2, {"c"}, 1}), IsEmpty());
  EXPECT_THAT(machine.run({kOne, 2, {"c"}, 2}), ElementsAre("2=c"));
  for (const auto& [key, value] : machine.contents()) EXPECT_LT(value.size(), half.size());
}

TEST_F(StoredReplies, HoldBackOnlyTheirOwnSession) {
  machine.run({kOne, 0, {half, half}});
  EXPECT_THAT(machine.run({kTwo}), ElementsAre("0=a"));
  EXPECT_THAT(machine.run({.bucket = kOne, .instance = 1}), ElementsAre("0=a"));
}

TEST_F(StoredReplies, CanBeRecalled) {
  machine.run_batch({{kOne, 0, {"a"}}, {kOne, 1, {"b", "c"}}, {kOne, 3, {"d"}}});
  machine.executor.recall(Draft{kOne}.head().session, 1);
  EXPECT_THAT(machine.results(), ElementsAre("1=b", "2=c", "3=d"));
  machine.executor.recall(Draft{kTwo}.head().session, 0);
  EXPECT_THAT(machine.results(), IsEmpty());
}

TEST_F(StoredReplies, AreNotReadAgainForEachRepeatInABatch) {
  machine.application.behaviour = [](ByteView /*text*/, State& /*state*/) {
    return Bytes(kMiB, 'x');
  };
  machine.run({kOne});
  machine.executor.flush();
  std::vector<Draft> batch(500, Draft{kOne});
  batch.push_back({.bucket = kOne, .client = 1});
  machine.run_batch(batch);
  EXPECT_LE(machine.store.bytes_read, 4 * kMiB);
}

TEST(Sessions, AreLimitedPerClientKeyAndBucket) {
  Machine machine({.sessions_max = 2});
  EXPECT_THAT(machine.run({.bucket = kOne, .first = 1, .instance = 9}), IsEmpty());
  EXPECT_THAT(machine.run({.bucket = kOne, .instance = 0}), SizeIs(1));
  EXPECT_THAT(machine.run({.bucket = kOne, .instance = 1}), SizeIs(1));
  machine.run({.bucket = kOne, .instance = 2});
  EXPECT_EQ(machine.executor.executed_requests(), 2U);
  EXPECT_THAT(machine.run({.bucket = kOne, .first = 1, .instance = 1}), ElementsAre("1=aaa"));
  EXPECT_THAT(machine.run({.bucket = kOne, .client = 1, .instance = 2}), ElementsAre("0=aaaa"));
  EXPECT_THAT(machine.run({.bucket = kTwo, .instance = 2}), ElementsAre("0=a"));
}

TEST(Sessions, MayNotOutliveTheClustersLimit) {
  Machine machine({.session_epochs = 4});
  EXPECT_THAT(machine.run({.bucket = kOne, .expiry = Epoch{6}}), IsEmpty());
  EXPECT_THAT(machine.run({.bucket = kOne, .expiry = Epoch{5}}), ElementsAre("0=a"));
}

TEST(Sessions, ExpireWithTheirLastEpochAndFreeTheirPlace) {
  Machine machine({.sessions_max = 2});
  const Draft early{.bucket = kOne, .expiry = Epoch{2}};
  const Draft late{.bucket = kOne, .texts = {"b"}, .expiry = Epoch{3}};
  const Draft waiting{.bucket = kOne, .texts = {"c"}};
  machine.run_batch({early, late});
  machine.executor.end_epoch(Epoch{1}, {});
  EXPECT_THAT(machine.run_batch({early, waiting}, Epoch{2}), ElementsAre("0=a"));
  machine.executor.end_epoch(Epoch{2}, {});
  EXPECT_THAT(machine.run_batch({early, late, waiting}, Epoch{3}), ElementsAre("0=ab", "0=abc"));
  EXPECT_THAT(machine.run({.bucket = kOne, .instance = 1}, Epoch{3}), IsEmpty());
}

TEST(Sessions, LeaveNoRepliesBehindHoweverManyTheyStored) {
  Machine machine;
  machine.application.behaviour = [](ByteView /*text*/, State& /*state*/) { return "reply"; };
  std::vector<Draft> drafts;
  while (drafts.size() < 4200) drafts.push_back({kOne, drafts.size()});
  ASSERT_THAT(machine.run_batch(drafts), SizeIs(4200));
  machine.executor.end_epoch(kSessionExpiry, {});
  std::string key_spaces;
  for (const auto& [key, value] : machine.contents()) key_spaces += key.front();
  EXPECT_EQ(key_spaces, "dp");  // The bucket's digest, and the position.
}

// Large writes reach the store in the middle of a batch. The first bundle is early, and must not
// get a second chance.
TEST(Restart, ResumesABatchAtTheBundleWhereItsWritesEnd) {
  const Membership members = test_members();
  TestApplication application;
  application.behaviour = [](ByteView text, State& state) {
    if (text == "large") state.put("large", Bytes(9 * kMiB, 'x'));
    return TestApplication::append(text, state);
  };
  const Batch batch =
      make_batch(members, {kFirstEpoch, ReplicaId{0}, SlotIndex{1}},
                 {sign(members, {kOne, 1, {"early"}}), sign(members, {kOne, 0, {"large"}}),
                  sign(members, {kTwo, 0, {"lost"}})});
  const std::unique_ptr<StateStore> store = make_memory_store();
  Executor crashed(members, application, *store);
  crashed.execute(batch);

  Executor restarted(members, application, *store);
  EXPECT_EQ(restarted.executed_requests(), 1U);
  ASSERT_FALSE(restarted.has_executed(batch.header.slot));
  restarted.execute(batch);
  EXPECT_EQ(restarted.executed_requests(), 2U);
  EXPECT_EQ(restarted.digest(), crashed.digest());
  restarted.flush();
  EXPECT_TRUE(Executor(members, application, *store).has_executed(batch.header.slot));

  Membership others = members;
  others.identity = sha256("another cluster");
  EXPECT_THAT([&] { const Executor refused(others, application, *store); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("another cluster")));
}

// A batch for a lane's first bucket.
Batch batch_for(const Membership& members, ReplicaId leader, std::uint64_t number,
                const Bytes& text = "a") {
  const BucketId bucket = bucket_led_by(first_configuration(members), leader);
  return make_batch(members, {kFirstEpoch, leader, SlotIndex{number + 1}},
                    {sign(members, {bucket, number, {text}})});
}

TEST(Restart, RedoesOnlyTheLanesWhoseWritesWereStillBuffered) {
  const Membership members = test_members();
  const TestApplication application;
  const std::array batches{batch_for(members, ReplicaId{0}, 0),
                           batch_for(members, ReplicaId{1}, 0, Bytes(2 * kKiB, 'x'))};
  const std::unique_ptr<StateStore> store = make_memory_store();
  Executor crashed(members, application, *store, no_workers(), 8 * kKiB);
  crashed.execute(batches);
  EXPECT_EQ(crashed.executed_requests(), 2U);

  Executor restarted(members, application, *store);
  EXPECT_EQ(restarted.executed_requests(), 1U);
  restarted.execute(batches);
  EXPECT_EQ(restarted.executed_requests(), 2U);
  EXPECT_EQ(restarted.digest(), crashed.digest());
}

TEST(Restart, InTotalOrderFindsAPrefixOfAllLanes) {
  const Membership members = test_members({.order = Order::total});
  const TestApplication application;
  const std::unique_ptr<StateStore> store = make_memory_store();
  Executor crashed(members, application, *store, no_workers(), 2 * kKiB);
  const Batch small = batch_for(members, ReplicaId{0}, 0);
  crashed.execute(small);
  EXPECT_FALSE(Executor(members, application, *store).has_executed(small.header.slot));
  crashed.execute(batch_for(members, ReplicaId{1}, 0, Bytes(2 * kKiB, 'x')));
  EXPECT_TRUE(Executor(members, application, *store).has_executed(small.header.slot));
}

TEST(Restart, OneLanesCommitDoesNotClaimAnothersFailedOne) {
  const Membership members = test_members();
  WatchedStore store;
  Position position(members, store);
  const Slot failed{kFirstEpoch, ReplicaId{0}, SlotIndex{1}};
  const Slot stored{kFirstEpoch, ReplicaId{1}, SlotIndex{1}};
  const auto commit = [&](const Slot& slot) {
    Transaction writes(store);
    position.count_requests(slot.leader, 1);
    position.finish_slot(slot);
    position.commit(writes, std::array{slot.leader});
  };
  store.failing = true;
  EXPECT_THROW(commit(failed), Error);
  store.failing = false;
  commit(stored);
  const Position restarted(members, store);
  EXPECT_FALSE(restarted.has_executed(failed));
  EXPECT_TRUE(restarted.has_executed(stored));
  EXPECT_EQ(restarted.requests(), 1U);
}

TEST(Lanes, RecallRepliesThatAnyOfThemHasBuffered) {
  Machine machine;
  for (const ReplicaId leader : machine.members.ids()) {
    const Draft draft{bucket_led_by(first_configuration(machine.members), leader)};
    machine.run(draft);
    machine.executor.recall(draft.head().session, 0);
    EXPECT_THAT(machine.results(), ElementsAre("0=a"));
  }
  machine.executor.recall(Draft{BucketId{1'000'000}}.head().session, 0);
  EXPECT_THAT(machine.results(), IsEmpty());
}

TEST(Lanes, OnSeveralThreadsReachWhatOneThreadDoes) {
  Machine alone;
  const ScratchFolder folder;
  const std::unique_ptr<StateStore> store = open_rocks_store(folder.path() / "state");
  WorkerPool workers(3);
  workers.start();
  Executor together(alone.members, alone.application, *store, workers, 8 * kKiB);
  for (std::uint64_t number = 0; number < 100; ++number) {
    std::vector<Batch> round;
    for (const ReplicaId leader : alone.members.ids()) {
      alone.executor.execute(round.emplace_back(batch_for(alone.members, leader, number)));
    }
    together.execute(round);
    EXPECT_THAT(together.take_replies(), ElementsAre(testing::Pair(testing::_, SizeIs(4))));
  }
  together.flush();
  std::map<Bytes, Bytes> contents;
  store->scan({}, {},
              [&](ByteView key, ByteView value) { return contents.emplace(key, value).second; });
  EXPECT_EQ(contents, alone.contents());
  EXPECT_EQ(together.executed_requests(), 400U);
}

}  // namespace
}  // namespace fnf
