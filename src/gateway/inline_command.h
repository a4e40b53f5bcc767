#pragma once

#include "gateway/request_reader.h"

namespace fnf::gateway {

// Splits an inline command, which is a line as a person types it, into words. Within double quotes
// a backslash begins an escape such as \n or \x41. Within single quotes the only escape is \'.
// Throws ProtocolError if the quotes are unbalanced.
Words split_inline(std::string_view line);

}  // namespace fnf::gateway
