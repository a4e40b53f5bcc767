#include <gtest/gtest.h>

#include "support/hand_cluster.h"

namespace fnf {
namespace {

// One faulty replica asks each correct one in turn for a snapshot, and adds its own call.
TEST(RejoinRequests, CannotKeepEpochsShort) {
  constexpr unsigned kTimeouts = 30;
  HandCluster cluster;
  const std::array correct{kFourth, kBackup, kThird};
  for (unsigned tick = 0; tick < kTimeouts * kTicksPerTimeout; ++tick) {
    const Epoch epoch = cluster[kBackup].epoch();
    cluster.inject(kLeader, correct.at(raw(epoch) % 3), StateMessage{epoch + 1, FetchOffer{}});
    for (const ReplicaId to : correct) cluster.inject(kLeader, to, EpochChangeRequest{epoch});
    cluster.tick();
  }
  const std::uint64_t changes = raw(cluster[kBackup].epoch()) - raw(kFirstEpoch);
  EXPECT_GE(changes, kTimeouts / 5);
  EXPECT_LE(changes, kTimeouts / 3 + 3);
}

}  // namespace
}  // namespace fnf
