// Writes and reads fixed byte layouts: big-endian integers, LEB128 varints, and "sized" strings,
// which are prefixed with their length as a varint.
#pragma once

#include <cstdint>

#include "base/bytes.h"

namespace fnf {

// Appends encoded values to a string that the caller owns.
class ByteWriter {
 public:
  explicit ByteWriter(Bytes& out) : out_(out) {}

  ByteWriter& u8(std::uint8_t value) { return fixed<1>(value); }
  ByteWriter& u32(std::uint32_t value) { return fixed<4>(value); }
  ByteWriter& u64(std::uint64_t value) { return fixed<8>(value); }

  ByteWriter& varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7U) out_ += static_cast<char>(value | 0x80U);
    out_ += static_cast<char>(value);
    return *this;
  }

  ByteWriter& bytes(ByteView value) {
    out_ += value;
    return *this;
  }

  ByteWriter& sized(ByteView value) { return varint(value.size()).bytes(value); }

 private:
  template <std::size_t Size>
  ByteWriter& fixed(std::uint64_t value) {
    ByteArray<Size> digits;
    for (std::size_t i = Size; i-- > 0; value >>= 8U) digits[i] = static_cast<std::uint8_t>(value);
    return bytes(view(digits));
  }

  Bytes& out_;
};

// Reads untrusted bytes. After a read past the end, ok() is false and every read gives zero or an
// empty view, so a caller may check once, at the end.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  std::uint8_t u8() { return static_cast<std::uint8_t>(fixed(1)); }
  std::uint32_t u32() { return static_cast<std::uint32_t>(fixed(4)); }
  std::uint64_t u64() { return fixed(8); }

  // Accepts only the shortest encoding, so that each value has exactly one.
  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const std::uint64_t byte = u8();
      if ((shift == 63 && byte > 1) || (shift > 0 && byte == 0)) break;
      value |= (byte & 0x7fU) << shift;
      if (byte < 0x80) return value;
    }
    fail();
    return 0;
  }

  ByteView bytes(std::uint64_t size) {
    if (size > rest_.size()) {
      fail();
      return {};
    }
    const ByteView taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  ByteView sized() { return bytes(varint()); }

  template <class Array>
  Array array() {
    return to_array<Array>(bytes(std::tuple_size_v<Array>)).value_or(Array{});
  }

  [[nodiscard]] ByteView rest() const { return rest_; }
  [[nodiscard]] bool ok() const { return ok_; }
  // Whether every byte has been read and no read has failed.
  [[nodiscard]] bool finished() const { return ok_ && rest_.empty(); }

 private:
  std::uint64_t fixed(std::size_t size) {
    std::uint64_t value = 0;
    for (const char byte : bytes(size)) value = (value << 8U) | static_cast<std::uint8_t>(byte);
    return value;
  }

  void fail() {
    ok_ = false;
    rest_ = {};
  }

  ByteView rest_;
  bool ok_ = true;
};

}  // namespace fnf
