#pragma once

#include <string_view>

namespace fnf::gateway {

// Redis's patterns: ?, *, [abc], [^a-z], and a backslash before any of those. The work is at most
// the product of the two lengths.
bool glob_matches(std::string_view pattern, std::string_view text);

}  // namespace fnf::gateway
