#include "node/checkup.h"

#include <gmock/gmock.h>

#include "support/requests.h"

namespace fnf {
namespace {

TEST(Health, ReturnsOnlyOnceAReplicaHasExecutedUpToTheEpochThatItStartedOrRejoinedIn) {
  const Membership members = test_members();
  Telemetry telemetry(ReplicaId{0});
  const auto trouble_at = [&](std::uint64_t executed_epoch) {
    Checkup checkup{members, {}, {}, {}, telemetry.read()};
    checkup.measures.vitals_taken = checkup.now;
    checkup.status.epoch = 5;
    checkup.status.executed_epoch = executed_epoch;
    return checkup.trouble();
  };
  EXPECT_EQ(trouble_at(4), "");
  telemetry.on_start(Epoch{5});
  EXPECT_THAT(trouble_at(4), testing::HasSubstr("not yet executed"));
  telemetry.on_start(Epoch{4});
  EXPECT_EQ(trouble_at(4), "");
  telemetry.on_event({EventKind::rejoined, {Epoch{5}, ReplicaId{0}, {}}, {}}, Instant());
  EXPECT_THAT(trouble_at(4), testing::HasSubstr("not yet executed"));
  EXPECT_EQ(trouble_at(5), "");
}

}  // namespace
}  // namespace fnf
