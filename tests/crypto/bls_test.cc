#include "crypto/bls.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "base/quorum.h"
#include "crypto/committee.h"
#include "crypto/curve.h"
#include "fnf/error.h"

namespace fnf {
namespace {

using Share = CertificateScheme::Share;

BlsDealing fixed_dealing(std::uint32_t replicas) {
  return bls_deal(replicas, quorum(replicas), Bytes(32, '\x11'), Bytes(32, 's'));
}

Bytes plus(ByteView encoded, const blst_p1& error) {
  const curve::G1 point = curve::decode_g1(encoded).value();
  blst_p1 sum;
  blst_p1_add_or_double_affine(&sum, &error, &point);
  ByteArray<curve::kG1Bytes> bytes;
  blst_p1_compress(bytes.data(), &sum);
  return Bytes(view(bytes));
}

// On the curve, with an order that divides the cofactor. A pairing cannot see it.
blst_p1 point_outside_the_subgroup() {
  ByteArray<curve::kG1Bytes> encoded{0x80};
  curve::G1 affine;
  while (blst_p1_uncompress(&affine, encoded.data()) != BLST_SUCCESS) ++encoded.back();
  Bytes order =
      from_hex("73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001").value();
  std::reverse(order.begin(), order.end());
  blst_p1 point;
  blst_p1_from_affine(&point, &affine);
  blst_p1_mult(&point, &point, unsigned_data(order), 8 * order.size());
  EXPECT_FALSE(blst_p1_in_g1(&point));
  return point;
}

std::vector<Bytes> malformed_forms(const Bytes& good) {
  const auto with_first_byte = [](Bytes bytes, int first) {
    bytes[0] = static_cast<char>(first);
    return bytes;
  };
  return {
      "",
      good.substr(1),
      good + '\0',
      Bytes(48, '\0'),
      with_first_byte(Bytes(48, '\0'), 0xc0),    // The identity.
      with_first_byte(Bytes(48, '\0'), 0x80),    // Of order three.
      with_first_byte(Bytes(48, '\xff'), 0x9f),  // Beyond the field.
      with_first_byte(good, good[0] & 0x7f),     // Flagged as uncompressed.
      with_first_byte(good, good[0] | 0x40),     // Flagged as the identity.
      plus(good, point_outside_the_subgroup()),
  };
}

class Bls : public testing::Test {
 protected:
  void certify(std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      messages.push_back("message " + std::to_string(i));
      certificates.push_back(committee.certify(messages.back()));
    }
  }

  bool verify_all(const std::vector<Bytes>& offered) {
    std::vector<CertificateScheme::Claim> claims;
    for (std::size_t i = 0; i < offered.size(); ++i) claims.push_back({messages[i], offered[i]});
    return verifier->verify(claims);
  }

  Committee committee{fixed_dealing(4)};
  std::unique_ptr<CertificateScheme> verifier = make_bls_scheme(committee.keys(), {});
  std::vector<Bytes> messages;
  std::vector<Bytes> certificates;
};

TEST_F(Bls, ACertificateHoldsOnlyForItsMessageAndGroup) {
  const Bytes certificate = committee.certify("yes");
  EXPECT_EQ(certificate.size(), verifier->signature_bytes_max());
  EXPECT_TRUE(verify_one(*verifier, "yes", certificate));
  EXPECT_FALSE(verify_one(*verifier, "no", certificate));
  EXPECT_FALSE(verify_one(*verifier, "yes", committee.member(0).sign("yes")));
  EXPECT_FALSE(verify_one(*verifier, "yes", Committee(bls_deal(4, 3)).certify("yes")));
}

// From weights of one byte to weights that wrap around the field.
TEST_F(Bls, AnyQuorumInAnyOrderGivesOneCertificateAtAnySize) {
  const Bytes expected = committee.certify("m");
  std::mt19937 random(1);
  for (const std::uint32_t replicas : {4U, 5U, 16U, 61U, 100U, kReplicasMax}) {
    const std::vector<Bytes> signatures = Committee(fixed_dealing(replicas)).sign("m");
    const auto scheme = make_bls_scheme(fixed_dealing(replicas).keys, {});
    std::vector<Share> shares = Committee::as_shares(signatures);
    for (int round = 0; round < 6; ++round) {
      std::shuffle(shares.begin(), shares.end(), random);
      EXPECT_EQ(scheme->combine(std::span(shares).first(quorum(replicas))), expected) << replicas;
    }
  }
}

TEST_F(Bls, CombiningNeedsAQuorumOfDistinctReplicas) {
  const std::vector<Bytes> signatures = committee.sign("m");
  const std::vector<Share> all = Committee::as_shares(signatures);
  EXPECT_FALSE(verifier->combine({}));
  EXPECT_FALSE(verifier->combine(std::vector{all[0], all[1]}));
  EXPECT_FALSE(verifier->combine(std::vector{all[0], all[1], all[0]}));
  EXPECT_FALSE(verifier->combine(std::vector{all[0], all[1], Share{ReplicaId{4}, all[2].bytes}}));
}

TEST_F(Bls, AWrongShareSpoilsTheCertificateAndIsNamed) {
  std::vector<Bytes> signatures = committee.sign("m");
  signatures[1] = committee.member(1).sign("other");
  std::vector<Share> shares = Committee::as_shares(signatures);
  EXPECT_FALSE(verify_one(*verifier, "m", verifier->combine(shares).value()));
  std::erase_if(shares, [&](const Share& share) { return !verifier->verify_share("m", share); });
  ASSERT_EQ(shares.size(), 3U);
  EXPECT_TRUE(verify_one(*verifier, "m", verifier->combine(shares).value()));
}

TEST_F(Bls, AShareHoldsOnlyForItsSigner) {
  const Bytes share = committee.member(2).sign("m");
  EXPECT_TRUE(verifier->verify_share("m", {ReplicaId{2}, share}));
  EXPECT_FALSE(verifier->verify_share("m", {ReplicaId{3}, share}));
  EXPECT_FALSE(verifier->verify_share("m", {ReplicaId{4}, share}));
}

TEST_F(Bls, MalformedSharesAreRefusedAndMakeNoOtherCertificate) {
  std::vector<Bytes> signatures = committee.sign("m");
  const Bytes right = committee.certify("m");
  for (const Bytes& bad : malformed_forms(signatures[1])) {
    signatures[1] = bad;
    const Bytes combined = verifier->combine(Committee::as_shares(signatures)).value_or("");
    const CertificateScheme::Claim claim{"m", combined};
    EXPECT_EQ(verifier->verify({&claim, 1}), combined == right) << to_hex(bad);
    EXPECT_FALSE(verifier->verify_share("m", {ReplicaId{1}, bad})) << to_hex(bad);
  }
}

TEST_F(Bls, MalformedCertificatesAreRefusedAloneAndInCompany) {
  certify(2);
  for (const Bytes& bad : malformed_forms(certificates[0])) {
    EXPECT_FALSE(verify_all({bad})) << to_hex(bad);
    EXPECT_FALSE(verify_all({bad, certificates[1]})) << to_hex(bad);
  }
}

TEST_F(Bls, AnyNumberOfGoodClaimsHolds) {
  certify(70);
  for (const int count : {0, 1, 2, 3, 16, 31, 32, 33, 70}) {
    EXPECT_TRUE(verify_all({certificates.begin(), certificates.begin() + count})) << count;
  }
}

TEST_F(Bls, AClaimMayBeRepeated) {
  const Bytes certificate = committee.certify("m");
  EXPECT_TRUE(verifier->verify(std::vector<CertificateScheme::Claim>(40, {"m", certificate})));
}

TEST_F(Bls, OneBadCertificateAmongManyIsCaughtWhereverItIs) {
  certify(40);
  for (std::size_t bad = 0; bad < certificates.size(); ++bad) {
    std::vector<Bytes> offered = certificates;
    offered[bad] = plus(offered[bad], *blst_p1_generator());
    EXPECT_FALSE(verify_all(offered)) << bad;
  }
  EXPECT_TRUE(verify_all(certificates));
}

TEST_F(Bls, ErrorsThatCancelInAPlainSumAreCaught) {
  certify(3);
  for (blst_p1 error : {*blst_p1_generator(), point_outside_the_subgroup()}) {
    std::vector<Bytes> offered = certificates;
    offered[0] = plus(offered[0], error);
    blst_p1_cneg(&error, true);
    offered[2] = plus(offered[2], error);
    EXPECT_FALSE(verify_all(offered));
  }
}

TEST(BlsKeys, ADealingFollowsItsSeedAndMatchesItsPublicKeys) {
  const BlsDealing dealing = fixed_dealing(4);
  const BlsDealing reseeded = bls_deal(4, 3, Bytes(32, '\x11'), Bytes(32, 't'));
  EXPECT_EQ(dealing.keys.shares, fixed_dealing(4).keys.shares);
  EXPECT_EQ(dealing.keys.group, reseeded.keys.group);
  EXPECT_NE(dealing.keys.shares, reseeded.keys.shares);
  EXPECT_EQ(bls_public_key(dealing.shares[3]), dealing.keys.shares[3]);
  EXPECT_NE(bls_deal(4, 3).keys.group, bls_deal(4, 3).keys.group);
}

TEST(BlsKeys, InvalidSecretsAreRefused) {
  for (const Bytes& bad : {Bytes(31, '\1'), Bytes(33, '\1'), Bytes(32, '\0'), Bytes(32, '\xff')}) {
    EXPECT_THROW(bls_public_key(Secret(bad)), Error);
    EXPECT_THROW(make_bls_scheme(fixed_dealing(4).keys, Secret(bad)), Error);
  }
}

TEST(BlsKeys, InvalidPublicKeysAreRefused) {
  BlsPublicKey outside{0x80};
  curve::G2 point;
  while (blst_p2_uncompress(&point, outside.data()) != BLST_SUCCESS) ++outside.back();
  const Committee committee(fixed_dealing(4));
  const Bytes share = committee.member(0).sign("m");
  EXPECT_TRUE(bls_valid_key(committee.keys().group));
  for (const BlsPublicKey& bad : {BlsPublicKey{}, BlsPublicKey{0xc0}, outside}) {
    EXPECT_FALSE(bls_valid_key(bad));
    EXPECT_THROW(make_bls_scheme({.group = bad}, {}), Error);
    BlsPublicKeys keys = committee.keys();
    keys.shares[0] = bad;
    EXPECT_FALSE(make_bls_scheme(keys, {})->verify_share("m", {ReplicaId{0}, share}));
  }
}

}  // namespace
}  // namespace fnf
