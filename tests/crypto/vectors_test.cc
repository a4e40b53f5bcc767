// Against published vectors, which are kept outside the repository.
#include <gtest/gtest.h>

#include <bit>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "base/codec.h"
#include "base/quorum.h"
#include "crypto/committee.h"
#include "crypto/curve.h"
#include "crypto/hash.h"

namespace fnf {
namespace {

struct SigningVector {
  Bytes secret;
  Bytes message;
  Bytes signature;
};

Bytes unhex(const std::string& text) {
  return from_hex(text.starts_with("0x") ? text.substr(2) : text).value();
}

class Vectors : public testing::Test {
 protected:
  void SetUp() override {
    const char* chosen = std::getenv("FNF_VECTORS");
    folder_ = chosen != nullptr ? chosen : FNF_DEFAULT_VECTORS;
    if (!std::filesystem::is_directory(folder_)) {
      GTEST_SKIP() << "no vectors in " << folder_ << "; FNF_VECTORS may name their folder";
    }
  }

  nlohmann::json json(const char* name) const {
    return nlohmann::json::parse(std::ifstream(folder_ / name));
  }

  std::vector<SigningVector> signing_vectors() const {
    std::ifstream file(folder_ / "sign-g1.txt");
    std::vector<SigningVector> vectors;
    std::string secret;
    std::string message;
    std::string signature;
    while (getline(file, secret, ':') && getline(file, message, ':') && getline(file, signature)) {
      vectors.push_back({unhex(secret), unhex(message), unhex(signature)});
    }
    EXPECT_FALSE(vectors.empty());
    return vectors;
  }

 private:
  std::filesystem::path folder_;
};

Committee split(const SigningVector& vector, std::uint32_t replicas, std::uint32_t threshold) {
  return Committee(bls_deal(replicas, threshold, vector.secret, Bytes(32, 's')));
}

// What each subset of `size` replicas combines to, in a scheme that takes that many for a quorum.
std::vector<Bytes> combine_subsets(const Committee& committee, ByteView message,
                                   std::uint32_t size) {
  BlsPublicKeys keys = committee.keys();
  keys.threshold = size;
  const auto scheme = make_bls_scheme(keys, {});
  const std::vector<Bytes> signatures = committee.sign(message);
  std::vector<Bytes> results;
  for (unsigned subset = 0; subset < 1U << signatures.size(); ++subset) {
    if (std::popcount(subset) != static_cast<int>(size)) continue;
    std::vector<CertificateScheme::Share> shares = Committee::as_shares(signatures);
    std::erase_if(shares, [&](auto& share) { return (subset >> raw(share.signer)) % 2 == 0; });
    results.push_back(scheme->combine(shares).value());
  }
  return results;
}

TEST_F(Vectors, HashingToTheCurveFollowsRfc9380) {
  const nlohmann::json file = json("hash-to-g1.json");
  ASSERT_FALSE(file.at("vectors").empty());
  for (const nlohmann::json& vector : file.at("vectors")) {
    const curve::G1 point =
        curve::hash_to_g1(vector.at("msg").get<std::string>(), file.at("dst").get<std::string>());
    ByteArray<96> coordinates;
    blst_p1_affine_serialize(coordinates.data(), &point);
    EXPECT_EQ(view(coordinates), unhex(vector.at("P").at("x")) + unhex(vector.at("P").at("y")));
  }
}

TEST_F(Vectors, AWholeSecretGivesTheListedSignature) {
  for (const SigningVector& vector : signing_vectors()) {
    const Committee alone = split(vector, 1, 1);
    EXPECT_EQ(alone.member(0).sign(vector.message), vector.signature);
    EXPECT_TRUE(verify_one(alone.member(0), vector.message, vector.signature));
  }
}

TEST_F(Vectors, EveryQuorumGivesTheListedSignatureAndOneShareFewerDoesNot) {
  std::uint32_t turn = 0;
  for (const SigningVector& vector : signing_vectors()) {
    const std::uint32_t replicas = 4 + turn++ % 5;
    const Committee committee = split(vector, replicas, quorum(replicas));
    for (const Bytes& result : combine_subsets(committee, vector.message, quorum(replicas))) {
      EXPECT_EQ(result, vector.signature);
    }
    for (const Bytes& result : combine_subsets(committee, vector.message, quorum(replicas) - 1)) {
      EXPECT_NE(result, vector.signature);
    }
  }
}

TEST_F(Vectors, ARealBeaconsThresholdSignaturesVerify) {
  const nlohmann::json file = json("drand-quicknet.json");
  const auto group = to_array<BlsPublicKey>(unhex(file.at("public_key"))).value();
  const auto scheme = make_bls_scheme({.group = group}, {});
  std::vector<Bytes> messages;
  std::vector<Bytes> signatures;
  for (const auto& entry : file.at("signatures_by_round").items()) {
    Bytes round;
    ByteWriter(round).u64(std::stoull(entry.key()));
    messages.emplace_back(view(sha256(round)));
    signatures.push_back(unhex(entry.value()));
    EXPECT_TRUE(verify_one(*scheme, messages.back(), signatures.back()));
  }
  ASSERT_GE(messages.size(), 2U);
  using Claims = std::vector<CertificateScheme::Claim>;
  EXPECT_TRUE(scheme->verify(Claims{{messages[0], signatures[0]}, {messages[1], signatures[1]}}));
  EXPECT_FALSE(scheme->verify(Claims{{messages[0], signatures[1]}, {messages[1], signatures[0]}}));
}

}  // namespace
}  // namespace fnf
