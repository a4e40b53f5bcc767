#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace fnf {

// Binary data is held in standard strings. These aliases show that a string is not text.
using Bytes = std::string;
using ByteView = std::string_view;

template <std::size_t Size>
using ByteArray = std::array<std::uint8_t, Size>;

constexpr std::size_t kKiB = 1024;
constexpr std::size_t kMiB = 1024 * kKiB;

template <std::size_t Size>
ByteView view(const ByteArray<Size>& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), Size};
}

inline const std::uint8_t* unsigned_data(ByteView bytes) {
  return reinterpret_cast<const std::uint8_t*>(bytes.data());
}

// Copies `bytes` into an array. Returns nothing unless the sizes are equal.
template <class Array>
std::optional<Array> to_array(ByteView bytes) {
  Array array{};
  if (bytes.size() != array.size()) return std::nullopt;
  bytes.copy(reinterpret_cast<char*>(array.data()), array.size());
  return array;
}

// Immutable bytes that threads and queues share without copying.
class SharedBytes {
 public:
  SharedBytes() = default;
  explicit SharedBytes(Bytes bytes) : bytes_(std::make_shared<const Bytes>(std::move(bytes))) {}

  [[nodiscard]] ByteView view() const { return bytes_ ? ByteView(*bytes_) : ByteView(); }
  [[nodiscard]] std::size_t size() const { return view().size(); }
  bool operator==(const SharedBytes& other) const { return view() == other.view(); }

 private:
  std::shared_ptr<const Bytes> bytes_;
};

// A back-pressure permit: a claim on a bounded resource, such as a connection's allowance of
// unprocessed bytes. It travels with the data that it accounts for, and the resource is released
// when the last copy is destroyed.
using Permit = std::shared_ptr<void>;

std::string to_hex(ByteView bytes);
// Accepts upper and lower case. Returns nothing if `text` is not pairs of hexadecimal digits.
std::optional<Bytes> from_hex(std::string_view text);

// Makes untrusted bytes fit for one line of a log or a terminal: printable ASCII stays, the rest
// becomes \xNN, and anything past `length_max` bytes becomes "...".
std::string printable(ByteView bytes, std::size_t length_max = 200);

}  // namespace fnf
