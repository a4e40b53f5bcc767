#include <gtest/gtest.h>

#include "crypto/bounded_cache.h"
#include "crypto/digest_cache.h"
#include "crypto/hash.h"
#include "crypto/secret.h"
#include "crypto/signature.h"

namespace fnf {
namespace {

TEST(Sha256, GivesTheKnownAnswers) {
  EXPECT_EQ(to_hex(view(sha256(ByteView()))),
            "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
  EXPECT_EQ(to_hex(view(sha256({"a", "", "bc"}))),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

// RFC 8032, section 7.1, test 1.
TEST(Ed25519, GivesTheKnownAnswer) {
  const Bytes seed =
      from_hex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60").value();
  const SigningKey key = SigningKey::from_seed(to_array<ByteArray<32>>(seed).value());
  EXPECT_EQ(key.seed(), seed);
  EXPECT_EQ(to_hex(view(key.public_key())),
            "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a");
  EXPECT_EQ(to_hex(view(ed25519().sign(key, ""))),
            "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155"
            "5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b");
}

TEST(Ed25519, ASignatureHoldsOnlyForItsKeyAndMessage) {
  const SigningKey key = SigningKey::generate();
  Signature signature = ed25519().sign(key, "yes");
  EXPECT_TRUE(ed25519().verify(key.public_key(), "yes", signature));
  EXPECT_FALSE(ed25519().verify(key.public_key(), "no", signature));
  EXPECT_FALSE(ed25519().verify(SigningKey::generate().public_key(), "yes", signature));
  signature[5] ^= 1U;
  EXPECT_FALSE(ed25519().verify(key.public_key(), "yes", signature));
}

TEST(Ed25519, TheIdentityIsNoKey) {
  EXPECT_FALSE(ed25519().verify(PublicKey{1}, "anything", Signature{1}));
}

TEST(Secret, ACopyOutlivesTheOriginalAndItsSource) {
  Bytes source = "secret";
  Secret original(source);
  const Secret copy = original;
  original = Secret();
  wipe(source);
  EXPECT_EQ(source, Bytes(6, '\0'));
  EXPECT_EQ(original.view(), "");
  EXPECT_EQ(copy.view(), "secret");
}

TEST(RandomBytes, DifferEachTime) {
  EXPECT_EQ(random_bytes(33).size(), 33U);
  EXPECT_NE(random_bytes(32), random_bytes(32));
}

TEST(DigestCache, HoldsOnlyWhatWasPutInAndForgetsTheOldestOfARow) {
  DigestCache cache(64);
  const auto in_first_row = [](std::uint8_t number) { return Digest{0, 0, number}; };
  EXPECT_FALSE(cache.contains(Digest{}));
  cache.insert(Digest{1});
  for (std::uint8_t number = 1; number <= 9; ++number) {
    EXPECT_FALSE(cache.contains(in_first_row(number)));
    cache.insert(in_first_row(number));
    cache.insert(in_first_row(number));
  }
  for (std::uint8_t number = 1; number <= 9; ++number)
    EXPECT_EQ(cache.contains(in_first_row(number)), number > 1);
  EXPECT_TRUE(cache.contains(Digest{1}));
  Digest last_bit_differs{1};
  last_bit_differs.back() = 1;
  EXPECT_FALSE(cache.contains(last_bit_differs));
}

TEST(BoundedCache, ComputesOnceAndForgetsTheOldestFirst) {
  BoundedCache<char, int> cache(2);
  int computed = 0;
  const auto get = [&](char key) { return cache.get(key, [&] { return ++computed; }); };
  EXPECT_EQ(get('a'), 1);
  EXPECT_EQ(get('b'), 2);
  EXPECT_EQ(get('a'), 1);
  EXPECT_EQ(get('c'), 3);
  EXPECT_EQ(get('b'), 2);
  EXPECT_EQ(get('a'), 4);
}

}  // namespace
}  // namespace fnf
