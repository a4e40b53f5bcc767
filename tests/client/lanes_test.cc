#include <set>

#include "client/caller.h"

namespace fnf {
namespace {

constexpr ReplicaId kFirstPrimary{0};

struct ClientLanes : testing::Test {
  Caller caller{{.order = Order::total}, 4, 4, kLevel2};
  const Timeouts timeouts = caller.members.timeouts();

  static std::vector<Seen> send_to(Caller& client, std::uint32_t streams, const Bytes& text = "a") {
    for (std::uint32_t stream = 0; stream < streams; ++stream)
      client.submit_call({.request = request_for(kOne, text), .stream = stream});
    return client.step();
  }

  static std::set<ReplicaId> leaders(const std::vector<Seen>& bundles) {
    std::set<ReplicaId> found;
    for (const Seen& seen : bundles) found.insert(seen.to);
    return found;
  }

  // Sends one request on every stream, and has them answered after `wait`.
  std::set<ReplicaId> round(Duration wait, const Bytes& text = "a") {
    const std::vector<Seen> bundles = send_to(caller, caller.members.buckets(), text);
    caller.step(wait);
    for (const Seen& seen : bundles) caller.execute(seen);
    return leaders(bundles);
  }
};

TEST_F(ClientLanes, ALightLoadGoesToThePrimaryInOneBundle) {
  const std::vector<Seen> bundles = send_to(caller, 16);
  ASSERT_THAT(bundles, ElementsAre(bundle(0, Bytes(16, 'a'))));
  EXPECT_EQ(bundles[0].to, kFirstPrimary);
}

TEST_F(ClientLanes, AreAllUsedWhereAQuotaCouldStopThePrimary) {
  Caller old({.order = Order::total});
  EXPECT_THAT(leaders(send_to(old, 16)), SizeIs(4));
  Caller paper({.order = Order::total, .benching = false}, 4, 4, kLevel2);
  EXPECT_THAT(leaders(send_to(paper, 16)), SizeIs(4));
}

TEST_F(ClientLanes, AHeavyLoadSpreadsUntilItHasPassed) {
  const Bytes large(300 * kKiB, 'a');
  EXPECT_THAT(round(1ms, large), SizeIs(4));
  caller.step(timeouts.spread_for_load);
  EXPECT_THAT(round(1ms), ElementsAre(kFirstPrimary));
}

TEST_F(ClientLanes, LastingSlownessSpreadsALightLoadButOnePauseDoesNot) {
  round(1ms);
  round(timeouts.client_retry_min - 1ms);
  round(1ms);
  for (Duration slow{}; slow <= timeouts.slowness_proven; slow += 200ms)
    EXPECT_THAT(round(200ms), ElementsAre(kFirstPrimary));
  EXPECT_THAT(round(1ms), SizeIs(4));
  caller.step(timeouts.spread_for_slowness);
  EXPECT_THAT(round(1ms), ElementsAre(kFirstPrimary));
}

TEST_F(ClientLanes, AStreamMovesOnlyOnceEvenItsAbandonedRequestsAreAnswered) {
  caller.submit_call({.request = request_for(kOne, "a"), .stream = 1}, 1ms);
  const Seen first = caller.step().at(0);
  caller.step(1ms);
  ASSERT_THAT(caller.results, ElementsAre(ended(Outcome::unknown, "may have executed")));
  // The primary leads no bucket in the next epoch, so the stream should go home.
  const std::vector<Seen> repeated = caller.announce({0, 1, 2}, caller.notice(2));
  ASSERT_THAT(repeated, ElementsAre(bundle(0, "-")));
  caller.submit_call({.request = request_for(kOne, "b"), .stream = 1});
  EXPECT_THAT(caller.step(), IsEmpty());
  const std::vector<Seen> moved = caller.execute(first);
  ASSERT_THAT(moved, ElementsAre(bundle(0, "b")));
  EXPECT_NE(moved[0].head.session.bucket, first.head.session.bucket);
}

}  // namespace
}  // namespace fnf
