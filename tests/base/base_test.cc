#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "base/bytes.h"
#include "base/codec.h"
#include "base/quorum.h"

namespace fnf {
namespace {

TEST(Quorum, IsTheSmallestSizeWhoseOverlapHoldsACorrectReplica) {
  for (std::uint32_t n = kReplicasMin; n <= kReplicasMax; ++n) {
    std::uint32_t f = 0;
    while (3 * (f + 1) < n) ++f;
    std::uint32_t size = 0;
    while (2 * size < n + f + 1) ++size;
    EXPECT_EQ(faults_max(n), f);
    EXPECT_EQ(quorum(n), size);
    EXPECT_LE(quorum(n), n - f);
  }
}

RC_GTEST_PROP(Codec, ReadsBackWhatWasWritten,
              (std::uint32_t small, std::uint64_t large, const std::string& text)) {
  Bytes bytes;
  ByteWriter(bytes).u32(small).varint(large).sized(text).u64(large);
  ByteReader reader(bytes);
  RC_ASSERT(reader.u32() == small);
  RC_ASSERT(reader.varint() == large);
  RC_ASSERT(Bytes(reader.sized()) == text);
  RC_ASSERT(reader.u64() == large);
  RC_ASSERT(reader.finished());
}

TEST(Codec, IntegersAreBigEndian) {
  Bytes bytes;
  ByteWriter(bytes).u32(0x01020304).varint(300);
  EXPECT_EQ(to_hex(bytes), "01020304ac02");
}

TEST(Codec, RefusesTruncatedPaddedAndOverlongVarints) {
  for (const char* hex : {"", "80", "8000", "ffffffffffffffffff02", "ffffffffffffffffff8101"}) {
    const Bytes bytes = from_hex(hex).value();
    ByteReader reader(bytes);
    reader.varint();
    EXPECT_FALSE(reader.ok()) << hex;
  }
}

TEST(Codec, ALengthPastTheEndFails) {
  ByteReader reader("\005abc");
  EXPECT_EQ(reader.sized(), "");
  EXPECT_FALSE(reader.ok());
}

TEST(Hex, TakesEitherCaseAndNothingElse) {
  EXPECT_EQ(from_hex("4a4B"), "JK");
  for (const char* text : {"4", "4g", "-1", "+1", " 1"}) EXPECT_FALSE(from_hex(text)) << text;
}

TEST(Printable, EscapesControlBytesAndCutsLongText) {
  EXPECT_EQ(printable("a\n\x1b[2J\xff"), "a\\x0a\\x1b[2J\\xff");
  EXPECT_EQ(printable("abcdef", 3), "abc...");
}

}  // namespace
}  // namespace fnf
