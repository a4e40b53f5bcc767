// Conversions between the protocol's structs and their Protobuf forms. Only the wire_*.cc files use
// them, so that no other code depends on the generated header.
#pragma once

#include <messages/wire.pb.h>

#include <climits>
#include <optional>
#include <vector>

#include "base/codec.h"
#include "protocol/messages/epoch_change_messages.h"
#include "protocol/messages/state_messages.h"

namespace fnf::wire {

// Thrown by the readers below, and caught by parse().
struct Malformed {};

constexpr std::size_t kVarintBytesMax = 10;

inline void require(bool condition) {
  if (!condition) throw Malformed{};
}

template <class Value>
Value required(std::optional<Value> value) {
  if (!value) throw Malformed{};
  return std::move(*value);
}

template <class Array>
Array read_array(const std::string& bytes) {
  const std::optional<Array> array = to_array<Array>(bytes);
  if (!array) throw Malformed{};
  return *array;
}

template <class Id, class Field>
std::vector<Id> read_ids(const Field& field) {
  std::vector<Id> ids;
  ids.reserve(field.size());
  for (const auto value : field) ids.push_back(Id{value});
  return ids;
}

// Reads items that are packed one after another, until `bytes` ends.
template <class ReadItem>
auto read_packed(ByteView bytes, ReadItem read_item) {
  std::vector<std::invoke_result_t<ReadItem, ByteReader&>> items;
  for (ByteReader in(bytes); !in.finished(); require(in.ok())) items.push_back(read_item(in));
  return items;
}

template <class Id, class Field>
void write_ids(const std::vector<Id>& ids, Field* field) {
  for (const Id id : ids) field->Add(raw(id));
}

// Protobuf would copy a large field twice: into the message, and then into its encoding. So the few
// messages that carry requests or replies in bulk are finished by hand, with these two functions.
// The first appends what precedes the `size` bytes of a field of bytes or of a nested message.
inline void begin_field(Bytes& out, int number, std::size_t size) {
  constexpr std::uint64_t kLengthDelimited = 2;
  ByteWriter(out).varint(static_cast<std::uint64_t>(number) << 3U | kLengthDelimited).varint(size);
}

// Begins a message whose field `outer` is `body`, followed by the field `inner` of `size` bytes.
// The caller appends those bytes. The result is what Protobuf itself would write.
inline Bytes begin_with_last_field(int outer, const google::protobuf::MessageLite& body, int inner,
                                   std::size_t size) {
  Bytes head = body.SerializeAsString();
  if (size > 0) begin_field(head, inner, size);
  Bytes out;
  out.reserve(kVarintBytesMax + head.size() + size);
  begin_field(out, outer, head.size() + size);
  out += head;
  return out;
}

void write(const Slot& slot, pb::Slot* out);
void write(const Header& header, pb::Header* out);
void write(const Certificate& certificate, pb::Attestation* out);
void write(const EpochChange& change, pb::Message& envelope);
void write(const FetchEpochChange& fetch, pb::Message& envelope);
void write(const RoundChange& change, pb::RoundChange* out);
void write(const NewEpoch& proposal, pb::Message& envelope);
void write(const EpochCertificate& certificate, pb::EpochCertificate* out);
void write(const Closing& closing, pb::Closing* out);
void write(const StateMessage& message, pb::StateMessage* out);

Slot read(const pb::Slot& in);
Header read(const pb::Header& in);
Certificate read(const pb::Attestation& in);
EpochChange read(const pb::EpochChange& in);
FetchEpochChange read(const pb::FetchEpochChange& in);
RoundChange read(const pb::RoundChange& in);
NewEpoch read(const pb::NewEpoch& in);
EpochCertificate read(const pb::EpochCertificate& in);
Closing read(const pb::Closing& in);
StateMessage take(pb::StateMessage& in);

// Looks at a large frame before Protobuf does, which would make an object of each field however
// small. The frame must be a single field. If that is one of the `messages` listed, its own fields
// must not be tiny on average.
bool is_worth_parsing(ByteView frame, std::initializer_list<int> messages);

// Parses untrusted bytes as a `Proto` and converts it. Returns nothing if either step fails.
template <class Proto, class Read>
auto parse(ByteView bytes, Read convert)
    -> std::optional<decltype(convert(std::declval<Proto&>()))> {
  Proto proto;
  if (bytes.size() > INT_MAX) return std::nullopt;
  if (!proto.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return std::nullopt;
  try {
    return convert(proto);
  } catch (const Malformed&) {
    return std::nullopt;
  }
}

}  // namespace fnf::wire
