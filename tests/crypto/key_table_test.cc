// A table must agree with libsodium on every signature, or replicas would disagree on a batch.
#include "crypto/key_table.h"

#include <gtest/gtest.h>
#include <sodium.h>

#include "crypto/frequent_keys.h"
#include "fnf/error.h"

namespace fnf {
namespace {

using Number = ByteArray<32>;  // A scalar, or a point.

Number number(ByteView hex) { return to_array<Number>(from_hex(hex).value()).value(); }

const Number kIdentity{1};
const Number kOrderEight =
    number("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05");
const Number kGroupOrder =
    number("edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010");

Number plus_torsion(Number point, int times) {
  for (; times > 0; --times)
    EXPECT_EQ(crypto_core_ed25519_add(point.data(), point.data(), kOrderEight.data()), 0);
  return point;
}

// A secret, and the base times it.
struct Pair {
  static Pair random() {
    Pair pair;
    crypto_core_ed25519_scalar_random(pair.secret.data());
    EXPECT_EQ(crypto_scalarmult_ed25519_base_noclamp(pair.point.data(), pair.secret.data()), 0);
    return pair;
  }

  Number secret{};
  Number point = kIdentity;
};

// By the textbook, whether or not the points are what the secrets make them.
Signature forge(const Pair& key, const Pair& nonce, ByteView message) {
  const Bytes all = Bytes(view(nonce.point)).append(view(key.point)).append(message);
  ByteArray<64> hash;
  crypto_hash_sha512(hash.data(), unsigned_data(all), all.size());
  Number s;
  crypto_core_ed25519_scalar_reduce(s.data(), hash.data());
  crypto_core_ed25519_scalar_mul(s.data(), s.data(), key.secret.data());
  crypto_core_ed25519_scalar_add(s.data(), s.data(), nonce.secret.data());
  return to_array<Signature>(Bytes(view(nonce.point)).append(view(s))).value();
}

class KeyTables : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_GE(sodium_init(), 0);
#ifndef FNF_KEY_TABLES
    GTEST_SKIP() << "a build with the system's blst has no key tables";
#endif
    use(Pair::random());
  }

  void use(const Pair& key) {
    key_ = key;
    table_ = KeyTable::make(key.point);
    ASSERT_NE(table_, nullptr);
  }

  // The verdict of all three.
  bool accepted(ByteView message, const Signature& signature) {
    const bool expected = crypto_sign_verify_detached(signature.data(), unsigned_data(message),
                                                      message.size(), key_.point.data()) == 0;
    EXPECT_EQ(table_->accepts(message, signature), expected)
        << to_hex(view(key_.point)) << " " << to_hex(view(signature)) << " " << to_hex(message);
    EXPECT_EQ(check_without_table(key_.point, message, signature), expected);
    return expected;
  }

  Pair key_;
  std::shared_ptr<const KeyTable> table_;
};

// Enough that every digit occurs in nearly every row.
TEST_F(KeyTables, AcceptGoodSignatures) {
  for (std::size_t i = 0; i < 3000; ++i) {
    const Bytes message = random_bytes(i % 300);
    ASSERT_TRUE(accepted(message, forge(key_, Pair::random(), message)));
  }
}

TEST_F(KeyTables, RefuseAChangeOfAnyBitOrOfTheMessageOrKey) {
  const Signature good = forge(key_, Pair::random(), "yes");
  for (std::size_t bit = 0; bit < 512; ++bit) {
    Signature bad = good;
    bad.at(bit / 8) ^= static_cast<std::uint8_t>(1U << (bit % 8));
    EXPECT_FALSE(accepted("yes", bad));
  }
  EXPECT_FALSE(accepted("no", good));
  EXPECT_FALSE(accepted("yes", Signature{}));
  use(Pair::random());
  EXPECT_FALSE(accepted("yes", good));
}

TEST_F(KeyTables, RefuseAnUnreducedScalar) {
  Signature signature = forge(key_, Pair::random(), "yes");
  for (int times = 1; times < 15; ++times) {
    sodium_add(&signature[32], kGroupOrder.data(), kGroupOrder.size());
    EXPECT_FALSE(accepted("yes", signature));
  }
}

TEST_F(KeyTables, TreatPointsOfSmallAndMixedOrderAsLibsodiumDoes) {
  const Pair sound = key_;
  for (int in_key = 0; in_key < 8; ++in_key) {
    use({sound.secret, plus_torsion(sound.point, in_key)});
    int good = 0;
    for (int i = 0; i < 400; ++i) {
      const Bytes message = std::to_string(i);
      const Pair nonce = Pair::random();
      good +=
          accepted(message, forge(key_, {nonce.secret, plus_torsion(nonce.point, i % 8)}, message))
              ? 1
              : 0;
      EXPECT_FALSE(accepted(message, forge(key_, {{}, plus_torsion(kIdentity, i % 8)}, message)));
    }
    // The two parts of small order cancel one time in eight.
    EXPECT_GT(good, 10);
    EXPECT_LT(good, 120);
  }
}

TEST_F(KeyTables, AreNotMadeForKeysThatLibsodiumRefuses) {
  for (int times = 0; times < 8; ++times)
    EXPECT_EQ(KeyTable::make(plus_torsion(kIdentity, times)), nullptr);
  EXPECT_EQ(KeyTable::make(Number{2}), nullptr);  // Not on the curve.
  EXPECT_NE(KeyTable::make(Number{3}), nullptr);
}

TEST_F(KeyTables, AreMadeOnlyForAPointsOneEncoding) {
  for (const char* highest : {"7f", "ff"}) {
    Number key = number(Bytes(62, 'f') + highest);
    for (int lowest = 0; lowest < 256; ++lowest) {
      key[0] = static_cast<std::uint8_t>(lowest);
      Number sum;
      const bool on_curve = crypto_core_ed25519_add(sum.data(), key.data(), kIdentity.data()) == 0;
      // From y = -1, whose order is 2, upwards.
      EXPECT_EQ(KeyTable::make(key) != nullptr, on_curve && lowest < 0xec) << lowest;
    }
  }
}

TEST_F(KeyTables, AreEarnedAndTheLongestUnusedGoesFirst) {
  FrequentKeys frequent;
  std::vector<PublicKey> keys;
  while (keys.size() <= FrequentKeys::kTablesMax) {
    keys.push_back(Pair::random().point);
    for (unsigned i = 0; i < FrequentKeys::kSignaturesPerTable; ++i) {
      ASSERT_EQ(frequent.find(keys.back()), nullptr);
      frequent.count(keys.back());
    }
    ASSERT_NE(frequent.find(keys.front()), nullptr);
  }
  for (std::size_t i = 0; i < keys.size(); ++i)
    EXPECT_EQ(frequent.find(keys[i]) == nullptr, i == 1);
}

// In every build, whichever library checks.
TEST(Ed25519, RefusesWhatOnlyACofactoredCheckAccepts) {
  ASSERT_GE(sodium_init(), 0);
  const Pair key = Pair::random();
  const Pair nonce = Pair::random();
  for (int times = 0; times < 8; ++times) {
    const Signature signature = forge(key, {nonce.secret, plus_torsion(nonce.point, times)}, "yes");
    EXPECT_EQ(ed25519().verify(key.point, "yes", signature), times == 0);
    const Pair small{{}, plus_torsion(kIdentity, times)};
    EXPECT_FALSE(ed25519().verify(key.point, "yes", forge(key, small, "yes")));
    EXPECT_FALSE(ed25519().verify(small.point, "yes", forge(small, nonce, "yes")));
  }
}

// Whether S times the base, less the hash times the key, is R but for a point of small order.
bool check_leniently(const PublicKey& key, ByteView message, const Signature& signature) {
  const auto r = to_array<Number>(view(signature).substr(0, 32)).value();
  const Signature hash = forge({kIdentity, key}, {{}, r}, message);  // As S, with a secret of 1.
  Number point;
  Number part;
  EXPECT_EQ(crypto_scalarmult_ed25519_base_noclamp(point.data(), &signature[32]), 0);
  EXPECT_EQ(crypto_scalarmult_ed25519_noclamp(part.data(), &hash[32], key.data()), 0);
  EXPECT_EQ(crypto_core_ed25519_sub(point.data(), point.data(), part.data()), 0);
  for (int times = 0; times < 8; ++times) {
    if (plus_torsion(point, times) == r) return true;
  }
  return false;
}

TEST(Ed25519, WillNotRunOnALenientLibrary) {
  ASSERT_GE(sodium_init(), 0);
  EXPECT_THROW(require_strict_check(check_leniently), Error);
  EXPECT_NO_THROW(require_strict_check(check_without_table));
}

TEST(Ed25519, JudgesAFrequentKeyAsItDidAtFirst) {
  const SigningKey key = SigningKey::generate();
  const SigningKey other = SigningKey::generate();
  for (unsigned i = 0; i < 3 * FrequentKeys::kSignaturesPerTable; ++i) {
    const Bytes message = std::to_string(i);
    const Signature signature = ed25519().sign(key, message);
    EXPECT_TRUE(ed25519().verify(key.public_key(), message, signature));
    EXPECT_FALSE(ed25519().verify(key.public_key(), "another", signature));
    EXPECT_FALSE(ed25519().verify(other.public_key(), message, signature));
  }
}

}  // namespace
}  // namespace fnf
