#include "net/framing.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "base/codec.h"
#include "base/invariant.h"

namespace fnf::net {

ByteView FrameEncoder::next_record(SendQueue& queue, Bytes& staging) {
  if (rest_.size() >= kRecordBytes) return take(kRecordBytes);
  staging = take(kRecordBytes);
  while (rest_.empty() && staging.size() + kLengthBytes <= kRecordBytes) {
    std::optional<SharedBytes> next = queue.pop();
    if (!next) break;
    frame_ = std::move(*next);
    rest_ = frame_.view();
    FNF_INVARIANT(rest_.size() <= std::numeric_limits<std::uint32_t>::max());
    ByteWriter(staging).u32(static_cast<std::uint32_t>(rest_.size()));
    staging += take(kRecordBytes - staging.size());
  }
  // An idle connection must not keep its last frame alive.
  if (rest_.empty()) *this = {};
  return staging;
}

ByteView FrameEncoder::take(std::size_t size) {
  const ByteView taken = rest_.substr(0, size);
  rest_.remove_prefix(taken.size());
  return taken;
}

FrameDecoder::Status FrameDecoder::feed(ByteView& input, std::size_t frame_bytes_max) {
  for (; length_bytes_read_ < kLengthBytes; ++length_bytes_read_) {
    if (input.empty()) return Status::needs_input;
    length_ = (length_ << 8U) | static_cast<std::uint8_t>(input.front());
    input.remove_prefix(1);
  }
  if (length_ > frame_bytes_max) return Status::oversized;
  const ByteView piece = input.substr(0, length_ - body_.size());
  append(piece);
  input.remove_prefix(piece.size());
  return body_.size() == length_ ? Status::complete : Status::needs_input;
}

Bytes FrameDecoder::take() {
  length_ = 0;
  length_bytes_read_ = 0;
  return std::exchange(body_, {});
}

void FrameDecoder::append(ByteView piece) {
  // Memory follows the bytes that have arrived, not the length that was claimed. The factor is
  // large so that an honest large frame is moved once at most.
  constexpr std::size_t kReservedPerReceivedByte = 8;
  const std::size_t size = body_.size() + piece.size();
  if (size > body_.capacity()) {
    // A new string, because reserve() on the old one may round up past the frame's length.
    Bytes larger;
    larger.reserve(std::min(length_, size * kReservedPerReceivedByte));
    larger += body_;
    body_ = std::move(larger);
  }
  body_ += piece;
}

}  // namespace fnf::net
