// Encodes messages for the wire, and decodes them. The decoders accept untrusted bytes, and return
// nothing if those are malformed. They check no signatures.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "protocol/messages/client_messages.h"
#include "protocol/messages/messages.h"

namespace fnf {

// The most bundles, runs, reads or answers to reads in one frame.
constexpr std::size_t kItemsPerFrameMax = 1024;

// Divides such items into frames, and calls `send` with the items of each. `body` gives the part
// of an item whose size matters. A frame has up to 128 KiB of those, or else a single item.
template <class Item, class Body, class Send>
void in_frames(std::vector<Item> items, Body body, Send send) {
  constexpr std::size_t kFrameBytes = 128 * kKiB;
  std::vector<Item> frame;
  std::size_t bytes = 0;
  for (Item& item : items) {
    const std::size_t size = std::invoke(body, item).size();
    if (!frame.empty() && (bytes + size > kFrameBytes || frame.size() == kItemsPerFrameMax)) {
      send(std::exchange(frame, {}));
      bytes = 0;
    }
    bytes += size;
    frame.push_back(std::move(item));
  }
  if (!frame.empty()) send(std::move(frame));
}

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
