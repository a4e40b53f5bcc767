// Rule J1, at the client.
#include "client/wait_meter.h"

#include <gmock/gmock.h>

#include "protocol/schedule/schedule.h"
#include "support/requests.h"

namespace fnf {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr ReplicaId kLast{3};
constexpr std::size_t kSmall = 200;

class Waits : public testing::Test {
 protected:
  void answer(ReplicaId leader, Duration wait, std::size_t weight = kSmall, int times = 10) {
    for (int i = 0; i < times; ++i) meter_.on_answered(now_, leader, wait, weight);
  }
  void answer_others(Duration wait, std::size_t weight = kSmall) {
    for (const std::uint32_t id : {0, 1, 2}) answer(ReplicaId{id}, wait, weight);
  }

  // Ends a period, and returns the leaders that are slow.
  std::vector<std::size_t> slow() {
    const WaitReport report = meter_.report(now_ += 1s, configuration_).value();
    std::vector<std::size_t> found;
    for (std::size_t id = 0; id < report.leaders.size(); ++id) {
      if (report.leaders[id].slow) found.push_back(id);
    }
    return found;
  }

  const Membership members_ = test_members();
  const Configuration configuration_ = first_configuration(members_);
  Instant now_{1h};
  WaitMeter meter_{members_};
  const std::optional<WaitReport> idle_ = meter_.report(now_, configuration_);
};

TEST_F(Waits, AnIdleClientReportsNothing) { EXPECT_FALSE(idle_); }

TEST_F(Waits, ALeaderIsSlowBeyondFourTimesTheOthersAndAHundredthOfT) {
  answer_others(10ms);
  answer(kLast, 59ms);
  EXPECT_THAT(slow(), IsEmpty());
  answer_others(10ms);
  answer(kLast, 61ms);
  EXPECT_THAT(slow(), ElementsAre(3));
}

TEST_F(Waits, NobodyIsSlowIfAllAre) {
  answer_others(900ms);
  answer(kLast, 1500ms);
  EXPECT_THAT(slow(), IsEmpty());
}

TEST_F(Waits, ManyQuickAnswersDoNotHideALongPause) {
  answer_others(2ms);
  answer(kLast, 2ms, kSmall, 200);
  answer(kLast, 600ms, kSmall, 1);
  EXPECT_THAT(slow(), ElementsAre(3));
}

TEST_F(Waits, ALeaderThatHoldsAllRequestsIsComparedWithTheOthersPastForAWhile) {
  answer_others(10ms);
  EXPECT_THAT(slow(), IsEmpty());
  for (int second = 1; second <= 17; ++second) {
    meter_.on_unanswered(now_, kLast, 1s, kSmall);
    EXPECT_EQ(slow().size(), second <= 16 ? 1U : 0U) << second;
  }
}

TEST_F(Waits, OneOtherLeaderIsNoYardstick) {
  answer(ReplicaId{0}, 1ms);
  answer(kLast, 500ms);
  EXPECT_THAT(slow(), IsEmpty());
}

TEST_F(Waits, OurOwnBacklogIsNoFaultOfALeaderThatKeepsUpWithTheOthers) {
  answer_others(10ms, 100 * kKiB);
  answer(kLast, 500ms, 70 * kKiB);
  EXPECT_THAT(slow(), IsEmpty());
  answer_others(10ms, 60 * kKiB);
  answer(kLast, 500ms, 60 * kKiB);
  EXPECT_THAT(slow(), ElementsAre(3));
}

TEST_F(Waits, ANewLeaderIsNotBlamedForTheTimeBeforeItsEpoch) {
  meter_.on_epoch(now_ - 10ms);
  answer_others(10ms);
  answer(kLast, 3s);
  EXPECT_THAT(slow(), IsEmpty());
}

}  // namespace
}  // namespace fnf
