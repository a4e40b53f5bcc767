#pragma once

#include <cstdint>

#include "base/codec.h"
#include "base/ids.h"

namespace fnf {

// Locates a committed bundle in the log. A client learns the place with its results, and uses it to
// ask for a receipt (rule C8).
struct Place {
  Slot slot;
  std::uint64_t position = 0;  // Among the batch's bundles, from 0.

  auto operator<=>(const Place&) const = default;
};

inline void write_place(ByteWriter& out, const Place& place) {
  const Slot& slot = place.slot;
  out.varint(raw(slot.epoch)).varint(raw(slot.leader)).varint(raw(slot.index));
  out.varint(place.position);
}

inline Place read_place(ByteReader& in) {
  return {{Epoch{in.varint()}, ReplicaId{static_cast<std::uint32_t>(in.varint())},
           SlotIndex{in.varint()}},
          in.varint()};
}

}  // namespace fnf
