// The byte layouts that requests, replies and stored records are made of.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fnf::kv {

using Items = std::span<const std::string_view>;

// Appends `number` in LEB128.
void append_number(std::string& bytes, std::uint64_t number);
// Takes such a number from the front of `bytes`. Returns nothing if there is none.
std::optional<std::uint64_t> take_number(std::string_view& bytes);

// Appends `number` in big-endian order, so that the bytes sort as the numbers do.
template <class Unsigned>
void append_fixed(std::string& bytes, Unsigned number) {
  for (std::size_t byte = sizeof(number); byte-- > 0;)
    bytes += static_cast<char>(number >> (8 * byte));
}

// Appends the item's length, and then the item.
void append_item(std::string& bytes, std::string_view item);
// Replaces `items` with views into `bytes`. Returns false if the last is cut short.
bool split_items(std::string_view bytes, std::vector<std::string_view>& items);
// Returns an empty view if there is no item.
std::string_view first_item(std::string_view bytes);

// As in Redis, "+1", "01" and "-0" are not integers.
std::optional<std::int64_t> parse_integer(std::string_view text);

}  // namespace fnf::kv
