// The leaves of the Merkle tree whose root is a batch's digest. The first leaf is the batch's cut,
// and each bundle has one after it (rule S2). The tree lets a receipt prove one bundle without the
// rest of its batch.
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
