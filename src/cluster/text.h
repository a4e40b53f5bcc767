// Words and numbers as people type them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace fnf {

// Drops white space at both ends, no-break spaces included.
std::string_view trim(std::string_view text);

// Decimal digits only.
std::optional<std::uint64_t> parse_number(std::string_view text);

// Replaces each long run of hex digits, which may be a secret key that was pasted by mistake.
std::string hide_keys(std::string_view text);

// Untrusted text in quotes, fit for a message. Keys are hidden.
std::string quote(std::string_view text);

// The one of `names` that is the fewest edits away from `typed`.
std::string_view nearest_name(std::string_view typed, std::span<const std::string_view> names);

}  // namespace fnf
