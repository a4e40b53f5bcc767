#include "client/allowance.h"

#include <gtest/gtest.h>

namespace fnf {
namespace {

constexpr BucketId kStalled{1};
constexpr BucketId kOther{2};

// Takes all the room that the bucket can get, and returns for how many requests.
std::size_t fill(Allowance& allowance, BucketId bucket, std::size_t bytes) {
  const auto home = [&](std::uint32_t /*version*/) { return std::optional(bucket); };
  std::size_t taken = 0;
  while (taken < 1000 && allowance.acquire(bytes, Instant(), home)) ++taken;
  return taken;
}

TEST(Allowance, AStalledBucketDoesNotBlockTheOthers) {
  for (const std::size_t bytes : {1, 100}) {
    Allowance allowance(bytes == 1 ? 10 : 500, 1000);
    EXPECT_EQ(fill(allowance, kStalled, bytes), 10U);
    EXPECT_EQ(fill(allowance, kOther, bytes), 0U);
    allowance.set_stalls({{kStalled}, 1, 10, 10 * bytes});
    EXPECT_EQ(fill(allowance, kStalled, bytes), 0U);
    EXPECT_EQ(fill(allowance, kOther, bytes), 10U);
  }
}

TEST(Allowance, NeverGrowsBeyondTwiceItsLimits) {
  Allowance allowance(10, 1000);
  allowance.set_stalls({{kStalled}, 1, 500, 50000});
  EXPECT_EQ(fill(allowance, kOther, 1), 20U);
}

}  // namespace
}  // namespace fnf
