#include "cluster/description.h"

#include "base/codec.h"

namespace fnf {

Digest derive_identity(const ClusterDescription& description) {
  constexpr std::uint32_t kLayoutVersion = 1;
  Bytes layout;
  ByteWriter out(layout);
  out.bytes("fnf cluster identity").u32(kLayoutVersion).u32(description.size());
  out.bytes(view(description.certificate_keys.group));
  for (const BlsPublicKey& key : description.certificate_keys.shares) out.bytes(view(key));
  for (const ReplicaDescription& replica : description.replicas) out.bytes(view(replica.key));
  return sha256(layout);
}

}  // namespace fnf
