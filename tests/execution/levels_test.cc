// What protocol level 2 and later versions of an application change in execution.
#include "execution/machine.h"

namespace fnf {
namespace {

constexpr Versions kLevel2{2, 1};
constexpr Epoch kSecondEpoch{2};

TEST(AppVersion, ARequestRunsUnderItsOwnEpochsAlsoAfterARestart) {
  Machine machine;
  machine.application.newest = 3;
  machine.run({kOne, 0});
  EXPECT_EQ(machine.application.last_version, 1);
  machine.executor.end_epoch(kFirstEpoch, {2, 2});
  machine.run({kOne, 1}, kSecondEpoch);
  EXPECT_EQ(machine.application.last_version, 2);

  machine.executor.flush();
  EXPECT_EQ(Executor(machine.members, machine.application, machine.store).versions(),
            (Versions{2, 2}));
}

TEST(AppVersion, TheStateKeepsRelease1sFormatUntilTheLevelRises) {
  Machine machine;
  const auto format = [&] { return ByteReader(machine.contents().at("p")).u32(); };
  machine.executor.end_epoch(kFirstEpoch, {});
  EXPECT_EQ(format(), 1);
  machine.executor.end_epoch(kSecondEpoch, kLevel2);
  EXPECT_EQ(format(), 2);
}

TEST(AppVersion, ARequestThatWasRoutedForAnEarlierOneFailsAndWritesNothing) {
  Machine machine;
  machine.application.newest = 2;
  EXPECT_THAT(machine.run({kOne, 0, {">"}}), ElementsAre("0=>"));
  machine.executor.end_epoch(kFirstEpoch, {2, 2});
  EXPECT_THAT(
      machine.run({kOne, 1, {">", "a"}}, kSecondEpoch),
      ElementsAre(HasSubstr("1 failed: the request was routed for an earlier version"), "2=>a"));
}

// Each pair of letters is a key and its new value, where `_` is the empty one. `-` erases the key,
// and `*` all from it on. A `!` throws. The reply is always the same.
Digest digest_after(const Versions& versions, const std::string& writes) {
  Machine machine;
  machine.executor.end_epoch(kFirstEpoch, versions);
  machine.application.behaviour = [&](ByteView /*text*/, State& state) {
    for (std::size_t at = 0; at < writes.size(); at += 2) {
      if (writes[at] == '!') throw std::runtime_error("no");
      const std::string key = writes.substr(at, 1);
      if (writes[at + 1] == '-') {
        state.erase(key);
      } else if (writes[at + 1] == '*') {
        state.erase_range(key, {});
      } else {
        state.put(key, writes[at + 1] == '_' ? "" : writes.substr(at + 1, 1));
      }
    }
    return "done";
  };
  machine.run({kOne, 0}, kSecondEpoch);
  return machine.executor.digest();
}

TEST(Digests, CoverWritesFromLevel2On) {
  const std::vector<std::string> all{"", "a1", "a2", "b1", "a-", "a_", "a*", "b*", "a1b2", "a2b1"};
  std::set<Digest> at_level_1;
  std::set<Digest> at_level_2;
  for (const std::string& writes : all) {
    at_level_1.insert(digest_after({}, writes));
    at_level_2.insert(digest_after(kLevel2, writes));
  }
  EXPECT_THAT(at_level_1, SizeIs(1));
  EXPECT_THAT(at_level_2, SizeIs(all.size()));
}

TEST(Digests, CoverOnlyWhatARequestLeavesBehind) {
  EXPECT_EQ(digest_after(kLevel2, "a1b2"), digest_after(kLevel2, "b2a1"));
  EXPECT_EQ(digest_after(kLevel2, "a1a2"), digest_after(kLevel2, "a2"));
  EXPECT_NE(digest_after(kLevel2, "a1a2"), digest_after(kLevel2, "a2a1"));
  EXPECT_EQ(digest_after(kLevel2, "a1!"), digest_after(kLevel2, "b2!"));
}

TEST(Digests, OfLevel2StayTheSameFromReleaseToRelease) {
  EXPECT_EQ(to_hex(view(digest_after(kLevel2, "a1b2c-a3"))),
            "ee65edf57ae5440c6ffc22b4e86321195f1d3621d38f87f8cfece9a12451728f");
}

// Each client makes one call, gets 2,000 bytes, and is never heard from again.
struct CrashedClients : testing::TestWithParam<Order> {
  static constexpr std::size_t kFullSession = kKiB + 2 * kKiB;

  void begin(const Versions& versions) {
    machine.application.behaviour = [](ByteView text, State& /*state*/) {
      return text == "small" ? Bytes("ok") : Bytes(2000, 'r');
    };
    machine.executor.end_epoch(kFirstEpoch, versions);
  }

  void crash(std::uint8_t first_instance, std::uint8_t count) {
    for (std::uint8_t instance = first_instance; instance < first_instance + count; ++instance) {
      const BucketId bucket{GetParam() == Order::total ? instance % 16U : 1U};
      ASSERT_THAT(run({.bucket = bucket, .instance = instance}), SizeIs(2));
    }
  }

  std::vector<std::string> run(const Draft& draft) { return machine.run(draft, kSecondEpoch); }

  std::size_t stored_bytes(char space) {
    std::size_t bytes = 0;
    for (const auto& [key, value] : machine.contents()) bytes += key[0] == space ? value.size() : 0;
    return bytes;
  }

  Machine machine{
      {.order = GetParam(), .reply_bytes_max = 2 * kKiB, .session_reply_bytes_max = kKiB}};
};

TEST_P(CrashedClients, LeaveNoMoreRepliesThanTheirKeyMayHave) {
  begin(kLevel2);
  const Draft of_another_key{.bucket = kOne, .client = 1};
  run(of_another_key);
  crash(1, 200);
  EXPECT_LE(stored_bytes('r'), 32 * kFullSession + 2 * kKiB);
  // They are recent, so a client that missed its own can still ask for it.
  machine.executor.end_epoch(kSecondEpoch, kLevel2);
  EXPECT_GT(stored_bytes('r'), 31 * kFullSession);
  machine.executor.end_epoch(Epoch{3}, kLevel2);
  EXPECT_LE(stored_bytes('r'), 2 * kFullSession + 2 * kKiB);

  EXPECT_THAT(machine.run(of_another_key, Epoch{4}), SizeIs(2));
  const BucketId last{GetParam() == Order::total ? 200U % 16 : 1U};
  EXPECT_THAT(machine.run({.bucket = last, .instance = 200}, Epoch{4}), SizeIs(2));

  machine.executor.end_epoch(kSessionExpiry, kLevel2);
  for (const char space : {'n', 'q', 'r', 's', 't'}) EXPECT_EQ(stored_bytes(space), 0) << space;
}

TEST_P(CrashedClients, KeepThemAllAtLevel1) {
  begin({});
  crash(1, 200);
  EXPECT_GT(stored_bytes('r'), 200 * 2000);
  EXPECT_EQ(stored_bytes('q'), 0);
}

TEST_P(CrashedClients, ALiveOneThatLostItsReplyGetsNoFalseOneAndMovesOn) {
  begin(kLevel2);
  run({.bucket = kOne});
  crash(1, 60);
  const std::uint64_t executed = machine.executor.executed_requests();
  EXPECT_THAT(run({.bucket = kOne}), IsEmpty());
  EXPECT_THAT(run({.bucket = kOne, .texts = {std::nullopt, "small"}}),
              ElementsAre("0 withdrawn", "1=ok"));
  EXPECT_EQ(machine.executor.executed_requests(), executed + 1);
}

INSTANTIATE_TEST_SUITE_P(InEachOrder, CrashedClients,
                         testing::Values(Order::partitioned, Order::total));

// Each request reads a value of 1 MiB.
struct HeavyReader : Machine {
  explicit HeavyReader(const Versions& versions) : Machine({}, versions) {
    application.behaviour = [](ByteView /*text*/, State& state) {
      if (!state.get("large")) state.put("large", Bytes(kMiB, 'v'));
      return Bytes();
    };
  }
};

Draft twenty_from(std::uint64_t first) {
  Draft draft{kOne, first};
  draft.texts.assign(20 - first, "a");
  return draft;
}

TEST(SlotBudget, HoldsHeavyRequestsBackFromLevel2OnAndLosesNone) {
  EXPECT_THAT(HeavyReader({}).run(twenty_from(0)), SizeIs(20));

  HeavyReader machine(kLevel2);
  for (const std::uint64_t first : {0, 9}) {
    const std::vector<std::string> results = machine.run(twenty_from(first));
    ASSERT_THAT(results, SizeIs(10));
    EXPECT_EQ(results.front(), std::to_string(first) + "=");
    EXPECT_EQ(results.back(), "held back");
  }
  EXPECT_THAT(machine.run(twenty_from(18)), ElementsAre("18=", "19="));
}

TEST(SlotBudget, IsNotRenewedByMoreBundles) {
  HeavyReader machine(kLevel2);
  std::vector<Draft> drafts;
  for (std::uint64_t number = 0; number < 100; ++number) drafts.push_back({kOne, number, {"a"}});
  machine.run_batch(drafts);
  EXPECT_EQ(machine.executor.executed_requests(), 41U);
}

}  // namespace
}  // namespace fnf
