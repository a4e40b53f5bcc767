// The parts of rules J1, J2 and J4. tests/sim/shipped_test.cc has them working together.
#include <gmock/gmock.h>

#include "protocol/messages/wire.h"
#include "protocol/policy/client_testimony.h"
#include "protocol/policy/slow_time.h"

namespace fnf {
namespace {

using namespace std::chrono_literals;

const WaitReport kBlamesTheLast{{{1000, false}, {0, false}, {3000, false}, {90000, true}}};
const WaitReport kContent{{{2000, false}, {0, false}, {0, false}, {2000, false}}};

TEST(ClientTestimony, NeedsMostOfTheKeysThatReport) {
  ClientTestimony testimony(4);
  testimony.add(PublicKey{1}, kBlamesTheLast);
  const auto alone = testimony.end_period();
  EXPECT_TRUE(alone[3].slow);
  EXPECT_FALSE(alone[0].slow || alone[1].slow);
  EXPECT_EQ(alone[2].wait, 3ms);

  for (int repeat = 0; repeat < 100; ++repeat) testimony.add(PublicKey{1}, kBlamesTheLast);
  testimony.add(PublicKey{2}, kContent);
  EXPECT_FALSE(testimony.end_period()[3].slow);

  for (const PublicKey& key : {PublicKey{1}, PublicKey{3}}) testimony.add(key, kBlamesTheLast);
  testimony.add(PublicKey{2}, kContent);
  EXPECT_TRUE(testimony.end_period()[3].slow);
}

TEST(ClientTestimony, AKeyThatMissesOnePeriodStillCounts) {
  ClientTestimony testimony(4);
  testimony.add(PublicKey{2}, kContent);
  testimony.end_period();
  for (const bool slow : {false, true}) {
    testimony.add(PublicKey{1}, kBlamesTheLast);
    EXPECT_EQ(testimony.end_period()[3].slow, slow);
  }
  EXPECT_FALSE(testimony.end_period()[3].slow);
}

TEST(ClientTestimony, IgnoresAReportOnAnotherNumberOfLeaders) {
  ClientTestimony testimony(7);
  testimony.add(PublicKey{1}, kBlamesTheLast);
  EXPECT_FALSE(testimony.end_period()[3].slow);
}

TEST(WaitReport, SurvivesTheWire) {
  const auto decoded = decode_client_message(encode(ClientMessage(kBlamesTheLast)).view());
  EXPECT_EQ(std::get<WaitReport>(decoded.value()).leaders, kBlamesTheLast.leaders);
}

TEST(SlowTime, ForgivesOnePauseAndAccusesBeforeItEndsTheEpoch) {
  SlowTime paused({2s});
  paused.note(true, 1h);
  EXPECT_FALSE(paused.accuses());

  SlowTime slow({2s});
  for (int period = 1; period <= 4; ++period) {
    slow.note(true, 1s);
    EXPECT_EQ(slow.accuses(), period >= 3);
    EXPECT_EQ(slow.ends_epoch(), period >= 4);
  }
}

TEST(SlowTime, CatchesAReplicaThatIsSlowForOverAQuarterOfTheTime) {
  for (const int one_in : {3, 4}) {
    SlowTime time({2s});
    for (int period = 0; period < 100; ++period) time.note(period % one_in == 0, 1s);
    EXPECT_EQ(time.ends_epoch(), one_in == 3);
  }
}

}  // namespace
}  // namespace fnf
