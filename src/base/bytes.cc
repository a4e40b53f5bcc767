#include "base/bytes.h"

#include <charconv>

namespace fnf {

std::string to_hex(ByteView bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  text.reserve(2 * bytes.size());
  for (const char byte : bytes) {
    text += kDigits[static_cast<std::uint8_t>(byte) >> 4U];
    text += kDigits[static_cast<std::uint8_t>(byte) & 15U];
  }
  return text;
}

std::optional<Bytes> from_hex(std::string_view text) {
  if (text.size() % 2 != 0) return std::nullopt;
  Bytes bytes;
  bytes.reserve(text.size() / 2);
  for (std::size_t at = 0; at < text.size(); at += 2) {
    const char* pair = text.data() + at;
    std::uint8_t byte = 0;
    if (std::from_chars(pair, pair + 2, byte, 16).ptr != pair + 2) return std::nullopt;
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

std::string printable(ByteView bytes, std::size_t length_max) {
  std::string text;
  for (const char& byte : bytes.substr(0, length_max)) {
    if (byte >= ' ' && byte <= '~') {
      text += byte;
    } else {
      text += "\\x" + to_hex({&byte, 1});
    }
  }
  if (bytes.size() > length_max) text += "...";
  return text;
}

}  // namespace fnf
