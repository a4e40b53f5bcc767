// Rule A1, for frames that are costly to parse.
#include <gtest/gtest.h>

#include "base/costs.h"
#include "protocol/messages/wire.h"
#include "protocol/policy/peer_rate_limiter.h"

namespace fnf {
namespace {

constexpr std::uint8_t kBatchTag = 1 << 3 | 2;
constexpr std::uint8_t kEpochChangeTag = 9 << 3 | 2;

Bytes field(std::uint8_t tag, ByteView contents) {
  Bytes bytes;
  ByteWriter(bytes).u8(tag).sized(contents);
  return bytes;
}

Bytes empty_fields(std::uint8_t number, std::size_t count) {
  Bytes bytes;
  while (count-- > 0) bytes += field(static_cast<std::uint8_t>(number << 3 | 2), {});
  return bytes;
}

const Batch kBatch{{}, {}, SharedBytes(Bytes(kMiB, 'x'))};

// Protobuf alone would parse the first field, and then keep only the second.
TEST(Parsing, RefusesALargeFrameThatHidesOneMessageBehindAnother) {
  const Bytes batch(encode(Message(kBatch)).view());
  EXPECT_TRUE(decode_message(batch));
  EXPECT_FALSE(decode_message(field(kEpochChangeTag, empty_fields(3, 1000)) + batch));

  const Bytes query(encode(ClientMessage(StatusQuery{})).view());
  EXPECT_TRUE(decode_client_message(field(1 << 3 | 2, {}) + query));
  EXPECT_FALSE(decode_client_message(field(1 << 3 | 2, empty_fields(15, 10000)) + query));
}

TEST(Parsing, RefusesALargeEpochChangeOfTinyFields) {
  const SharedBytes frame = encode(Message(EpochChange{}));
  ByteReader outer(frame.view().substr(1));
  const Bytes fields(outer.sized());
  EXPECT_TRUE(decode_message(field(kEpochChangeTag, fields + empty_fields(15, 10))));
  EXPECT_FALSE(decode_message(field(kEpochChangeTag, fields + empty_fields(15, 10000))));
}

TEST(Parsing, ChargesForPaddingAndNotForPayload) {
  const SharedBytes frame = encode(Message(kBatch));
  EXPECT_EQ(PeerRateLimiter::of_parsing(kBatch, frame.size()), Duration());

  ByteReader outer(frame.view().substr(1));
  const Bytes padded = field(kBatchTag, Bytes(outer.sized()) + empty_fields(15, 100000));
  EXPECT_GT(PeerRateLimiter::of_parsing(decode_message(padded).value(), padded.size()),
            190000 * cost::kParsedJunkByte);
}

TEST(Parsing, ChargesLittleForALargeEpochChangeThatIsProper) {
  EpochChange change;
  change.certificates.assign(500, {Phase::prepare, {}, Bytes(700, 's')});
  const SharedBytes frame = encode(Message(change));
  EXPECT_LT(PeerRateLimiter::of_parsing(decode_message(frame.view()).value(), frame.size()),
            std::chrono::milliseconds(2));
}

}  // namespace
}  // namespace fnf
