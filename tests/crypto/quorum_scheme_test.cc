#include "crypto/quorum_scheme.h"

#include <gtest/gtest.h>

#include "crypto/committee.h"

namespace fnf {
namespace {

class PlainCertificates : public testing::Test {
 protected:
  PlainCertificates() {
    while (keys.size() < 4) {
      keys.push_back(SigningKey::generate());
      public_keys.push_back(keys.back().public_key());
    }
    verifier = make_quorum_scheme(ed25519(), public_keys, 3, std::nullopt);
  }

  [[nodiscard]] Bytes share(std::uint8_t signer, ByteView message = "m") const {
    return make_quorum_scheme(ed25519(), public_keys, 3, keys.at(signer))->sign(message);
  }
  [[nodiscard]] Bytes entry(std::uint8_t signer, ByteView message = "m") const {
    return static_cast<char>(signer) + share(signer, message);
  }
  std::optional<Bytes> combine(const std::vector<std::pair<std::uint32_t, Bytes>>& votes) {
    std::vector<CertificateScheme::Share> shares;
    shares.reserve(votes.size());
    for (const auto& [signer, bytes] : votes) shares.push_back({ReplicaId{signer}, bytes});
    return verifier->combine(shares);
  }

  std::vector<SigningKey> keys;
  std::vector<PublicKey> public_keys;
  std::unique_ptr<CertificateScheme> verifier;
};

TEST_F(PlainCertificates, AreTheFirstQuorumSortedBySigner) {
  const Bytes certificate =
      combine({{3, share(3)}, {0, share(0)}, {2, share(2)}, {1, share(1)}}).value();
  EXPECT_EQ(certificate, entry(0) + entry(2) + entry(3));
  EXPECT_EQ(certificate.size(), verifier->signature_bytes_max());
  EXPECT_TRUE(verify_one(*verifier, "m", certificate));
  EXPECT_FALSE(verify_one(*verifier, "n", certificate));
}

TEST_F(PlainCertificates, AreNotMadeFromTooFewRepeatedOrMalformedShares) {
  EXPECT_FALSE(combine({{0, share(0)}, {1, share(1)}}));
  EXPECT_FALSE(combine({{0, share(0)}, {1, share(1)}, {1, share(1)}}));
  EXPECT_FALSE(combine({{0, share(0)}, {1, share(1)}, {256, share(0)}}));
  EXPECT_FALSE(combine({{0, share(0)}, {1, share(1)}, {2, "short"}}));
}

TEST_F(PlainCertificates, NeedAQuorumEvenOfSignaturesThatAreKnownToBeGood) {
  ASSERT_TRUE(verify_one(*verifier, "m", entry(0) + entry(1) + entry(2)));
  ASSERT_TRUE(verifier->verify_share("n", {ReplicaId{2}, share(2, "n")}));
  for (const Bytes& forged :
       {Bytes(), entry(0) + entry(1), entry(0) + entry(0) + entry(1),
        entry(0) + entry(1) + entry(0), entry(0) + entry(1) + entry(2, "n"),
        entry(0) + entry(1) + '\3' + share(2), entry(0) + entry(1) + '\4' + share(2),
        entry(0) + entry(1) + entry(2) + entry(3)}) {
    EXPECT_FALSE(verify_one(*verifier, "m", forged));
  }
}

TEST_F(PlainCertificates, FailOnAnyChangedByteAndSpoilAJointCheck) {
  const Bytes good = entry(1) + entry(2) + entry(3);
  for (std::size_t at = 0; at < good.size(); ++at) {
    Bytes changed = good;
    changed[at] = static_cast<char>(changed[at] ^ 1);
    const std::array<CertificateScheme::Claim, 2> claims{{{"m", good}, {"m", changed}}};
    EXPECT_FALSE(verifier->verify(claims)) << at;
  }
}

}  // namespace
}  // namespace fnf
