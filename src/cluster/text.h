// Helpers for words and numbers that people type.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace fnf {

// Drops white space at both ends, no-break spaces included.
std::string_view trim(std::string_view text);

// Accepts decimal digits only.
std::optional<std::uint64_t> parse_number(std::string_view text);

// Replaces each long run of hex digits, which may be a secret key that was pasted by mistake.
std::string hide_keys(std::string_view text);

// Puts untrusted text in quotes, and makes it safe for a message. Anything that looks like a key is
// hidden.
std::string quote(std::string_view text);

// Returns the name with the smallest edit distance from `typed`.
std::string_view nearest_name(std::string_view typed, std::span<const std::string_view> names);

}  // namespace fnf
