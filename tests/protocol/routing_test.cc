#include "protocol/messages/routing.h"

#include <gtest/gtest.h>

#include "support/requests.h"

namespace fnf {
namespace {

struct ByClient final : Application {
  [[nodiscard]] std::string name() const override { return "test"; }
  [[nodiscard]] std::string execute(const Request& /*request*/, State& /*state*/) const override {
    return {};
  }
  [[nodiscard]] std::optional<Partition> partition(std::string_view /*request*/) const override {
    return Partition::by_client();
  }
};

TEST(Routing, ByClientFollowsTheKeyAndNotTheSessionOrRequest) {
  const Membership members = test_members();
  for (std::uint8_t client = 0; client < 8; ++client) {
    const PublicKey key = client_key(client).public_key();
    const BucketId expected = hash_to_bucket(view(key), members.buckets());
    EXPECT_EQ(bucket_of(members, ByClient(), "a", key, BucketId{0}), expected);
    EXPECT_EQ(bucket_of(members, ByClient(), "b", key, BucketId{1}), expected);
  }
}

}  // namespace
}  // namespace fnf
