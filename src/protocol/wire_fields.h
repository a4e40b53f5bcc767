// What the two halves of the wire code share. Only they include the generated header.
#pragma once

#include <wire.pb.h>

#include <climits>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace fnf::wire {

// Thrown by the readers below, and caught by parse().
struct Malformed {};

inline void require(bool condition) {
  if (!condition) throw Malformed{};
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

template <class Id, class Field>
void write_ids(const std::vector<Id>& ids, Field* field) {
  for (const Id id : ids) field->Add(raw(id));
}

template <class Proto, class Read>
auto parse(ByteView bytes, Read read) -> std::optional<decltype(read(std::declval<Proto&>()))> {
  Proto proto;
  if (bytes.size() > INT_MAX) return std::nullopt;
  if (!proto.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return std::nullopt;
  try {
    return read(proto);
  } catch (const Malformed&) {
    return std::nullopt;
  }
}

}  // namespace fnf::wire
