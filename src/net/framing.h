// Between frames and the byte stream that TLS carries.
#pragma once

#include <cstdint>

#include "base/bytes.h"
#include "net/send_queue.h"

namespace fnf::net {

constexpr std::size_t kLengthBytes = 4;
// The most plaintext that one TLS record holds.
constexpr std::size_t kRecordBytes = 16 * kKiB;

// Packs frames into full records.
class FrameEncoder {
 public:
  // Up to kRecordBytes of the stream, or nothing once the queue has run dry. The view lies in
  // `staging` or in a frame, and is good until the next call.
  ByteView next_record(SendQueue& queue, Bytes& staging);
  [[nodiscard]] std::size_t buffered_bytes() const { return frame_.size(); }

 private:
  ByteView take(std::size_t size);

  SharedBytes frame_;
  ByteView rest_;
};

// Finds frames in untrusted bytes, however they were cut.
class FrameDecoder {
 public:
  enum class Status : std::uint8_t { needs_input, complete, oversized };

  // Consumes `input` up to the end of one frame.
  Status feed(ByteView& input, std::size_t frame_bytes_max);
  // After `complete`.
  Bytes take();

  [[nodiscard]] std::size_t buffered_bytes() const { return body_.capacity(); }

  // After `oversized`.
  [[nodiscard]] std::size_t claimed_bytes() const { return length_; }

 private:
  void append(ByteView piece);

  std::size_t length_ = 0;
  std::size_t length_bytes_read_ = 0;
  Bytes body_;
};

}  // namespace fnf::net
