#include "node/health_check.h"

#include <gmock/gmock.h>

#include "support/requests.h"

namespace fnf {
namespace {

TEST(Health, ReturnsOnlyOnceAReplicaHasExecutedUpToTheEpochThatItStartedOrRejoinedIn) {
  const Membership members = test_members();
  Telemetry telemetry(ReplicaId{0});
  const auto trouble_at = [&](std::uint64_t executed_epoch) {
    HealthCheck health_check{members, {}, {}, {}, telemetry.read()};
    health_check.measures.core_health_taken = health_check.now;
    health_check.status.epoch = 5;
    health_check.status.executed_epoch = executed_epoch;
    return health_check.trouble();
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
