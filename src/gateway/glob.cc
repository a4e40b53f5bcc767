#include "gateway/glob.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace fnf::gateway {
namespace {

// Consumes a character class, and returns whether it matches `byte`. `pattern` begins after the
// opening bracket. The closing bracket may be missing.
bool take_class(std::string_view& pattern, unsigned char byte) {
  const bool negated = pattern.starts_with('^');
  if (negated) pattern.remove_prefix(1);
  bool listed = false;
  while (!pattern.empty() && pattern.front() != ']') {
    const bool escaped = pattern.size() >= 2 && pattern[0] == '\\';
    const bool range = !escaped && pattern.size() >= 3 && pattern[1] == '-';
    if (escaped) pattern.remove_prefix(1);
    const auto one = static_cast<unsigned char>(pattern[0]);
    const auto other = static_cast<unsigned char>(pattern[range ? 2 : 0]);
    listed = listed || (byte >= std::min(one, other) && byte <= std::max(one, other));
    pattern.remove_prefix(range ? 3 : 1);
  }
  if (!pattern.empty()) pattern.remove_prefix(1);
  return listed != negated;
}

// Consumes the pattern element for one byte, and returns whether it matches `byte`.
bool take_one(std::string_view& pattern, char byte) {
  const bool escaped = pattern.size() >= 2 && pattern.front() == '\\';
  const char first = pattern[escaped ? 1 : 0];
  pattern.remove_prefix(escaped ? 2 : 1);
  if (!escaped && first == '[') return take_class(pattern, static_cast<unsigned char>(byte));
  return first == byte || (!escaped && first == '?');
}

}  // namespace

// On a mismatch it is enough to backtrack to the latest star, and let it match one more byte.
bool glob_matches(std::string_view pattern, std::string_view text) {
  std::optional<std::pair<std::string_view, std::string_view>> after_star;
  while (!text.empty()) {
    if (pattern.starts_with('*')) {
      pattern.remove_prefix(1);
      after_star = {pattern, text};
    } else if (!pattern.empty() && take_one(pattern, text.front())) {
      text.remove_prefix(1);
    } else if (after_star) {
      after_star->second.remove_prefix(1);
      pattern = after_star->first;
      text = after_star->second;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*') == std::string_view::npos;
}

}  // namespace fnf::gateway
