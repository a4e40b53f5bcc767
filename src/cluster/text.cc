#include "cluster/text.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <numeric>
#include <utility>
#include <vector>

#include "base/bytes.h"

namespace fnf {
namespace {

constexpr std::size_t kTypedBytesMax = 64;

bool drop_outer_space(std::string_view& text) {
  constexpr std::array<std::string_view, 5> kSpaces{" ", "\t", "\n", "\r", "\xc2\xa0"};
  const std::size_t size = text.size();
  for (const std::string_view space : kSpaces) {
    if (text.starts_with(space)) text.remove_prefix(space.size());
    if (text.ends_with(space)) text.remove_suffix(space.size());
  }
  return text.size() < size;
}

std::size_t edit_distance(std::string_view typed, std::string_view name) {
  std::vector<std::size_t> row(name.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : typed) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 1; at < row.size(); ++at) {
      const bool same = std::tolower(static_cast<unsigned char>(letter)) == name[at - 1];
      // A wrong letter counts double, so that a shortened name is nearest to its long form.
      const std::size_t best = std::min({diagonal + (same ? 0 : 2), row[at] + 1, row[at - 1] + 1});
      diagonal = std::exchange(row[at], best);
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (drop_outer_space(text)) {
  }
  return text;
}

std::optional<std::uint64_t> parse_number(std::string_view text) {
  std::uint64_t number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end) return std::nullopt;
  return number;
}

std::string hide_keys(std::string_view text) {
  constexpr std::size_t kHiddenDigitsMin = 32;
  std::string shown;
  while (!text.empty()) {
    const std::string_view digits =
        text.substr(0, text.find_first_not_of("0123456789abcdefABCDEF"));
    const std::string_view part = digits.empty() ? text.substr(0, 1) : digits;
    shown += part.size() < kHiddenDigitsMin ? std::string(part)
                                            : "<" + std::to_string(part.size()) + " hex digits>";
    text.remove_prefix(part.size());
  }
  return shown;
}

std::string quote(std::string_view text) {
  return '"' + printable(hide_keys(text), kTypedBytesMax) + '"';
}

std::string_view nearest_name(std::string_view typed, std::span<const std::string_view> names) {
  typed = typed.substr(0, kTypedBytesMax);
  return *std::min_element(names.begin(), names.end(), [&](auto left, auto right) {
    return edit_distance(typed, left) < edit_distance(typed, right);
  });
}

}  // namespace fnf
