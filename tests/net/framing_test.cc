#include "net/framing.h"

#include <gmock/gmock.h>

#include "net/support.h"

namespace fnf::net {
namespace {

using ::testing::Each;

std::vector<Bytes> encode(const std::vector<Bytes>& frames) {
  SendQueue queue(64 * kMiB, SendQueue::Overflow::drop_oldest);
  for (const Bytes& frame : frames) queue.push(SharedBytes(frame));
  FrameEncoder encoder;
  Bytes staging;
  std::vector<Bytes> records;
  for (ByteView record; !(record = encoder.next_record(queue, staging)).empty();) {
    records.emplace_back(record);
  }
  return records;
}

std::vector<Bytes> decode(ByteView stream, std::size_t piece_bytes) {
  FrameDecoder decoder;
  std::vector<Bytes> frames;
  for (std::size_t offset = 0; offset < stream.size(); offset += piece_bytes) {
    ByteView piece = stream.substr(offset, piece_bytes);
    while (decoder.feed(piece, 3 * kMiB) == FrameDecoder::Status::complete) {
      frames.push_back(decoder.take());
    }
  }
  return frames;
}

TEST(Framing, PutsABigEndianLengthFirst) {
  EXPECT_EQ(to_hex(encode({"ab", ""}).at(0)), "00000002616200000000");
}

TEST(Framing, FillsEveryRecordButTheLast) {
  std::vector<Bytes> records = encode(assorted_frames());
  records.pop_back();
  EXPECT_THAT(records, Each(testing::SizeIs(testing::AllOf(testing::Gt(kRecordBytes - kLengthBytes),
                                                           testing::Le(kRecordBytes)))));
}

TEST(Framing, FindsTheSameFramesHoweverTheStreamIsCut) {
  const std::vector<Bytes> frames = assorted_frames();
  Bytes stream;
  for (const Bytes& record : encode(frames)) stream += record;
  for (const std::size_t piece_bytes : {3UL, 1000UL, stream.size()}) {
    EXPECT_TRUE(decode(stream, piece_bytes) == frames) << piece_bytes;
  }
}

TEST(Framing, RefusesALengthOverTheLimitBeforeAnyOfTheFrame) {
  const Bytes length = from_hex("00000101").value();
  ByteView input = length;
  EXPECT_EQ(FrameDecoder().feed(input, 256), FrameDecoder::Status::oversized);
  input = length;
  EXPECT_EQ(FrameDecoder().feed(input, 257), FrameDecoder::Status::needs_input);
}

TEST(Framing, DoesNotAllocateWhatALengthMerelyClaims) {
  const Bytes stream = from_hex("7fffffff").value() + Bytes(100, 'x');
  ByteView input = stream;
  FrameDecoder decoder;
  ASSERT_EQ(decoder.feed(input, 2048 * kMiB), FrameDecoder::Status::needs_input);
  EXPECT_LT(decoder.take().capacity(), kKiB);
}

}  // namespace
}  // namespace fnf::net
