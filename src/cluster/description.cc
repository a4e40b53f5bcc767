#include "cluster/description.h"

#include "base/codec.h"

namespace fnf {

Versions ClusterDescription::first_versions() const {
  return ceremony ? read_versions_tag(view(*ceremony)).value_or(Versions{}) : Versions{};
}

void ClusterDescription::set_first_versions(std::uint32_t app_version) {
  require_app_version(app_version);
  Bytes bytes = versions_tag({kProtocolLevel, app_version});
  bytes += view(ceremony.value_or(Digest{}));
  ceremony = ByteReader(bytes).array<Digest>();
}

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
