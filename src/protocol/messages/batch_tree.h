// The leaves of the Merkle tree whose root is a batch's digest: first the cut, and then each bundle
// (rule S2).
#pragma once

#include "base/codec.h"
#include "crypto/merkle.h"
#include "protocol/messages/lane_messages.h"

namespace fnf {

inline Digest cut_leaf(const Cut& cut) {
  Bytes bytes;
  for (const SlotIndex index : cut) ByteWriter(bytes).u64(raw(index));
  return merkle_leaf("c", bytes);
}

inline Digest batch_leaf(const Digest& body_leaf, ByteView proof) {
  return merkle_leaf("b" + Bytes(view(body_leaf)), proof);
}

}  // namespace fnf
