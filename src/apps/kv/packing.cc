#include "apps/kv/packing.h"

#include <charconv>

namespace fnf::kv {
namespace {

constexpr unsigned kBitsPerByte = 7;
constexpr std::uint64_t kMoreFollows = 0x80;

std::optional<std::string_view> take_item(std::string_view& bytes) {
  const std::optional<std::uint64_t> size = take_number(bytes);
  if (!size || *size > bytes.size()) return std::nullopt;
  const std::string_view item = bytes.substr(0, *size);
  bytes.remove_prefix(*size);
  return item;
}

}  // namespace

void append_number(std::string& bytes, std::uint64_t number) {
  for (; number >= kMoreFollows; number >>= kBitsPerByte) {
    bytes += static_cast<char>(number | kMoreFollows);
  }
  bytes += static_cast<char>(number);
}

std::optional<std::uint64_t> take_number(std::string_view& bytes) {
  std::uint64_t number = 0;
  for (unsigned shift = 0; shift < 64 && !bytes.empty(); shift += kBitsPerByte) {
    const std::uint64_t byte = static_cast<unsigned char>(bytes.front());
    bytes.remove_prefix(1);
    number |= (byte & ~kMoreFollows) << shift;
    if (byte < kMoreFollows) return number;
  }
  return std::nullopt;
}

void append_item(std::string& bytes, std::string_view item) {
  append_number(bytes, item.size());
  bytes += item;
}

bool split_items(std::string_view bytes, std::vector<std::string_view>& items) {
  items.clear();
  items.reserve(4);
  while (!bytes.empty()) {
    const std::optional<std::string_view> item = take_item(bytes);
    if (!item) return false;
    items.push_back(*item);
  }
  return true;
}

std::string_view first_item(std::string_view bytes) { return take_item(bytes).value_or(""); }

std::optional<std::int64_t> parse_integer(std::string_view text) {
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  if (std::to_string(number) != text) return std::nullopt;
  return number;
}

}  // namespace fnf::kv
