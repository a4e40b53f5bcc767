#include "transfer/digest_watch.h"

#include <gmock/gmock.h>

#include "fnf/error.h"
#include "support/requests.h"

namespace fnf {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Digests : public testing::Test {
 protected:
  static constexpr Epoch kEpoch{8};

  void reach(Epoch epoch = kEpoch) {
    watch_.add_own(epoch, std::vector<Digest>(members_.buckets()));
  }

  // The peer's digests are ours, but for one bucket.
  void hear(std::uint32_t peer, std::size_t bucket, std::uint64_t digest, Epoch epoch = kEpoch) {
    ResultDigests digests{std::vector<std::uint64_t>(members_.buckets())};
    digests.buckets[bucket] = digest;
    watch_.add(ReplicaId{peer}, epoch, digests);
  }

  const Membership members_ = test_members();
  Outbox outbox_{members_, ReplicaId{0}, kChunkBytesMax, {}};
  DigestWatch watch_{outbox_};
};

TEST_F(Digests, FPlusOneAgainstUsNameTheEpochAndBucket) {
  reach();
  hear(1, 5, 1);
  EXPECT_THAT(
      [&] { hear(3, 5, 1); },
      ThrowsMessage<Error>(AllOf(HasSubstr("replicas 1, 3 in bucket 5"), HasSubstr("epoch 7"))));
}

TEST_F(Digests, PeersThatWereAheadCountToo) {
  hear(1, 5, 1);
  hear(2, 5, 1);
  EXPECT_THROW(reach(), Error);
}

TEST_F(Digests, OneLiarCannotStopUsByRepeatingItself) {
  reach();
  hear(1, 5, 1);
  hear(1, 5, 1);
  hear(2, 5, 0);
  ASSERT_EQ(outbox_.out.events.size(), 1U);
  EXPECT_EQ(outbox_.out.events[0].slot, (Slot{Epoch{7}, ReplicaId{1}, SlotIndex{5}}));
}

TEST_F(Digests, PeersThatDisagreeWithEachOtherAreOnlyNoted) {
  reach();
  hear(1, 5, 1);
  hear(2, 5, 2);
  hear(3, 6, 1);
  hear(3, 5, 1, kEpoch + 1);
  EXPECT_EQ(outbox_.out.events.size(), 3U);
}

TEST_F(Digests, AListOfTheWrongLengthIsRejected) {
  reach();
  watch_.add(ReplicaId{1}, kEpoch, {});
  EXPECT_EQ(outbox_.out.rejects, std::vector{Reject::malformed});
}

}  // namespace
}  // namespace fnf
