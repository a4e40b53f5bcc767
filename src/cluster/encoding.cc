#include "cluster/encoding.h"

#include <bit>
#include <cstdint>

namespace fnf {
namespace {

constexpr std::uint32_t kByteOrderMark = 0xfeff;

// Without a byte-order mark, UTF-16 shows in the first character: that is ASCII, so one of its two
// bytes is zero.
std::optional<std::endian> utf16_byte_order(ByteView bytes) {
  if (bytes.size() < 2) return std::nullopt;
  if (bytes.starts_with("\xff\xfe") || bytes[1] == '\0') return std::endian::little;
  if (bytes.starts_with("\xfe\xff") || bytes[0] == '\0') return std::endian::big;
  return std::nullopt;
}

std::uint32_t take_unit(ByteView& bytes, std::endian order) {
  const std::uint32_t first = unsigned_data(bytes)[0];
  const std::uint32_t second = unsigned_data(bytes)[1];
  bytes.remove_prefix(2);
  return order == std::endian::big ? (first << 8U) | second : (second << 8U) | first;
}

std::optional<std::uint32_t> take_code_point(ByteView& bytes, std::endian order) {
  if (bytes.size() < 2) return std::nullopt;
  const std::uint32_t high = take_unit(bytes, order);
  if (high < 0xd800 || high > 0xdfff) return high;
  if (high >= 0xdc00 || bytes.size() < 2) return std::nullopt;
  const std::uint32_t low = take_unit(bytes, order);
  if (low < 0xdc00 || low > 0xdfff) return std::nullopt;
  return 0x10000 + ((high - 0xd800) << 10U) + (low - 0xdc00);
}

void append_utf8(std::string& text, std::uint32_t code) {
  constexpr ByteArray<4> kLeadingBits{0x00, 0xc0, 0xe0, 0xf0};
  unsigned trailing = (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text += static_cast<char>(kLeadingBits[trailing] | (code >> (6 * trailing)));
  while (trailing-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * trailing)) & 0x3fU));
}

std::optional<std::string> from_utf16(ByteView bytes, std::endian order) {
  std::string text;
  // Reserve first, because a string that grows leaves copies behind, and the text may be a secret.
  text.reserve(bytes.size() / 2 * 3);
  while (!bytes.empty()) {
    const std::optional<std::uint32_t> code = take_code_point(bytes, order);
    if (!code) return std::nullopt;
    if (*code != kByteOrderMark || !text.empty()) append_utf8(text, *code);
  }
  return text;
}

std::optional<std::string> to_utf8(ByteView bytes) {
  if (const auto order = utf16_byte_order(bytes)) return from_utf16(bytes, *order);
  constexpr ByteView kUtf8Mark = "\xef\xbb\xbf";
  while (bytes.starts_with(kUtf8Mark)) bytes.remove_prefix(kUtf8Mark.size());
  return std::string(bytes);
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  char previous = '\0';
  for (const char letter : text) {
    if (letter != '\n' || previous != '\r') text[kept++] = letter == '\r' ? '\n' : letter;
    previous = letter;
  }
  text.resize(kept);
}

}  // namespace

std::optional<std::string> decode_text(ByteView bytes) {
  std::optional<std::string> text = to_utf8(bytes);
  if (!text || text->find('\0') != std::string::npos) return std::nullopt;
  unify_line_ends(*text);
  return text;
}

}  // namespace fnf
