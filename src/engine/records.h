#pragma once

#include <string>

#include "fnf/error.h"
#include "protocol/messages/wire.h"

namespace fnf {

// Decodes a journal record, or throws an Error that names it.
inline Message decode_record(RecordId id, ByteView bytes) {
  std::optional<Message> message = decode_message(bytes);
  if (!message) throw Error("journal record " + std::to_string(raw(id)) + " is not a message");
  return std::move(*message);
}

}  // namespace fnf
