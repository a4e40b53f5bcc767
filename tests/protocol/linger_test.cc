#include "protocol/policy/linger.h"

#include <gtest/gtest.h>

namespace fnf {
namespace {

using namespace std::chrono_literals;

constexpr Instant kCommit = Instant() + 1h;

TEST(Linger, HoldsNothingBackBeforeACommitOrOnceCancelled) {
  Linger linger(100ms);
  EXPECT_FALSE(linger.holds(kCommit, 1));
  linger.begin(kCommit, 10ms, 80, 0);
  linger.cancel();
  EXPECT_FALSE(linger.holds(kCommit, 1));
}

TEST(Linger, NeverDelaysALoneClient) {
  Linger linger(100ms);
  linger.begin(kCommit, 10ms, 1, 0);
  EXPECT_FALSE(linger.holds(kCommit, 1));
}

TEST(Linger, BacksOffForASingleRequestToo) {
  Linger linger(100ms);
  int waits = 0;
  for (int slot = 0; slot < 100; ++slot) {
    linger.begin(kCommit, 10ms, 0, 1);
    EXPECT_FALSE(linger.holds(kCommit, 1));
    linger.begin(kCommit, 10ms, 1, 1);
    waits += linger.holds(kCommit, 1) ? 1 : 0;
    EXPECT_FALSE(linger.holds(kCommit + 20ms, 1));
  }
  EXPECT_EQ(waits, 10);
}

TEST(Linger, IsRareUnderAStreamThatIgnoresItsAnswers) {
  constexpr std::size_t kPerSlot = 100;
  Linger linger(100ms);
  std::size_t batch = kPerSlot;
  int waits = 0;
  for (int slot = 0; slot < 1000; ++slot) {
    linger.begin(kCommit, 10ms, batch, kPerSlot);
    batch = kPerSlot;
    for (Duration waited{}; linger.holds(kCommit + waited, batch); waited += 100us) ++batch;
    waits += batch > kPerSlot ? 1 : 0;
  }
  EXPECT_LE(waits, 1000 / 7);
}

TEST(Linger, EndsWhenMostOfTheAnsweredRequestsHaveSuccessors) {
  Linger linger(100ms);
  linger.begin(kCommit, 10ms, 80, 5);
  EXPECT_TRUE(linger.holds(kCommit + 1ms, 74));
  EXPECT_FALSE(linger.holds(kCommit + 1ms, 75));
  EXPECT_FALSE(linger.holds(kCommit + 1ms, 1));
}

TEST(Linger, LastsNoLongerThanTwoSlotsOrTheLimit) {
  for (const auto& [took, wait] : {std::pair(10ms, 20ms), std::pair(5000ms, 100ms)}) {
    Linger linger(100ms);
    linger.begin(kCommit, took, 80, 0);
    EXPECT_EQ(linger.end(), kCommit + wait);
    EXPECT_TRUE(linger.holds(kCommit + wait - 1ns, 1));
    EXPECT_FALSE(linger.holds(kCommit + wait, 1));
  }
}

TEST(Linger, LastsOnlyOneSlotIfManyRequestsCameDuringIt) {
  Linger linger(100ms);
  linger.begin(kCommit, 10ms, 80, 40);
  EXPECT_EQ(linger.end(), kCommit + 10ms);
}

TEST(Linger, BecomesRareWhileItIsInVainAndResumesOnceItPays) {
  Linger linger(100ms);
  const auto count_waits = [&](std::size_t returning) {
    int waits = 0;
    for (int slot = 0; slot < 160; ++slot) {
      linger.begin(kCommit, 10ms, 90, 0);
      waits += linger.holds(kCommit, 1) ? 1 : 0;
      EXPECT_FALSE(linger.holds(kCommit + 20ms, returning));
    }
    return waits;
  };
  count_waits(59);
  EXPECT_EQ(count_waits(59), 10);
  count_waits(60);
  EXPECT_EQ(count_waits(60), 160);
}

}  // namespace
}  // namespace fnf
