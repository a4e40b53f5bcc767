// Messages to bytes and back. Decoding takes untrusted bytes, and checks their form only.
#pragma once

#include <optional>

#include "protocol/messages/client_messages.h"
#include "protocol/messages/messages.h"

namespace fnf {

// A Submit holds no more bundles than this, nor a Replies more runs.
constexpr std::size_t kItemsPerFrameMax = 1024;

SharedBytes encode(const Message& message);
SharedBytes encode(const ClientMessage& message);
SharedBytes encode(const ServerMessage& message);
Bytes encode(const Greeting& greeting);

std::optional<Message> decode_message(ByteView bytes);
std::optional<ClientMessage> decode_client_message(ByteView bytes);
std::optional<ServerMessage> decode_server_message(ByteView bytes);
std::optional<Greeting> decode_greeting(ByteView bytes);

// The most that a certificate takes in a message, with its header.
std::size_t certificate_bytes_max(const Settings& settings, std::uint32_t replicas);

// The largest frames that a correct peer sends.
struct FrameLimits {
  std::size_t control_bytes;
  std::size_t bulk_bytes;
  std::size_t from_client_bytes;
  std::size_t to_client_bytes;
};

FrameLimits frame_limits(const Membership& members);

}  // namespace fnf
