#pragma once

#include <optional>
#include <string>

#include "base/bytes.h"

namespace fnf {

// From UTF-8 or UTF-16, with or without a byte-order mark, to plain UTF-8 whose lines end in LF.
// Empty for broken UTF-16, and for what holds a NUL and so is not text.
std::optional<std::string> decode_text(ByteView bytes);

}  // namespace fnf
