// Encodes messages for the wire, and decodes them. The decoders accept untrusted bytes, and return
// nothing if those are malformed. They check no signatures.
#pragma once

#include <optional>

#include "protocol/messages/client_messages.h"
#include "protocol/messages/messages.h"

namespace fnf {

// The most bundles in one Submit, and the most runs in one Replies.
constexpr std::size_t kItemsPerFrameMax = 1024;

SharedBytes encode(const Message& message);
SharedBytes encode(const ClientMessage& message);
SharedBytes encode(const ServerMessage& message);
Bytes encode(const Greeting& greeting);

std::optional<Message> decode_message(ByteView bytes);
std::optional<ClientMessage> decode_client_message(ByteView bytes);
std::optional<ServerMessage> decode_server_message(ByteView bytes);
std::optional<Greeting> decode_greeting(ByteView bytes);

// The most bytes that a certificate and its header take up in a message.
std::size_t certificate_bytes_max(const Settings& settings, std::uint32_t replicas);

// The largest frame that a correct sender puts on each kind of connection.
struct FrameLimits {
  std::size_t control_bytes;
  std::size_t bulk_bytes;
  std::size_t from_client_bytes;
  std::size_t to_client_bytes;
};

FrameLimits frame_limits(const Membership& members);

}  // namespace fnf
