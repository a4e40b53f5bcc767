#include <gmock/gmock.h>

#include "protocol/messages/client_messages.h"

namespace fnf {
namespace {

TEST(Greetings, WithoutCertificatesMeanBls) {
  const Greeting bare{{}, {{"app", "kv"}}};
  const Greeting bls{{}, {{"certificates", "bls"}, {"unknown", "1"}}};
  const Greeting plain{{}, {{"certificates", "ed25519"}}};
  EXPECT_EQ(disagreement(bare, bls), std::nullopt);
  EXPECT_EQ(disagreement(bls, bare), std::nullopt);
  EXPECT_THAT(disagreement(bare, plain),
              testing::Optional(testing::HasSubstr("bls against ed25519")));
  EXPECT_THAT(disagreement(plain, bare),
              testing::Optional(testing::HasSubstr("ed25519 against bls")));
}

}  // namespace
}  // namespace fnf
