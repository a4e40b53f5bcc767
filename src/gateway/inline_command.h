#pragma once

#include "gateway/request_reader.h"

namespace fnf::gateway {

// Splits a line that a person typed. Within double quotes a backslash begins an escape such as \n
// or \x41; within single quotes only \' is one. Throws ProtocolError.
Words split_inline(std::string_view line);

}  // namespace fnf::gateway
