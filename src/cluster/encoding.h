#pragma once

#include <optional>
#include <string>

#include "base/bytes.h"

namespace fnf {

// Converts UTF-8 or UTF-16, with or without a byte-order mark, to plain UTF-8 whose lines end in
// LF. Returns nothing for broken UTF-16, or for bytes that hold a NUL and so are not text.
std::optional<std::string> decode_text(ByteView bytes);

}  // namespace fnf
