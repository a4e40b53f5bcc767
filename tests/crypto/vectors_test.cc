// Judges our BLS against vectors that py_ecc computed (see tests/outside/bls_vectors.py), and also
// against published vectors where there is a copy of those.
#include <gtest/gtest.h>

#include <bit>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <stdexcept>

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

struct VectorSource {
  std::filesystem::path folder;
  const char* beacon_file;
};

std::vector<VectorSource> vector_sources() {
  std::vector<VectorSource> sources{{FNF_PY_ECC_VECTORS, "beacon.json"}};
  // A folder that was asked for by name must be there.
  const char* chosen = std::getenv("FNF_VECTORS");
  if (chosen != nullptr || std::filesystem::is_directory(FNF_DEFAULT_VECTORS)) {
    sources.push_back({chosen != nullptr ? chosen : FNF_DEFAULT_VECTORS, "drand-quicknet.json"});
  }
  return sources;
}

std::ifstream open_vectors(const std::filesystem::path& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot read the vectors in " + path.string());
  return file;
}

nlohmann::json read_json(const std::filesystem::path& path) {
  return nlohmann::json::parse(open_vectors(path));
}

// Those of every source.
std::vector<SigningVector> signing_vectors() {
  std::vector<SigningVector> vectors;
  for (const VectorSource& source : vector_sources()) {
    std::ifstream file = open_vectors(source.folder / "sign-g1.txt");
    const std::size_t before = vectors.size();
    std::string secret;
    std::string message;
    std::string signature;
    while (getline(file, secret, ':') && getline(file, message, ':') && getline(file, signature)) {
      vectors.push_back({unhex(secret), unhex(message), unhex(signature)});
    }
    EXPECT_GT(vectors.size(), before) << source.folder;
  }
  return vectors;
}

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

void expect_listed_hashes(const nlohmann::json& file) {
  ASSERT_FALSE(file.at("vectors").empty());
  for (const nlohmann::json& vector : file.at("vectors")) {
    const curve::G1 point =
        curve::hash_to_g1(vector.at("msg").get<std::string>(), file.at("dst").get<std::string>());
    ByteArray<96> coordinates;
    blst_p1_affine_serialize(coordinates.data(), &point);
    EXPECT_EQ(view(coordinates), unhex(vector.at("P").at("x")) + unhex(vector.at("P").at("y")));
  }
}

TEST(Vectors, HashingToTheCurveFollowsRfc9380) {
  for (const VectorSource& source : vector_sources()) {
    SCOPED_TRACE(source.folder);
    expect_listed_hashes(read_json(source.folder / "hash-to-g1.json"));
  }
}

TEST(Vectors, AWholeSecretGivesTheListedSignature) {
  for (const SigningVector& vector : signing_vectors()) {
    const Committee alone = split(vector, 1, 1);
    EXPECT_EQ(alone.member(0).sign(vector.message), vector.signature);
    EXPECT_TRUE(verify_one(alone.member(0), vector.message, vector.signature));
  }
}

TEST(Vectors, EveryQuorumGivesTheListedSignatureAndOneShareFewerDoesNot) {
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

void expect_valid_beacon(const nlohmann::json& file) {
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

TEST(Vectors, ABeaconsThresholdSignaturesVerify) {
  for (const VectorSource& source : vector_sources()) {
    SCOPED_TRACE(source.folder);
    expect_valid_beacon(read_json(source.folder / source.beacon_file));
  }
}

TEST(Vectors, SharesDealtByPyEccGiveItsKeysAndSignatures) {
  const nlohmann::json file = read_json(FNF_PY_ECC_VECTORS "/dealing.json");
  const auto key_of = [](const nlohmann::json& holder) {
    return to_array<BlsPublicKey>(unhex(holder.at("public_key"))).value();
  };
  const Bytes message = unhex(file.at("message"));
  const Bytes certificate = unhex(file.at("group").at("signature"));
  const auto threshold = file.at("threshold").get<std::uint32_t>();

  BlsDealing dealing{.keys = {.threshold = threshold, .group = key_of(file.at("group"))}};
  std::vector<Bytes> signatures;
  for (const nlohmann::json& share : file.at("shares")) {
    dealing.shares.emplace_back(unhex(share.at("secret")));
    dealing.keys.shares.push_back(key_of(share));
    signatures.push_back(unhex(share.at("signature")));
    EXPECT_EQ(bls_public_key(dealing.shares.back()), key_of(share));
  }

  const Committee committee(dealing);
  EXPECT_EQ(committee.sign(message), signatures);
  for (const CertificateScheme::Share& share : Committee::as_shares(signatures)) {
    EXPECT_TRUE(committee.member(0).verify_share(message, share));
    EXPECT_FALSE(verify_one(committee.member(0), message, share.bytes));
  }
  // Seven replicas have 21 quorums of five.
  EXPECT_EQ(combine_subsets(committee, message, threshold), std::vector<Bytes>(21, certificate));
  EXPECT_TRUE(verify_one(committee.member(0), message, certificate));
  EXPECT_FALSE(verify_one(committee.member(0), message + "!", certificate));
}

}  // namespace
}  // namespace fnf
