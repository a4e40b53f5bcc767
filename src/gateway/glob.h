#pragma once

#include <string_view>

namespace fnf::gateway {

// Matches `text` against a Redis glob pattern, which may contain ?, *, [abc], [^a-z] and backslash
// escapes. The time taken is at most proportional to the product of the two lengths.
bool glob_matches(std::string_view pattern, std::string_view text);

}  // namespace fnf::gateway
